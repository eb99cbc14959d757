"""Stations that have no sensor, or whose sensor has stopped."""

import numpy as np
import pytest

from streamwind.engine.alerts.alert import Level
from streamwind.engine.engine import Engine
from streamwind.engine.settings import EngineSettings
from tests.models.online.wind import as_hours, autoregression, run, verified
from tests.support import line_of_stations

EXPOSURE = np.array([1, 1, 1.4, 1, 1, 1])
SPEEDS = EXPOSURE * (9 + 2.5 * autoregression(900, 6, shared=0.8))


def width(law):
    return law.ppf(np.array(0.95)) - law.ppf(np.array(0.05))


def test_a_silent_station_keeps_its_exposure_and_grows_uncertain():
    shown = SPEEDS.copy()
    shown[500:, 2] = np.nan
    laws = run(as_hours(shown))
    widths = width(laws)[:, 0, 2] / laws.mean()[:, 0, 2]
    assert widths[499] < widths[501] < widths[520]
    law, outcome = verified(laws, SPEEDS, horizon=1, start=520)
    assert np.mean(law.mean()[:, 2] - outcome[:, 2]) == pytest.approx(0, abs=0.7)
    assert 0.82 < np.mean(np.abs(law.cdf(outcome)[:, 2] - 0.5) < 0.45) < 0.98


def test_a_site_without_a_sensor_follows_its_neighbours_with_a_wider_interval():
    shown = SPEEDS[:400].copy()
    shown[:, 4] = np.nan
    law, outcome = verified(run(as_hours(shown)), SPEEDS[:400], horizon=1, start=100)
    assert np.corrcoef(law.mean()[:, 4], outcome[:, 4])[0, 1] > 0.7
    assert width(law)[:, 4].mean() > 1.5 * width(law)[:, 5].mean()


def test_a_lone_station_that_falls_silent_fades_to_its_mean():
    shown = np.r_[SPEEDS[:300, :1], [[13], [16], [19]], np.full((40, 1), np.nan)]
    law = run(as_hours(shown)).at(0, 0)
    assert law.mean()[303] > 15
    assert law.mean()[-1] == pytest.approx(SPEEDS[:300, 0].mean(), abs=1)
    assert width(law)[-1] > 2 * width(law)[299]


@pytest.mark.parametrize(
    ("model", "reading"),
    [("adaptive", 0.0), ("adaptive", 6.3), ("adaptive", np.nan), ("spde", 0.0)],
)
def test_a_stuck_or_dead_sensor_is_alerted_when_its_neighbours_reach_26(model, reading):
    before = 7 + 1.5 * autoregression(100, 5, shared=0.8)
    rise = np.array([9, 12, 15, 18, 21, 23, 25, 26, 26, 26, 26, 26])[:, None]
    storm = rise + 0.3 * np.random.default_rng(0).standard_normal((12, 5))
    storm[:, 2] = reading
    engine = Engine(line_of_stations(5), EngineSettings(models=[model]))
    levels = [engine.step(hour).levels[2] for hour in as_hours(np.r_[before, storm])]
    assert max(levels[:100]) == Level.CLEAR
    assert min(levels[-5:]) >= Level.WATCH
