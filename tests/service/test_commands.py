"""`serve` and `produce`, as a user runs them."""

import json
import signal

import pandas as pd
import pytest

from simulators.broker import free_port
from simulators.rig import Worker, wait_for, write_config, write_simulated
from streamwind.network import Network, Station
from tests.engine.farm import turbines
from tests.service.site import LINE, calm
from tests.support import line_of_stations, run_streamwind


def write_table(path, records):
    pd.DataFrame(records).to_csv(path, index=False)
    return path


def assert_served_as_replayed(site, out, rows, after="1970-01-01T00:00:00Z"):
    keys = ["issue_time", "model", "station", "horizon"]
    expected = pd.read_parquet(out / "forecasts.parquet").astype(dict.fromkeys(keys[1:3], str))
    expected = expected[expected["issue_time"] > after]
    served = pd.DataFrame(
        forecast | ahead | {f"q{level}": value for level, value in ahead["quantiles"].items()}
        for forecast in site.read("forecasts")
        for ahead in forecast["horizons"]
    )
    served["issue_time"] = pd.to_datetime(served["issue_time"])
    expected, served = (frame.sort_values(keys, ignore_index=True) for frame in (expected, served))
    numbers = ["mean", "p_cut_out", "guided", *expected.filter(regex="^q")]
    assert len(served) == rows
    assert served["status"].tolist() == expected["status"].tolist()
    pd.testing.assert_frame_equal(served[numbers], expected[numbers], check_exact=True)
    alerts = [json.loads(line) for line in (out / "alerts.jsonl").read_text().splitlines()]
    assert "cut_out" in {alert["level"] for alert in alerts}
    assert site.changes() == [alert for alert in alerts if alert["as_of"] > after]
    return served


def test_a_real_week_through_kafka_equals_its_replay(site, shared, tmp_path):
    folder = shared / "data" / "bpa_2014h2"
    table = pd.read_csv(folder / "observations.csv.gz")
    week = table[table["time"].between("2014-12-06", "2014-12-13")].sort_values("time")
    config = write_config(tmp_path, site, [], samples=10, **{"alerts.cut_out": 20})
    with config.open("a") as file:
        file.write(f"[networks.columbia]\nstations = {json.dumps(str(folder / 'stations.csv'))}\n")

    with Worker(config) as worker:
        wait_for(lambda: worker.get("/readyz"), "readiness")
        site.send(json.dumps(row.dropna().to_dict()).encode() for _, row in week.iterrows())
        observations = write_table(tmp_path / "week.csv", week)
        replayed = run_streamwind("replay", observations, "--config", config, "--out", tmp_path)
        wait_for(lambda: worker.metric("streamwind_forecast_rounds_total") == 168, "the week", 600)
        wait_for(lambda: worker.metric("streamwind_rolling_crps", station="BID") > 0, "scores")
    assert replayed.returncode == 0, replayed.stderr

    assert_served_as_replayed(site, tmp_path, 168 * 2 * week["station"].nunique() * 3)


def test_a_farm_with_guidance_through_history_and_kafka_equals_its_replay(site, tmp_path):
    network = Network("line", [*turbines(3).stations, Station("mast", 45.1, -121)])
    config = write_config(tmp_path, site, [network], models=["adaptive"], horizon=6, samples=5)
    records, runs = write_simulated(tmp_path, network, 142, skip=100)
    arguments = records, "--guidance", runs, "--config", config
    replayed = run_streamwind("replay", *arguments, "--out", tmp_path)
    assert replayed.returncode == 0, replayed.stderr

    cut = "2025-01-06T00:20:00Z"  # in mid-hour, and its records come both ways
    for path, known in ((records, "time"), (runs, "available_time")):
        table = pd.read_csv(path, dtype=str)
        table[table[known] <= cut].to_csv(path.with_suffix(".past.csv"), index=False)
        table[table[known] >= cut].to_csv(path, index=False)
    history = {
        "STREAMWIND_NETWORKS__LINE__HISTORY": '["records.past.csv"]',
        "STREAMWIND_NETWORKS__LINE__GUIDANCE_HISTORY": '["runs.past.csv"]',
    }
    assert run_streamwind("produce", *arguments).returncode == 0
    site.send([{"kind": "guidance", "station": "mast", "run_time": cut, "steps": []}])
    with Worker(config, history) as worker:
        wait_for(lambda: worker.metric("streamwind_forecast_rounds_total") == 22, "the storm")
    served = assert_served_as_replayed(site, tmp_path, 22 * 4 * 6, after=cut)
    assert served["guided"].all() and served["observed"].notna().all()
    assert any("stopped in high wind" in alert["message"] for alert in site.changes())
    log = [json.loads(line) for line in worker.log.read_text().splitlines()]
    assert {"high_wind_stop", "limit_learned"} <= {line["event"] for line in log}
    (letter,) = site.read("dead-letters")
    assert "available_time" in letter["detail"]


