"""What the service tells Prometheus and its probes."""

from streamwind.service.metrics.registry import Metrics
from streamwind.service.metrics.server import MetricsServer

__all__ = ["Metrics", "MetricsServer"]
