"""Models that learn from their own out-of-sample errors, online and in constant memory.

In: the history of closed hours. Out: a spliced law for each horizon and station.

`nowcast` describes the present wind. From that, `adaptive` or another model (`postprocessed`)
makes a base forecast, which the `calibrator` turns into the law. `learning` has their parts.
Changes and errors are measured in units of a station's volatility, so that stations can share
coefficients. A constant marked "tuned" was chosen by CRPS on parts of docs/skill.md's networks.
"""

from streamwind.models.online.adaptive import Adaptive
from streamwind.models.online.postprocessed import PostProcessed

__all__ = ["Adaptive", "PostProcessed"]
