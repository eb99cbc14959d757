import numpy as np
import pytest

from streamwind.models.online.ten_minute.peak_forecaster import MEMORY, WINDOW, PeakForecaster
from tests.models.online.wind import autoregression
from tests.support import line_of_stations


def forecast(speeds, outlook=None):
    """The chance of 16 m/s at each interval. `outlook` is what the hourly forecast says then."""
    model, nothing = PeakForecaster(line_of_stations(speeds.shape[1])), np.nan * speeds[0]
    chances = np.full_like(speeds, np.nan)
    for row in range(25, len(speeds)):
        recent = speeds[max(row - MEMORY, 0) : row + 1]
        chances[row] = model.step(10 * row, recent, nothing).sf(np.array(16.0))
        if row % 6 == 0:
            medians = recent[-6:].mean(axis=0) if outlook is None else outlook[row]
            model.close_hour(row // 6, recent, recent[-6:].mean(axis=0), medians[None])
    return chances


SPEEDS = (3.2 + 0.5 * autoregression(3000, 6, memory=0.97)) ** 2
PEAKS = np.array([SPEEDS[row + 1 : row + 1 + WINDOW].max(axis=0) for row in range(2950)])


@pytest.fixture(scope="module")
def unguided():
    return forecast(SPEEDS)[1000:2950]


def test_its_chances_come_true(unguided):
    for low, high in [(0, 0.05), (0.05, 0.3), (0.3, 1)]:
        chosen = (low <= unguided) & (unguided <= high)
        assert np.mean(PEAKS[1000:][chosen] >= 16) == pytest.approx(
            unguided[chosen].mean(), abs=0.05
        )


def test_a_good_hourly_forecast_sharpens_them(unguided):
    guided = forecast(SPEEDS[:2950], outlook=PEAKS)[1000:]
    before, after = (np.mean((p - (PEAKS[1000:] >= 16)) ** 2) for p in (unguided, guided))
    assert after < 0.8 * before


def test_a_station_has_a_forecast_only_while_it_reports():
    speeds = SPEEDS[:60].copy()
    speeds[40:50, 0] = np.nan
    assert np.flatnonzero(np.isnan(forecast(speeds)[25:, 0])).tolist() == list(range(18, 25))
