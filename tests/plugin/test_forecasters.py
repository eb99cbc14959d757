"""The forecasters, as a River user meets them."""

import copy
import pickle
import pickletools
import subprocess
import sys
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest
from river import checks, evaluate, metrics, time_series

import streamwind
from streamwind import (
    CRPS,
    InputError,
    NetworkForecaster,
    SimulatedStorm,
    SplicedForecaster,
    Station,
)
from streamwind.models.registry import MODELS

PLACES = {"AUG": (45.736, -121.681), "BID": (45.581, -122.207)}
NOON = datetime(2024, 3, 1, 12, tzinfo=UTC)
SPEEDS = [6.0, 6.5, 8.0, 7.5]


def taught(model, items):
    for x, y in items:
        model.learn_one(y, x)
    return model


def quantiles(model, horizon=3):
    hours = model.forecast_dist(horizon)
    rows = [hour.values() if isinstance(hour, dict) else [hour] for hour in hours]
    return [[law.ppf([0.05, 0.5, 0.99]).tolist() for law in row] for row in rows]


@pytest.mark.parametrize(
    "model",
    [
        SplicedForecaster(),
        SplicedForecaster("spde"),
        NetworkForecaster(),
        NetworkForecaster(PLACES),
    ],
    ids=str,
)
def test_every_one_of_rivers_checks_passes(model):
    assert not model._unit_test_skips()
    checks.check_estimator(model)


@pytest.mark.filterwarnings("ignore:.*is deprecated:DeprecationWarning")
@pytest.mark.parametrize("run", [time_series.evaluate, evaluate.evaluate])
def test_rivers_evaluation_scores_each_horizon(run):
    errors = run(SimulatedStorm(hours=100), SplicedForecaster(horizon=3), metrics.MAE(), 3).get()
    assert 0 < errors[0] < errors[2] < 3


def test_a_network_is_evaluated_with_our_metrics_or_rivers_for_several_outputs():
    wind = SimulatedStorm(n_stations=3, hours=40)
    ours, rivers = (
        evaluate.evaluate(wind, NetworkForecaster(wind.stations, horizon=2), metric, 2).get()
        for metric in (CRPS(), metrics.multioutput.MicroAverage(metrics.MAE()))
    )
    assert len(ours) == 2 and 0 < ours[0] < 3
    assert ours == pytest.approx(rivers)


def test_a_network_is_evaluated_through_gaps_and_as_stations_join():
    wind = [({}, {"A": 8.0})] * 5 + [({}, {"A": None, "B": 8.0})] * 5
    (error,) = evaluate.evaluate(wind, NetworkForecaster(horizon=1), CRPS(), 1).get()
    assert 0 < error < 1


@pytest.mark.parametrize("name", MODELS)
def test_each_model_forecasts_a_whole_day_when_cold_and_after_pickling(name):
    model = SplicedForecaster(name)
    cold = np.array(quantiles(model, 24))
    assert np.isfinite(cold).all()
    assert (np.diff(cold) > 0).all()
    assert model.forecast_dist(1)[0].status == "warming_up"

    taught(model, SimulatedStorm(hours=50))
    assert 0 < min(model.forecast(24)) <= max(model.forecast(24)) < 25
    assert quantiles(pickle.loads(pickle.dumps(model)), 24) == quantiles(model, 24)


def test_the_plugin_forecasts_what_a_replay_does():
    wind = SimulatedStorm(n_stations=3, hours=70)
    model = taught(NetworkForecaster(wind.stations, horizon=3), wind)
    replay = streamwind.replay_frame(wind.to_frame(), wind.stations, models=["adaptive"])
    expected = replay.forecasts.tail(9)[["q0.05", "q0.5", "q0.99"]].to_numpy()
    assert np.reshape(quantiles(model), (9, 3)) == pytest.approx(expected, rel=1e-6)
    medians = [speed for hour in model.forecast(3) for speed in hour.values()]
    assert medians == pytest.approx(expected[:, 1], rel=1e-6)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda m: pickle.loads(pickle.dumps(m))])
def test_a_copy_carries_on_exactly_as_the_original(duplicate):
    wind = list(SimulatedStorm(n_stations=2, hours=80))
    model = taught(NetworkForecaster(PLACES, "spde", horizon=3, seed=4), wind[:60])
    twin = duplicate(model)
    assert twin._get_params() == model._get_params()
    assert quantiles(taught(twin, wind[60:])) == quantiles(taught(model, wind[60:]))


def test_a_pickle_names_no_class_but_the_forecasters_own():
    """So that it still opens when the classes inside have changed."""
    model = taught(NetworkForecaster(PLACES), SimulatedStorm(n_stations=2, hours=3))
    steps = pickletools.genops(pickle.dumps(model, protocol=3))
    named = [argument for step, argument, _ in steps if step.name == "GLOBAL"]
    assert named == ["streamwind.plugin.forecasters NetworkForecaster"]


def test_a_clone_has_the_parameters_and_nothing_that_was_learned():
    model = taught(SplicedForecaster("persistence", horizon=2), SimulatedStorm(hours=5))
    assert model.clone().forecast(2) == SplicedForecaster("persistence").forecast(2)
    assert model.clone().forecast(2) != model.forecast(2)


def test_forecasting_changes_nothing():
    asked, quiet = SplicedForecaster(), SplicedForecaster()
    for speed in SPEEDS:
        asked.forecast_dist(2)[0].sample()
        asked.learn_one(speed)
        quiet.learn_one(speed)
    assert quantiles(asked) == quantiles(quiet)


