from tests.kafka import broker  # noqa: F401
from tests.monitoring.pager import room  # noqa: F401
