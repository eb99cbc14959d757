"""What the service tells Prometheus and its probes.

In: counts, and each engine as of its last commit. Out: /metrics, /healthz and /readyz.
"""

from streamwind.service.metrics.endpoints import MetricsServer
from streamwind.service.metrics.registry import Metrics

__all__ = ["Metrics", "MetricsServer"]
