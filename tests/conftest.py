import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

from tests.support import ROOT, require

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of outside data: real wind, providers' files and R-INLA's results."""
    folder = Path(os.environ.get("STREAMWIND_DATA", ROOT.parent / "shared")).resolve()
    require((folder / "data").is_dir(), f"the outside data in {folder} (set STREAMWIND_DATA)")
    return folder


@pytest.fixture(scope="session", autouse=True)
def one_blas_thread():
    with threadpool_limits(1):
        yield
