"""Guidance and 10-minute means, as a River user gives them."""

import pickle

import numpy as np
import pytest

from streamwind import InputError, NetworkForecaster, SplicedForecaster
from tests.models.online.wind import autoregression

SPEEDS = np.abs(12 + 4 * autoregression(300, 1)[:, 0])
XS = [{"guidance": g} for g in 1.3 * np.abs(SPEEDS + np.random.default_rng(1).normal(0, 0.6, 300))]


def taught(hours, in_x=True, in_xs=True, model="adaptive"):
    """The forecaster, and the absolute errors of its six-hour forecasts."""
    forecaster, errors = SplicedForecaster(model, horizon=6), []
    for t in range(hours):
        forecaster.learn_one(SPEEDS[t], XS[t] if in_x else None)
        if in_xs or t > hours - 50:
            errors.append(abs(forecaster.forecast(6, XS[t + 1 : t + 7])[-1] - SPEEDS[t + 6]))
    return forecaster, errors


@pytest.mark.parametrize(("in_x", "in_xs"), [(True, True), (False, True), (True, False)])
def test_guidance_is_learned_from_x_or_from_xs(in_x, in_xs):
    persistence = np.abs(SPEEDS[156:206] - SPEEDS[150:200]).mean()
    assert np.mean(taught(200, in_x, in_xs)[1][-49:]) < 0.4 * persistence


def test_a_forecast_answers_to_its_own_xs_alone():
    forecaster, plain = taught(40)[0], SplicedForecaster(horizon=6)
    for speed in SPEEDS[:40]:
        plain.learn_one(speed)
    first = forecaster.forecast(6, XS[40:46])
    stormy = forecaster.forecast_dist(6, [{"guidance": 35}] * 4)
    assert stormy[3].ppf(0.5) > first[3] + 3
    assert [law.guided for law in stormy] == [True] * 4 + [False] * 2
    assert forecaster.forecast(6, XS[40:46]) == first
    assert forecaster.forecast_dist(6, XS[40:46])[3].ppf(0.5) == pytest.approx(first[3])
    assert forecaster.forecast(6) == forecaster.forecast(6, [{"gust": 40}] * 6) == plain.forecast(6)


@pytest.mark.parametrize("model", ["adaptive", "spde", "persistence"])
def test_a_pickle_carries_on_exactly(model):
    forecaster = taught(30, model=model)[0]
    restored = pickle.loads(pickle.dumps(forecaster))
    for t in range(30, 45):
        assert restored.forecast(6, XS[t : t + 6]) == forecaster.forecast(6, XS[t : t + 6])
        for each in forecaster, restored:
            each.learn_one(SPEEDS[t])


def test_a_network_takes_guidance_by_station_as_stations_join_and_up_to_two_days():
    network = NetworkForecaster(horizon=48)
    network.learn_one({"A": 8}, {"guidance": {"A": 8}})
    network.learn_one({"A": 8, "B": 8}, {"guidance": {"A": 8}})
    last = network.forecast_dist(48, [{"guidance": {"A": 20}, "guidance_direction": 270}] * 48)[-1]
    assert (last["A"].guided, last["B"].guided) == (True, False)
    assert last["A"].mean > 15 > last["B"].mean


@pytest.mark.parametrize("means", [[6, 7, 8, 8, 9, 11], [None, 9, 11], np.array([11.0])])
def test_an_hour_that_ends_strong_raises_the_next(means):
    plain, informed, network = SplicedForecaster(), SplicedForecaster(), NetworkForecaster()
    plain.learn_one(8)
    informed.learn_one(8, {"ten_minute_speeds": means})
    network.learn_one({"A": 8, "B": 8}, {"ten_minute_speeds": {"A": means}})
    assert informed.forecast(1)[0] > plain.forecast(1)[0] + 0.3
    assert network.forecast(1)[0]["A"] > network.forecast(1)[0]["B"] + 0.3


@pytest.mark.parametrize(
    ("x", "cause"),
    [
        ({"ten_minute_speeds": [8] * 7}, "only six"),
        ({"ten_minute_speeds": 8}, "must be a list"),
        ({"ten_minute_speeds": [8, "gusty"]}, "must be a number"),
        ({"ten_minute_speeds": [8, -1]}, "cannot be negative"),
        ({"ten_minute_speeds": {"Z": [8]}}, "unknown station 'Z'"),
        ({"guidance": -3}, "guidance cannot be negative"),
        ({"guidance": 3, "guidance_gust": "high"}, "guidance_gust must be a number"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_learned(x, cause):
    forecaster = SplicedForecaster()
    with pytest.raises(InputError, match=cause):
        forecaster.learn_one(8, x)
    assert forecaster.forecast_dist(1)[0].n_samples == 0


def test_xs_must_be_a_list():
    with pytest.raises(InputError, match="a dict for each hour"):
        SplicedForecaster().forecast(1, {"guidance": 8})
