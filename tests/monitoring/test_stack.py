import os
import re
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

import pytest

from simulators.feed import Feed
from simulators.monitoring import fetch, missing_programs
from simulators.rig import Topics, total, wait_for
from simulators.stack import CONFIG
from streamwind.config import load_config
from streamwind.errors import InputError
from streamwind.service.kafka.clients import Clients
from streamwind.service.settings import KafkaSettings
from tests.kafka import require_java
from tests.support import ROOT, require

STACK = [sys.executable, "-m", "simulators.stack"]


def test_the_stack_prints_its_addresses_forecasts_and_leaves_nothing_after_ctrl_c(tmp_path):
    require_java()
    require(not missing_programs(), "Prometheus and Alertmanager")
    screen = tmp_path / "screen"
    with screen.open("wb") as output:
        stack = subprocess.Popen(STACK, cwd=ROOT, stdout=output, stderr=output, process_group=0)

    def printed():
        assert stack.poll() is None, screen.read_text()
        return "Ctrl-C" in screen.read_text()

    def forecasting():
        with fetch(places["Metrics"], timeout=60) as page:
            return total(page.read().decode(), "streamwind_forecast_rounds_total")

    try:
        wait_for(printed, "the addresses", seconds=400)
        places = dict(re.findall(r"^  (\w+) +(\S+)", screen.read_text(), re.MULTILINE))
        wait_for(forecasting, "a forecast")
        with fetch(places["Board"], timeout=60) as page:
            assert "Naselle Ridge" in page.read().decode()
        for server in ("Prometheus", "Alertmanager"):
            fetch(f"{places[server]}/-/healthy", timeout=60).close()
        stack.send_signal(signal.SIGINT)  # to it alone, so that it must stop the others
        assert stack.wait(120) == 0
        with pytest.raises(ProcessLookupError):
            os.killpg(stack.pid, 0)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(stack.pid, signal.SIGKILL)
    assert screen.read_text().endswith("Stopped.\n")
    assert not Path(places["Logs"]).exists()


def test_the_stack_names_the_servers_that_it_lacks(tmp_path):
    environment = os.environ | {"PATH": str(tmp_path)}
    done = subprocess.run(STACK, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert done.returncode == 2
    assert "apt install prometheus prometheus-alertmanager" in done.stderr


@contextmanager
def feeding(topics):
    kafka = KafkaSettings(bootstrap_servers=topics.address, topic_prefix=topics.prefix)
    clients = Clients(kafka, threading.Event())
    try:
        yield Feed(load_config(CONFIG).model_copy(update={"kafka": kafka}), clients)
    finally:
        clients.close()


def test_the_feed_sends_power_and_runs_as_simulated_and_continues_after_its_last_record(broker):
    with Topics(broker.address) as topics:
        for moments in (2, 58):
            with feeding(topics) as feed:
                for _ in range(moments):
                    feed.send()
        records = topics.read("observations")
    assert all(record["simulated"] for record in records)
    assert len({r["station"] for r in records if r.get("kind") == "guidance"}) == 20
    for station, minutes, fields in (("NAS", 10, {"speed", "power"}), ("BID", 60, {"speed"})):
        own = [r for r in records if r["station"] == station and fields <= r.keys()]
        times = [datetime.fromisoformat(r["time"]).timestamp() / 60 for r in own]
        assert [time - times[0] for time in times] == list(range(0, 600, minutes))


def test_the_feed_keeps_out_of_a_topic_with_real_wind(broker):
    with Topics(broker.address) as topics:
        topics.send([{"station": "BID", "time": "2014-12-11T20:00:00Z", "speed": 14.2}])
        with pytest.raises(InputError, match="topic_prefix of its own"), feeding(topics):
            pass
