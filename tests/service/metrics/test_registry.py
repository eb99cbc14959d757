import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from streamwind.datasets.storm import START, simulate
from streamwind.engine.settings import EngineSettings
from streamwind.network import Network
from tests.monitoring.tools import ODD_NAMES, run
from tests.service.metrics.worker import CHEAP, LINE, Worker, guided_farm
from tests.support import ROOT, line_of_stations, readings


@pytest.fixture(scope="module")
def usual():
    """With the default models, far enough for every stage to have been fitted."""
    worker = Worker(settings=EngineSettings()).close(simulate(LINE, 60))
    worker.metrics.set_lag({0: 5})
    return worker


def test_promtool_finds_nothing_wrong(usual):
    assert run("promtool", "check", "metrics", input=usual.text()) == ""


def test_the_manual_lists_every_metric_with_its_labels(usual):
    manual = (ROOT / "docs" / "monitoring.md").read_text()
    rows = re.findall(r"^\| `(streamwind_\w+)` \|(.*?)\|", manual, re.MULTILINE)
    stormy = guided_farm(CHEAP, hours=4)
    stormy.close([readings(stormy.engine.hour + 1, [26, 26, 26])])
    assert run("promtool", "check", "metrics", input=stormy.text()) == ""
    served = {
        re.sub("_(bucket|count|sum)$", "", sample.name): sample.labels.keys() - {"le"}
        for sample in [*usual.samples(), *stormy.samples()]
        if sample.name.startswith("streamwind_")
    }
    assert {name: set(re.findall(r"\w+", labels)) for name, labels in rows} == served


def test_a_station_has_77_series_with_the_default_models(usual):
    assert sum(sample.labels.get("station") == "S1" for sample in usual.samples()) == 77


@pytest.mark.parametrize("model", ["adaptive", "spde", "persistence"])
def test_rolling_crps_is_the_mean_of_the_hours_scores(usual, model):
    scores = np.array([issue.scores[model].crps[1] for issue in usual.issues])
    expected = dict(zip(LINE.ids, np.nanmean(scores, axis=0), strict=True))
    assert usual.by_station("rolling_crps", model=model, horizon="2") == pytest.approx(expected)


def test_the_wind_and_the_forecast_are_those_of_the_model_that_alerts(usual):
    issue = usual.issues[-1]
    forecast = issue.forecasts["adaptive"]
    quantile = usual.by_station("forecast_speed_meters_per_second", horizon="3", level="0.95")
    assert quantile["S1"] == pytest.approx(forecast.quantiles([0.95])[0, 2, 1])
    assert usual.by_station("cut_out_probability", horizon="1")["S2"] == forecast.p_cut_out[0, 2]
    assert usual.by_station("observed_speed_meters_per_second")["S1"] == issue.readings.speed[1]


def test_a_model_without_stages_still_has_a_refit_time():
    worker = Worker(settings=EngineSettings(models=("adaptive",))).close(simulate(LINE, 2))
    series = 'refit_duration_seconds_count{model="adaptive",network="line",stage="model"} 2.0'
    assert series in worker.text()


def test_an_hour_shows_only_once_it_is_committed():
    worker = Worker().close([readings(START, [5, 6, 7])])
    worker.close([readings(START + 1, [30, 6, 7])], commit=False)
    assert worker.by_station("alert_level")["S0"] == 0
    assert worker.close([]).by_station("alert_level")["S0"] == 4


def test_a_backlog_shows_until_the_network_has_caught_up():
    worker = Worker().close(simulate(LINE, 2), commit=False)
    for backfill in (True, False):
        worker.metrics.committed(worker.engine, backfill)
        assert f'streamwind_backfill{{network="line"}} {backfill:.1f}' in worker.text()


def test_a_silent_station_loses_its_speed_and_goes_on_ageing():
    worker = Worker().close([readings(START, [5, 6, 7])])
    silence = worker.engine.history.capacity + 5
    worker.close([readings(START + 1, [np.nan, 6, 7])])
    worker.close([readings(START + silence, [np.nan, 7, 8])])
    assert worker.by_station("observed_speed_meters_per_second").keys() == {"S1", "S2"}
    assert worker.by_station("data_age_seconds") == {"S0": 3600 * silence + 60, "S1": 60, "S2": 60}