def test_serve_warms_up_takes_what_produce_sends_and_stops_on_sigterm(site, tmp_path):
    config = write_config(tmp_path, site, [LINE], models=["persistence"])
    write_table(tmp_path / "past.csv", calm(range(30)))
    recent = write_table(tmp_path / "recent.csv", [*calm(range(30, 33)), *calm([30], [9])])
    history = {"STREAMWIND_NETWORKS__LINE__HISTORY": '["past.csv"]'}
    with Worker(config, history) as worker:
        sent = run_streamwind("produce", recent, "--config", config, "--speedup", 36_000)
        wait_for(lambda: worker.metric("streamwind_forecast_rounds_total") == 3, "three hours")
        assert worker.get("/healthz") == worker.get("/readyz") == "ok\n"
        worker.process.send_signal(signal.SIGTERM)
        assert worker.process.wait(60) == 0

    assert sent.returncode == 0
    assert "Sent 15 records" in sent.stderr and "'S9'" in sent.stderr
    stamps = [record.timestamp for record in site.raw("observations")]
    assert stamps[-1] - stamps[0] >= 190  # two hours at a tenth of a second each, in ms
    assert site.hours() == [30, 31, 32]
    assert {forecast["status"] for forecast in site.read("forecasts")} == {"ok"}
    assert site.committed() == 15
    log = [json.loads(line) for line in worker.log.read_text().splitlines()]
    assert [line["cut_out"] for line in log if line["event"] == "thresholds"] == [23.36] * 5
    assert log[-1]["event"] == "stopped"


def test_serve_with_no_broker_is_alive_but_not_ready_and_still_stops(site, tmp_path):
    config = write_config(tmp_path, site, [LINE])
    with Worker(
        config, {"STREAMWIND_KAFKA__BOOTSTRAP_SERVERS": f"127.0.0.1:{free_port()}"}
    ) as worker:
        wait_for(lambda: worker.get("/healthz"), "a sign of life")
        assert not worker.get("/readyz")
        worker.process.send_signal(signal.SIGTERM)
        assert worker.process.wait(60) == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "is in networks 'line' and 'twin'; choose with --network"),
        (["--network", "lime"], "has no 'lime', only line, twin"),
        (["--speedup", "0"], "--speedup must be a positive number"),
        (["--network", "line"], "cannot send to Kafka at 127.0.0.1:"),
    ],
)
def test_a_mistake_with_produce_exits_2_and_names_its_cause(site, tmp_path, options, cause):
    site.address = f"127.0.0.1:{free_port()}"
    config = write_config(tmp_path, site, [LINE, line_of_stations(5, "twin")])
    with config.open("a") as file:
        file.write("bootstrap_timeout_ms = 200\n")
    table = write_table(tmp_path / "wind.csv", calm([0]))
    refused = run_streamwind("produce", table, "--config", config, *options)
    assert refused.returncode == 2
    assert cause in refused.stderr.splitlines()[-1]
    assert refused.stderr.count("streamwind: ") == 1 and "Traceback" not in refused.stderr
