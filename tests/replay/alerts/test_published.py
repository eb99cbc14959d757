"""The scores of the published levels: against an outside script, and on made-up timelines."""

import json
import pickle
import runpy
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from streamwind import replay_frame
from streamwind.engine.alerts.alert import Level
from streamwind.engine.alerts.thresholds import Thresholds
from streamwind.engine.settings import AlertSettings
from streamwind.replay.alerts import timeline
from streamwind.replay.alerts.published import PublishedLevels
from streamwind.replay.alerts.trade_off import recommended
from tests.support import line_of_stations, readings, require

# By folder: the days, each longer than a block of the timeline, and the limit.
SLICES = {
    "nrel_turbine_2010_2015": ("2011-03-15", "2011-03-24", 25),
    "haute_borne_2014": ("2014-02-05", "2014-02-13", 13),
    "ireland_2017": ("2017-10-05", "2017-10-25", 15),
}


@pytest.mark.parametrize("name", SLICES)
def test_the_figures_are_those_of_an_independent_script(name, shared, tmp_path):
    require((shared / "verify_alerts.py").exists(), "verify_alerts.py in the outside data")
    first, last, limit = SLICES[name]
    wind = pd.read_csv(shared / "data" / name / "observations.csv.gz")
    wind = wind[wind["time"].between(first, last)]
    stations = pd.read_csv(shared / "data" / name / "stations.csv").assign(cut_out=limit)
    replay = replay_frame(wind, stations, models=["persistence"], alerts={"peak_factor": 1})
    published = replay.summary["published"]

    # The script skips 30 days, so it is given an empty record that long before.
    start = pd.Timestamp(wind["time"].min()) - pd.Timedelta(days=30)
    empty = pd.DataFrame({"time": [start.isoformat()], "station": wind["station"].iloc[0]})
    pd.concat([empty, wind]).to_csv(tmp_path / "wind.csv", index=False)
    replay.alerts.to_json(
        tmp_path / "alerts.jsonl", orient="records", lines=True, date_format="iso"
    )
    verify = runpy.run_path(str(shared / "verify_alerts.py"))["verify"]
    files = tmp_path / "wind.csv", tmp_path / "alerts.jsonl"
    compared = [(published["by_wind"] or published, verify(*files, limit=limit))]
    if name.startswith("nrel"):
        stops = pd.DataFrame(published["episodes"]).rename(columns={"onset": "time"})
        assert list(stops["time"].str[:13]) == ["2011-03-22T23"]
        stops.to_csv(tmp_path / "stops.csv")
        compared.append((published, verify(*files, stops=tmp_path / "stops.csv")))

    for record, rows in compared:
        for row in rows:
            ours = record[row.pop("level")] | {"onsets": record["onsets"]}
            assert row["onsets"] > 0
            assert ours["rule_speed"] == pytest.approx(row.pop("rule_speed"), abs=0.0051)
            assert {key: ours[key] for key in row} == pytest.approx(row, rel=0.005)

    # The deadband that is simulated for other settings gives the published levels for these.
    for level in (published["watch"], published["warning"]):
        (row,) = (r for r in published["trade_off"] if r["probability"] == level["probability"])
        assert row == pytest.approx({key: level[key] for key in row}, rel=0.01)


def fed(hours, stations=1, **fields):
    """From {hour: (speeds, levels)}, each for every station or by station."""
    network, settings = line_of_stations(stations, **fields), AlertSettings(peak_factor=1)
    published = PublishedLevels(network, Thresholds.of(network, settings), settings)
    faults = SimpleNamespace(spikes=SimpleNamespace(confirmed=()))
    for hour, values in hours.items():
        speed, levels = (np.broadcast_to(value, stations) for value in values)
        issue = {"readings": readings(hour, speed), "chance": 0.3 * (levels > 0), "levels": levels}
        published.add(SimpleNamespace(hour=hour, faults=faults, **issue))
    return published


def scored(hours, *network, **fields):
    return fed(hours, *network, **fields).so_far().summary(len(hours))