def test_a_forecast_goes_once_its_hours_have_passed_and_the_level_stays():
    worker = Worker().close([readings(START, [30, 6, 7])])
    assert worker.by_station("cut_out_probability")
    worker.now += 3 * 3600
    for name in ("cut_out_probability", "observed_speed", "forecast_speed"):
        assert f"streamwind_{name}" not in worker.text()
    assert worker.by_station("alert_level")["S0"] == 4


@pytest.mark.parametrize(("hours_later", "shown"), [(1, True), (4, False)])
def test_a_restart_shows_stored_risk_only_while_it_holds(hours_later, shown):
    before, after = Worker().close(simulate(LINE, 10)), Worker()
    after.engine.restore_state(before.engine.export_state())
    after.now = before.now + 3600 * hours_later
    after.close([])
    risk = before.by_station("cut_out_probability", horizon="3")
    assert after.by_station("cut_out_probability") == (risk if shown else {})
    assert after.by_station("rolling_crps") == before.by_station("rolling_crps")


def test_every_series_of_a_dropped_network_goes():
    worker = Worker(settings=EngineSettings(models=("adaptive",))).close(simulate(LINE, 5))
    worker.metrics.observed("line", "late")
    worker.metrics.impossible("line")
    worker.metrics.dropped("line")
    assert "network=" not in worker.text()


def test_a_halted_network_says_so_and_shows_no_station():
    worker = Worker().close(simulate(LINE, 5))
    worker.metrics.halted("line")
    assert 'streamwind_network_up{network="line"} 0.0' in worker.text()
    assert "station=" not in worker.text()


def test_odd_names_come_back_exactly():
    names = [*ODD_NAMES, "two\nlines"]
    line = line_of_stations(len(names)).stations
    stations = [replace(s, id=name, name=name) for s, name in zip(line, names, strict=True)]
    network = Network(ODD_NAMES[0], stations)
    worker = Worker(network).close(simulate(network, 3))
    for label in ("station", "name"):
        assert {s.labels[label] for s in worker.samples() if label in s.labels} == set(names)
    assert {s.labels["network"] for s in worker.samples() if "network" in s.labels} == {names[0]}


def test_a_lasting_loss_of_skill_is_counted_as_a_drift():
    worker = Worker(settings=EngineSettings(models=("adaptive",))).close(simulate(LINE, 3))
    issue = worker.issues[-1]
    for crps in [0.9] * 100 + [2.0] * 100:
        scored = {
            model: SimpleNamespace(scores=np.full_like(issue.scored[model].scores, value))
            for model, value in (("adaptive", crps), ("persistence", 1))
        }
        worker.metrics.hour_closed(worker.engine, replace(issue, scored=scored))
    drifts = [s for s in worker.samples() if s.name == "streamwind_skill_drifts_total"]
    assert {s.labels["direction"] for s in drifts if s.value} == {"worse"}


def test_prometheus_gets_seven_of_48_horizons_each_with_its_own_values():
    worker = Worker(settings=EngineSettings(models=("persistence",), horizon=48))
    worker.close(simulate(LINE, 70))
    horizons = {s.labels["horizon"] for s in worker.samples() if "horizon" in s.labels}
    assert horizons == {"1", "2", "3", "6", "12", "24", "48"}
    forecast = worker.issues[-1].forecasts["persistence"]
    at = {"station": "S1", "horizon": "24"}
    assert worker.by("level", "forecast_speed_meters_per_second", **at)["0.95"] == pytest.approx(
        forecast.quantiles([0.95])[0, 23, 1]
    )
    assert worker.by_station("cut_out_probability", **at) == {"S1": forecast.p_cut_out[23, 1]}
    assert worker.by_station("rolling_cases", **at) == {"S1": 70 - 24}


def test_guidance_shows_its_age_trust_and_reach_where_there_has_been_a_run():
    worker = guided_farm(EngineSettings(models=("adaptive",), horizon=24))
    assert worker.by_station("guidance_age_seconds") == {"S0": 3 * 3600, "S1": 3 * 3600}
    trust = worker.issues[-1].guidance.trust
    assert worker.by_station("guidance_trust_ratio") == {"S0": trust[0], "S1": trust[1]}
    guided = worker.by("horizon", "forecast_guided", station="S0")
    assert guided == {"1": 1, "2": 1, "3": 1, "6": 1, "12": 0, "24": 0}
    assert "S2" not in worker.by_station("forecast_guided")
