import pytest

from tests.kafka import broker  # noqa: F401
from tests.service.site import Site


@pytest.fixture
def site(broker):  # noqa: F811
    with Site(broker.address) as topics:
        yield topics
