"""Models that learn from their own out-of-sample errors, online and in constant memory."""

from streamwind.models.learned.adaptive import Adaptive
from streamwind.models.learned.calibrated import Calibrated

__all__ = ["Adaptive", "Calibrated"]