def calm(first, last):
    return dict.fromkeys(range(first, last), (5, Level.CLEAR))


@pytest.mark.parametrize(("lull", "notice"), [(0, 120), (2, 240), (3, None)])
def test_a_page_is_false_unless_the_wind_comes_within_three_hours(lull, notice):
    pages = dict.fromkeys([10, 11], (20, Level.WARNING))
    record = scored(calm(0, 30) | pages | {12 + lull: (26, Level.CUT_OUT)})
    assert record["episodes"][0]["notice_minutes"]["warning"] == notice
    assert record["warning"]["false"] == (notice is None)


@pytest.mark.parametrize(("farm", "pages"), [("ridge", 1), (None, 2)])
def test_a_farm_pages_once(farm, pages):
    spell = {10: (20, [Level.WARNING, 0]), 11: (20, [0, Level.WARNING])}
    page = scored(calm(0, 20) | spell, 2, farm=farm)["warning"]
    assert (page["raised"], page["false"]) == (pages, pages)


def test_a_page_before_a_long_silence_warned_of_nothing_after_it():
    later = 10**6
    hours = calm(0, 10) | {10: (20, Level.WARNING), later: (20, 0), later + 1: (26, Level.CUT_OUT)}
    record = scored(hours)
    assert (record["onsets"], record["warning"]["warned"], record["hours_counted"]) == (1, 0, 13)


def test_the_rule_is_set_just_above_the_wind_that_it_may_not_alarm_on():
    record = scored(calm(0, 30) | {10: (18, 0), 20: (19, 0), 21: (26, Level.CUT_OUT)})
    assert (record["warning"]["rule_speed"], record["warning"]["rule_warned"]) == (18, 1)


def test_the_length_of_a_block_changes_nothing(monkeypatch):
    random = np.random.default_rng(0)
    speeds = 17 + 7 * np.sin(np.arange(500)[:, None] / [7, 11, 5]) + random.normal(0, 2, (500, 3))
    levels = np.array([0, Level.WATCH, Level.WARNING, Level.CUT_OUT])[
        np.digitize(speeds, [19, 22, 25])
    ]
    hours = {h: (speeds[h], levels[h]) for h in range(500) if random.random() < 0.9}
    whole = scored(hours, 3)
    monkeypatch.setattr(timeline, "WEEK", 30)
    assert json.dumps(scored(hours, 3)) == json.dumps(whole)
    assert whole["onsets"] > 10 and whole["warning"]["false"] > 5


def test_memory_does_not_grow_with_the_history():
    short, long = (len(pickle.dumps(fed(calm(0, 168 * weeks)))) for weeks in (3, 12))
    assert long < 1.01 * short


def test_a_level_is_recommended_only_if_all_above_it_keep_to_the_budget():
    rates = {0.02: 0.4, 0.1: 5.0, 0.25: 1.8, 0.5: 0.7}
    rows = [
        {"probability": p, "false_a_month": rate, "false_time": 0.01} for p, rate in rates.items()
    ]
    advice = {row.pop("false_pages_a_month"): row for row in recommended(rows, 30, months=6)}
    assert advice[0.5] == {"warning": None, "watch": None, "thin_evidence": True}
    assert advice[1] == {"warning": 0.5, "watch": 0.25, "thin_evidence": True}
    assert advice[2] == {"warning": 0.25, "watch": 0.02, "thin_evidence": False}
    assert all(row["thin_evidence"] for row in recommended(rows, 12, months=60))
    assert recommended(rows, 30, months=0.5) == []
    rows[0]["false_time"] = 0.3
    assert recommended(rows, 30, months=6)[-1]["watch"] == 0.1


def test_onsets_within_hours_of_each_other_are_one_storm():
    onsets = {10: ([26, 5], 0), 20: ([5, 26], 0), 30: ([26, 5], 0), 43: ([5, 26], 0)}
    record = scored(calm(0, 50) | onsets, 2)
    assert ([onset["storm"] for onset in record["episodes"]], record["storms"]) == ([1, 1, 1, 2], 2)
