import subprocess
import sys
import uuid

import pytest
from kafka import KafkaConsumer, TopicPartition

from simulators.rig import wait_for
from streamwind.config import load_config
from streamwind.service.records.decoding import Decoder
from streamwind.service.records.runs import decode_record
from tests.fetch.answers import forecast
from tests.kafka import broker  # noqa: F401
from tests.support import run_streamwind


@pytest.fixture
def config(tmp_path, provider):
    (tmp_path / "stations.csv").write_text("station,latitude,longitude\nA,45,-121\n")
    (path := tmp_path / "streamwind.toml").write_text(
        '[networks.coast]\nstations = "stations.csv"\n'
        f'[guidance]\nurl = "{provider.url}"\napi_key = "s3cret"\ncache = "cache"\n'
    )
    return path


def test_a_run_reaches_kafka_once_however_often_fetch_starts(config, provider, broker):  # noqa: F811
    prefix = uuid.uuid4().hex
    with config.open("a") as file:
        file.write(f'[kafka]\nbootstrap_servers = "{broker.address}"\ntopic_prefix = "{prefix}"\n')
    provider.answer = lambda request: forecast("2024-01-01", [5, 6])
    once = run_streamwind("fetch", "--config", config, "--once")
    assert once.returncode == 0, once.stderr
    assert "Open-Meteo.com" in once.stderr
    assert "s3cret" not in once.stderr

    command = [sys.executable, "-m", "streamwind", "fetch", "--config", config]
    with (log := config.with_name("log")).open("w") as file:
        polling = subprocess.Popen(command, stderr=file)
    try:
        wait_for(lambda: "sent 0 new runs" in log.read_text(), "a second poll")
    finally:
        polling.terminate()
    assert polling.wait(10) == 0

    partition = TopicPartition(f"{prefix}.observations", 0)
    with KafkaConsumer(bootstrap_servers=broker.address) as consumer:
        consumer.assign([partition])
        consumer.seek(partition, 0)
        assert consumer.end_offsets([partition]) == {partition: 1}
        (record,) = wait_for(lambda: consumer.poll(500), "the run")[partition]
    decoder = Decoder(load_config(config).load_networks().values())
    _, run = decode_record(decoder, record.value, record.key, record.timestamp / 1000)
    assert (record.key, run.station, run.speed.tolist()) == (b"coast", "A", [5, 6])


def test_past_runs_are_written_with_progress_and_credit(config, provider, tmp_path):
    provider.answer = lambda request: forecast(request.query["run"], [5.5])
    days = ["--from", "2024-06-01", "--to", "2024-06-01"]
    done = run_streamwind("fetch", "--config", config, *days, "--out", out := tmp_path / "runs.csv")
    for words in ("CC BY 4.0", "2 of 4 runs", "Wrote 4 runs", "8 h after its start (assumed"):
        assert words in done.stderr
    first = "2024-06-01T00:00:00Z,2024-06-01T08:00:00Z,2024-06-01T00:00:00Z,A,5.5,,,"
    assert out.read_text().splitlines()[1] == first
