import json

import pandas as pd
import pytest
from river import time_series

from simulators.rig import write_simulated
from streamwind import InputError, SimulatedStorm, SplicedForecaster, replay_frame
from tests.engine.farm import turbines

WIND = SimulatedStorm(n_stations=2, hours=150)
FRAME = WIND.to_frame()


def test_the_frames_hold_what_the_files_do(tmp_path):
    rivals = {"<i>SNARIMAX</i>": time_series.SNARIMAX(2, 1, 1)}
    shuffled = FRAME.sample(frac=1, random_state=0)
    replay = replay_frame(shuffled, WIND.stations, models=["adaptive"], rivals=rivals, out=tmp_path)

    pd.testing.assert_frame_equal(replay.forecasts, pd.read_parquet(tmp_path / "forecasts.parquet"))
    assert len(replay.forecasts) == 150 * 2 * 2 * 3
    alerts = pd.read_json(tmp_path / "alerts.jsonl", lines=True)
    assert replay.alerts.level.tolist() == alerts.level.tolist() != []
    assert replay.summary == json.loads((tmp_path / "scores.json").read_text())

    figures = replay.summary["models"]["<i>SNARIMAX</i>"]["horizons"]["2"]
    row = replay.scores.loc["<i>SNARIMAX</i>", 2]
    assert [row.crps_ratio_low, row.crps_ratio_high] == figures["crps_ratio_interval"]
    assert row.crps_ratio_low < row.crps_ratio == figures["crps_ratio"] < row.crps_ratio_high
    at_bid = replay.station_scores.loc["<i>SNARIMAX</i>", 2, "BID"]
    assert at_bid.crps == figures["stations"]["BID"]["crps"]
    assert "<i>SNARIMAX" not in (tmp_path / "report.html").read_text("utf-8")


def test_one_station_needs_no_place_and_settings_are_the_configurations():
    replay = replay_frame(
        FRAME.query("station == 'BID'").head(10),
        models=["persistence"],
        rivals={"ours": SplicedForecaster()},
        horizon=6,
        quantiles=[0.9],
        alerts={"cut_out": 40, "peak_factor": 1},
    )
    assert list(replay.forecasts)[-3:] == ["p_cut_out", "q0.9", "guided"]
    assert replay.scores.cases["ours"].tolist() == [9, 8, 7, 6, 5, 4]
    assert replay.scores.crps_ratio_low.isna().all()
    assert replay.summary["stations"]["BID"]["cut_out"] == 40
    assert replay.alerts.empty
    assert "level" in replay.alerts


def test_a_frame_is_read_as_a_file_is_and_the_notes_say_how():
    frame = FRAME.head(8).assign(time=FRAME.time.dt.tz_localize(None), speed=[36] * 6 + [9999, 36])
    replay = replay_frame(
        frame, WIND.stations[:1], models=["persistence"], timezone="Asia/Tokyo", unit="km/h"
    )
    assert replay.summary["first_hour"] == "2024-12-31T16:00:00Z"
    assert replay.forecasts["q0.5"].to_numpy() == pytest.approx(10)
    assert "not among the stations: BID" in replay.notes
    assert "7 kept, 1 dropped" in replay.notes


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"stations": None}, "coordinates of 'AUG', 'BID'"),
        ({"stations": {"X": (0, 0)}}, "but not 'AUG', 'BID'"),
        ({"unit": "furlongs"}, "unknown unit"),
        ({"observations": FRAME.drop(columns="speed")}, "speed"),
        ({"observations": "wind.csv"}, "pandas frame"),
        ({"models": ["spd"]}, "Did you mean 'spde'"),
        ({"models": "spde"}, "models: .*list"),
        ({"model": "spde"}, "model: .*'models'"),
        ({"alerts": {"watch": 2}}, "alerts.watch"),
        ({"horizon": 2}, "from 3 to 48"),
        ({"rivals": {"persistence": time_series.HoltWinters(0.5)}}, "no model has"),
        ({"rivals": {"smooth": time_series.HoltWinters}}, "not an instance"),
        ({"rivals": [time_series.HoltWinters(0.5)]}, "by name"),
    ],
)
def test_a_mistake_is_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        replay_frame(**{"observations": FRAME, "stations": WIND.stations} | arguments)


def test_a_frame_of_turbines_keeps_its_ten_minutes_and_takes_a_frame_of_guidance(tmp_path):
    network = turbines(2)
    records, runs = map(pd.read_csv, write_simulated(tmp_path, network, 140, skip=120))
    replay = replay_frame(
        records,
        network.stations,
        guidance=runs.drop(columns="available_time"),
        guidance_delay=3,
        models=["adaptive"],
    )
    assert replay.forecasts["guided"].all() and "the guidance frame" in replay.notes
    assert (replay.alerts["as_of"].dt.minute > 0).any()
    assert replay.alerts["megawatts_90"].max() == 4
