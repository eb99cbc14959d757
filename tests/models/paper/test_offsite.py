import numpy as np
import pytest
from scipy import signal

from streamwind.models.paper.offsite import carry_forward
from streamwind.models.paper.stages import DAY
from streamwind.network import HourReadings, Network, Station
from tests.models.paper.examples import Run, hyperparameters, medians, wind
from tests.support import line_of_stations

# The far station stretches the mean distance, which is how far a station looks.
PLACES = {"far": (47, -110), "middle": (45, -120), "north": (45.2, -120), "west": (45, -120.3)}
NETWORK = Network("four", [Station(name, *place) for name, place in PLACES.items()])


def test_the_window_is_five_days_for_each_station_on_the_side():
    assert Run("offsite:paper").model.memory == 3 * 120 + DAY
    assert Run("offsite:paper", offsite_window_hours=100).model.memory == 100 + DAY


def test_wind_that_arrives_from_a_neighbour_is_foreseen():
    rng = np.random.default_rng(0)
    speeds = 8 + signal.lfilter([0.6], [1, -0.8], rng.normal(size=(300, 4)), axis=0)
    speeds[1:, 1] = speeds[:-1, 3]
    speeds[-2:, 3] = 7, 10.5
    speeds[-1, 1] = 7
    run = Run("offsite:gamma", NETWORK)
    law = run.after(speeds).law
    assert "west" in run.model.layout().neighbours["middle"]
    assert law.mean()[0, 1] == pytest.approx(10.5, rel=0.07)
    # Beyond one hour the neighbour's own forecast stands in for its wind.
    assert law.mean()[1:, 1] == pytest.approx(law.mean()[:-1, 3], rel=0.05)


def test_neighbours_follow_the_wind_round():
    run = Run("offsite:gamma", NETWORK, offsite_window_hours=72)
    rng, chosen = np.random.default_rng(0), []
    for hour, speed in enumerate(wind(144, NETWORK), 1):
        direction = rng.normal(270 if hour <= 72 else 0, 8, 4) % 360
        run.history.append(HourReadings(hour, speed, direction, speed))
        if hour % 72 == 0:
            assert np.isfinite(medians(run.model.step(run.history))).all()
            chosen.append(run.model.layout().neighbours["middle"])
    assert chosen == [("west",), ("north",)]


def test_neighbours_do_not_depend_on_when_the_model_began():
    network = line_of_stations(6)
    speeds = np.random.default_rng(0).gamma(8, size=(70, 6))
    early, late = (Run("offsite:gamma", network) for _ in range(2))
    early.after(speeds[:50])
    early.after(speeds[50:])
    late.after(speeds)
    assert any(late.model.layout().neighbours.values())
    assert early.model.layout() == late.model.layout()


def test_a_dull_first_day_does_not_switch_the_autoregression_off_for_good():
    dull = np.random.default_rng(0).gamma(20, 0.3, (24, 3))
    predictions = Run("offsite:gamma").hourly(np.vstack([dull, wind(160)[80:]]))
    assert hyperparameters(predictions[23])["precision"] > 10_000
    assert hyperparameters(predictions[-1])["precision"] < 100


def test_a_covariates_gaps_take_the_speed_before_them():
    speed = np.array([[np.nan, 2, np.nan, 4, np.nan], [np.nan] * 5]).T
    assert carry_forward(speed).T.tolist() == [[2, 2, 2, 4, 4], [0] * 5]
