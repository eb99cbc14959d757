"""A new user's commands, one after another. `scripts/test-wheel` runs this on the built wheel."""

import re
import subprocess
import sys
from contextlib import suppress

from simulators.broker import free_port
from simulators.monitoring import fetch
from simulators.rig import Topics, Worker, wait_for, write_config, write_simulated
from tests.engine.farm import turbines
from tests.kafka import broker  # noqa: F401
from tests.support import ROOT, run_streamwind

HOURS, FARM = 24, turbines(2)


def first_line_of_the_manuals_consumer(address, prefix):
    manual = (ROOT / "docs" / "messages.md").read_text("utf-8")
    code = re.search(r"```python\n(.*?)```", manual, re.S)[1]
    code = code.replace("127.0.0.1:9092", address).replace('"wind.', f'"{prefix}.')
    # Its loop ends when it has been idle for a while, so a fault fails the test and hangs nothing.
    code = code.replace('"earliest",', '"earliest", consumer_timeout_ms=60_000,')
    command = [sys.executable, "-u", "-c", code]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as consumer:
        try:
            return consumer.stdout.readline()
        finally:
            consumer.kill()


def test_a_farms_file_is_replayed_produced_served_and_shown_on_the_board(broker, tmp_path):  # noqa: F811
    address = f"127.0.0.1:{free_port()}"

    def shows_a_forecast():
        assert board.poll() is None
        with suppress(OSError), fetch(f"http://{address}/", timeout=30) as page:
            return 'class="median"' in page.read().decode()

    with Topics(broker.address) as topics:
        config = write_config(tmp_path, topics, [FARM], **{"alerts.stale_after_hours": "inf"})
        records, runs = write_simulated(tmp_path, FARM, HOURS)
        for command in (["replay", "--out", tmp_path], ["produce"]):
            done = run_streamwind(*command, records, "--guidance", runs, "--config", config)
            assert done.returncode == 0, done.stderr
        assert "ridge" in (tmp_path / "report.html").read_text("utf-8")

        words = [sys.executable, "-m", "streamwind", "board", "--config", config]
        with Worker(config) as worker, subprocess.Popen([*words, "--listen", address]) as board:
            try:
                wait_for(
                    lambda: worker.metric("streamwind_forecast_rounds_total") == HOURS, "hours"
                )
                wait_for(shows_a_forecast, "the board")
            finally:
                board.kill()
        forecasts = topics.read("forecasts")
        line = first_line_of_the_manuals_consumer(broker.address, topics.prefix)
    assert re.fullmatch(rf"{FARM.ids[0]} [-\d]+T[:\d]+Z [.\d]+ m/s \d+%\n", line)
    assert len(forecasts) == HOURS * len(FARM) * 2
    assert any(forecast["horizons"][0]["guided"] for forecast in forecasts)
