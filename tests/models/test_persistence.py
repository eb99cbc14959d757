import numpy as np
import pytest

from streamwind.models.base import ModelContext, Status
from streamwind.models.history import History
from streamwind.models.persistence import Persistence
from streamwind.predictive.quantile_levels import LEVELS
from tests.support import line_of_stations, readings


def test_persistence_is_the_last_value_plus_thirty_days_of_changes():
    rng = np.random.default_rng(0)
    speeds = rng.gamma(4, 1.5, (900, 2))
    speeds[:-1][rng.random((899, 2)) < 0.1] = np.nan
    model = Persistence(ModelContext(line_of_stations(2)))
    history = History(2, model.memory)
    for hour, row in enumerate(speeds):
        history.append(readings(hour, row))
    prediction = model.step(history)
    changes = np.nanquantile((speeds[2:] - speeds[:-2])[-720:], LEVELS, axis=0)
    assert prediction.law.quantiles[:, 1] == pytest.approx(np.maximum(speeds[-1] + changes, 0))
    assert (prediction.status == Status.OK).all()
