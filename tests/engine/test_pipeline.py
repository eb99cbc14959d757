"""Ten-minute records, from the intake to the alerts."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamwind.datasets.storm import simulate
from streamwind.datasets.turbines import with_turbines
from streamwind.datasets.weather_model import simulate_runs
from streamwind.engine import snapshot
from streamwind.engine.engine import Engine
from streamwind.engine.issue import Issue
from streamwind.engine.pipeline import Pipeline
from streamwind.engine.settings import EngineSettings
from streamwind.network import Network, Run, Station
from streamwind.network.runs import in_order_known, known_at
from tests.engine.farm import MIDNIGHT, RATED, Farm, breeze, turbines


def test_27_and_28_in_an_hour_that_averages_22_raise_cut_out_at_the_first():
    farm = Farm()
    farm.blow(breeze(12, 18))
    levels = farm.blow([19, 19.5, 27, 28, 19.5, 19])
    assert farm.hours[-1].readings.speed == pytest.approx([22])
    assert "cut_out" not in levels[:2] and set(levels[2:]) == {"cut_out"}
    record = next(a for a in farm.alerts if a.level.label == "cut_out").to_record()
    assert (record["as_of"], record["issue_time"]) == (
        "2025-01-01T03:30:00Z",
        "2025-01-01T04:00:00Z",
    )


def test_cut_out_ends_after_an_hour_of_means_below_restart_and_not_in_a_silence():
    farm = Farm()
    assert set(farm.blow([20, 26, 21, 21.5, 22, *[15, 14] * 2, 15])[1:]) == {"cut_out"}
    assert farm.blow([14]) != ["cut_out"]
    assert set(farm.blow([26, *[None] * 30, 9])) == {"cut_out"}


def test_the_chance_and_the_level_move_with_each_record():
    farm = Farm()
    farm.blow(breeze(24, 12))
    levels = farm.blow([15, 18, 20, 22, 24])
    assert (np.diff([interval.chance[0] for interval in farm.intervals[-6:]]) > 0).all()
    assert (levels[0], levels[-1], len(farm.hours)) == ("clear", "warning", 4)


def test_two_like_changes_in_one_hour_have_different_ids():
    farm = Farm()
    farm.blow([*breeze(24, 14), 24, 11, 24, 11])
    rises = [a.to_record() for a in farm.alerts if a.previous.label == "clear"]
    assert len(rises) == 2 and len({(r["issue_time"], r["level"]) for r in rises}) == 1
    assert len({alert.to_record()["id"] for alert in farm.alerts}) == len(farm.alerts)


@pytest.mark.parametrize("minutes", [1, 2, 5, 15, 30])
def test_other_record_lengths_alert_too(minutes):
    farm = Farm(2, minutes)
    farm.blow(breeze(120 // minutes, 17))
    levels = farm.blow([27] * (30 // minutes))
    first = levels.index("cut_out")
    assert minutes * (first + 1) == max(minutes, 10)
    assert farm.alerts[-1].as_of == MIDNIGHT + 120 + max(minutes, 10)


def test_one_strong_minute_is_no_cut_out():
    assert "cut_out" not in Farm(1, 1).blow([*breeze(65, 15), 32, *breeze(14, 15)])


def test_an_interval_waits_a_minute_for_a_straggler_but_cut_out_does_not():
    farm = Farm(3)
    farm.blow(breeze(8, 18))
    farm.end += 10
    farm.send(0, 26.0)
    farm.send(1, 23.0)
    farm.wait(59)
    assert (farm.level(0), farm.level(1), len(farm.intervals)) == ("cut_out", "clear", 8)
    farm.wait(61)
    assert (farm.level(1), len(farm.intervals)) == ("warning", 9)


def test_a_dead_turbine_is_soon_not_waited_for():
    farm = Farm(3)
    farm.blow(breeze(6))
    waited = []
    for speed in breeze(5):
        farm.end += 10
        farm.send(0, speed)
        farm.send(1, speed)
        farm.wait()
        waited.append(farm.intervals[-1].end < farm.end)
        farm.wait(61)
    assert waited == [True, True, True, True, False]


def test_a_fast_clock_closes_none_of_the_others_intervals():
    farm = Farm(4)
    farm.blow(breeze(6))
    farm.send(0, 8.0, ago=-40)
    farm.wait(500)
    assert farm.intervals[-1].end == farm.end


@pytest.mark.parametrize(("minutes", "late"), [(10, 20), (60, 0)])
def test_a_late_storm_alerts_on_arrival_and_its_correction_takes_that_back(minutes, late):
    farm = Farm(3, minutes)
    farm.blow(breeze(6, 18))
    for speed in breeze(1 + late // minutes, 18):
        farm.end += minutes
        farm.send(1, speed)
        farm.send(2, speed)
        farm.wait(601)
    before = farm.level()
    farm.send(0, 30.0, ago=late)
    assert farm.level() == "cut_out"
    farm.send(0, 4.5, ago=late)
    assert farm.level() == before
    as_of = [alert.as_of for alert in farm.alerts if alert.station == "S0"]
    assert as_of == sorted(as_of)


@pytest.mark.parametrize("minutes", [10, 60])
def test_a_correction_takes_back_a_cut_out_before_or_after_the_close(minutes):
    farm = Farm(2, minutes)
    farm.blow(breeze(6, 18))
    farm.end += minutes
    for straggles in (True, False):
        farm.send(0, 30.0)
        if not straggles:
            farm.send(1, 18.0)
        farm.wait()
        assert farm.level() == "cut_out"
        farm.send(0, 4.5)
        assert farm.level() == "clear"
    assert len({alert.to_record()["id"] for alert in farm.alerts}) == len(farm.alerts) == 4


@pytest.mark.parametrize("minutes", [10, 60])
def test_a_gust_at_its_limit_is_a_cut_out_unless_its_mean_belies_it(minutes):
    farm = Farm(1, minutes, gust_cut_out=30)
    assert farm.blow([8], gust=40.0) == ["clear"]
    assert farm.blow([17], gust=29.9) != ["cut_out"]
    assert farm.blow([18], gust=30.0) == ["cut_out"]
    assert farm.limit() < 23


@pytest.mark.parametrize(("given", "expected"), [({}, 1.2), ({"peak_factor": 1.07}, 1.07)])
def test_the_peak_factor_is_learned_unless_it_is_set(given, expected):
    farm = Farm(alerts=given)
    farm.blow([v * (1 + hour % 3 / 50) for hour in range(100) for v in (14, 14, 18, 14, 15, 15)])
    assert farm.engine.alerts.thresholds.cut_out == pytest.approx([25 / expected], rel=0.015)


MIXED = Network("line", [*turbines(3).stations, Station("mast", 45.1, -121)])
RECORDS = [
    record
    for record in in_order_known(
        with_turbines(MIXED, simulate(MIXED, 142)), simulate_runs(MIXED, 142)
    )
    if known_at(record) > 60 * MIDNIGHT + 3600 * 122
    and (isinstance(record, Run) or (record.end // 10 + record.station) % 17)
]


def new_pipeline():
    return Pipeline(Engine(MIXED, EngineSettings(models=["adaptive"])), 600, 0)


def published(issues):
    quantiles = [
        i.forecasts["adaptive"].published_quantiles for i in issues if isinstance(i, Issue)
    ]
    alerts = [alert.to_record() for issue in issues for alert in issue.alerts]
    return np.array(quantiles).tolist(), alerts


@pytest.fixture(scope="module")
def replayed():
    issues = list(new_pipeline().replay(RECORDS))
    assert {alert["level"] for alert in published(issues)[1]} >= {"watch", "warning", "cut_out"}
    assert any(getattr(issue, "stops", None) for issue in issues)
    return published(issues)


@settings(max_examples=6)
@given(st.randoms(use_true_random=False), st.integers(0, len(RECORDS)))
def test_a_backlog_in_any_order_of_stations_equals_its_replay_across_a_restart(
    replayed, chance, restart
):
    pipeline, issues = new_pipeline(), []
    order = sorted(RECORDS, key=lambda r: (known_at(r), not isinstance(r, Run), chance.random()))
    for place, record in enumerate(order):
        if place == restart:
            states = pipeline.export_state(), pipeline.engine.export_state()
            pipeline = new_pipeline()
            pipeline.restore_state(*(snapshot.decode(snapshot.encode(s)) for s in states))
        if isinstance(record, Run):
            pipeline.engine.add_run(record)
        else:
            pipeline.accept(record, 0, {})
        issues += iter(lambda p=pipeline: p.close_next(0), None)
    issues += iter(lambda: pipeline.close_next(4e9, caught_up=True), None)
    assert published(issues) == replayed


def test_the_engines_large_state_does_not_change_between_hours():
    farm = Farm(2, model="adaptive")
    farm.blow(breeze(48, 16), RATED)
    stored = snapshot.encode(farm.engine.export_state())
    farm.blow([21, 21.5, 22], [RATED, 0, 0])
    twin = Farm(2, model="adaptive")
    twin.pipeline.restore_state(
        snapshot.decode(snapshot.encode(farm.pipeline.export_state())), snapshot.decode(stored)
    )
    assert snapshot.encode(twin.engine.export_state()) == snapshot.encode(
        farm.engine.export_state()
    )
