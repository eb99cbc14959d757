"""The dashboards as code. `python -m grafana` writes their JSON into dashboards/."""

import warnings

# The SDK urges its second dashboard schema, which older releases of Grafana don't read.
warnings.filterwarnings("ignore", "Prefer using dashboardv2", DeprecationWarning)