@pytest.mark.parametrize("gap", [None, np.nan, pd.NA])
def test_none_or_nan_is_a_gap_like_an_hour_left_out(gap):
    hours = [({"time": NOON + timedelta(hours=h)}, y) for h, y in enumerate(SPEEDS)]
    skipped = taught(SplicedForecaster("persistence"), hours[:2] + hours[3:])
    gapped = taught(SplicedForecaster("persistence"), [(None, y) for y in (6.0, 6.5, gap, 7.5)])
    assert quantiles(gapped) == quantiles(skipped)
    gapped.learn_one(gap)
    assert gapped.forecast(1) == pytest.approx([7.5])


@pytest.mark.parametrize(
    "noon",
    [
        NOON.replace(tzinfo=None),
        NOON.astimezone(timezone(timedelta(hours=5, minutes=30))),
        "2024-03-01T11:10Z",
        np.datetime64("2024-03-01T12:00"),
        pd.Timestamp(NOON),
    ],
    ids=repr,
)
def test_times_are_the_ends_of_hours_in_utc_and_must_advance(noon):
    model = taught(SplicedForecaster(), [({"time": noon}, 5.0), (None, 5.0)])
    with pytest.raises(InputError, match="ended at 2024-03-01T13:00:00Z"):
        model.learn_one(5.0, {"time": "2024-03-01T13:00"})


@pytest.mark.parametrize(
    ("y", "x", "cause"),
    [
        (-0.5, None, "cannot be negative: -0.5"),
        ({"AUG": 3, "BID": -999}, None, "-999 at station 'BID'"),
        ({"AUG": "calm"}, None, "at 'AUG' must be a number"),
        ({"AGU": 3.0}, None, "unknown station 'AGU'"),
        ([3.0, 4.0], None, "must be a number"),
        (3.0, {"time": "03/04/2024"}, "ISO 8601"),
        (3.0, {"time": pd.NaT}, "ISO 8601"),
        (3.0, {"direction": "NW"}, "a direction must be a number"),
        ({"time": NOON}, 3.0, "the speed comes first"),
    ],
)
def test_a_mistake_is_named_and_teaches_nothing(y, x, cause):
    model = taught(NetworkForecaster(PLACES), [(None, 5.0)])
    before = pickle.dumps(model)
    with pytest.raises(InputError, match=cause):
        model.learn_one(y, x)
    assert pickle.dumps(model) == before


def test_a_code_for_no_reading_is_a_gap_with_a_warning():
    model = taught(SplicedForecaster("persistence"), [(None, 7.0)])
    with pytest.warns(UserWarning, match="taken as a gap"):
        model.learn_one(9999)
    assert model.forecast(1) == pytest.approx([7.0])


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda: SplicedForecaster().forecast(0), "from 1 to 48"),
        (lambda: SplicedForecaster().forecast_dist(49), "from 1 to 48"),
        (lambda: SplicedForecaster().forecast(1.5), "whole number"),
        (lambda: SplicedForecaster(horizon=3).forecast(4), "made with horizon=3"),
        (lambda: SplicedForecaster(horizon=49), "from 1 to 48"),
        (lambda: SplicedForecaster("adaptiv"), "Did you mean 'adaptive'"),
        (lambda: SplicedForecaster().learn_one({"A": 1.0}), "NetworkForecaster"),
        (lambda: NetworkForecaster(["A", "B"]), "latitude, longitude"),
        (lambda: NetworkForecaster({"A": 45.0}), "station 'A' needs"),
        (lambda: NetworkForecaster({"A": (-121.0, 45.0)}), "swapped"),
    ],
)
def test_what_cannot_be_done_is_refused_clearly(mistake, cause):
    with pytest.raises(InputError, match=cause):
        mistake()


@pytest.mark.parametrize("horizon", [1, 2])
def test_a_shorter_horizon_gives_much_the_same_first_hours(horizon):
    wind = SimulatedStorm(hours=60)
    short = taught(SplicedForecaster(horizon=horizon), wind)
    assert np.allclose(
        quantiles(short, horizon), quantiles(taught(SplicedForecaster(), wind), horizon), 0.1
    )


def test_stations_come_as_a_dict_a_frame_a_file_or_objects(tmp_path):
    frame = pd.DataFrame(
        [(name, *place) for name, place in PLACES.items()],
        columns=["station", "latitude", "longitude"],
    )
    frame.to_csv(tmp_path / "stations.csv", index=False)
    objects = tuple(Station(name, *place) for name, place in PLACES.items())
    for given in (PLACES, frame, tmp_path / "stations.csv", objects[::-1]):
        assert NetworkForecaster(given).stations == objects


def test_without_stations_they_join_as_they_report_under_their_own_keys():
    model = NetworkForecaster(model="persistence")
    model.learn_one(None)
    model.learn_one({260: 5.0})
    model.learn_one(pd.Series({"<b>A&B</b>": 9.0}))
    model = pickle.loads(pickle.dumps(model))
    assert model.forecast(1) == [{260: pytest.approx(5.0), "<b>A&B</b>": pytest.approx(9.0)}]
    assert model.stations is None


def test_the_python_interface_imports_no_kafka_or_plotting_code():
    script = (
        "import sys, streamwind; assert 'numpy' not in sys.modules\n"
        "from streamwind import *\n"
        "SplicedForecaster().learn_one(5.0)\n"
        "print(*sys.modules)"
    )
    imported = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "river" in imported
    assert not imported & {"kafka", "matplotlib", "jinja2", "prometheus_client"}
