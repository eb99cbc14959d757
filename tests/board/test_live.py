"""The command, a worker and a real broker, as Chromium shows them."""

import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

from simulators.broker import free_port
from simulators.monitoring import fetch
from simulators.rig import wait_for, write_config
from streamwind.board import follower
from streamwind.board.latest import Latest
from streamwind.cli import board as command
from streamwind.errors import InputError
from streamwind.hours import iso
from streamwind.network import Network, Station
from tests.board.scenes import following
from tests.browser import chromium
from tests.service.site import Site, calm, job

MARKUP = '<img src=x onerror="document.title=1">&amp;'
STATIONS = [Station(f"S{i}", 45, -121 + i / 9, farm=MARKUP, rated_power=2000) for i in range(2)]
NETWORK = Network("line", [*STATIONS, Station("S2", 45, -120, name=f"</script>{MARKUP}")])


@contextmanager
def board(config):
    """The process and its address. It starts up while the test goes on."""
    address = f"127.0.0.1:{free_port()}"
    words = [sys.executable, "-m", "streamwind", "board", "--config", config, "--listen", address]
    with subprocess.Popen(words) as process:
        try:
            yield process, f"http://{address}/"
        finally:
            process.kill()


def text(url):
    try:
        with fetch(url, timeout=30) as page:
            return page.read().decode()
    except OSError:
        return ""


def test_the_page_follows_a_storm_and_says_when_kafka_or_the_board_has_gone(broker, tmp_path):
    hour = int(time.time() // 3600)
    wind = [
        {"station": s, "time": iso(hour - ago), "speed": 6 + ago / 4}
        for ago in range(6, 0, -1)
        for s in NETWORK.ids
    ]
    with Site(broker.address) as site:
        config = write_config(tmp_path, site, [NETWORK], models=["persistence"])
        with board(config) as (process, url), chromium() as browser:
            wait_for(lambda: "A topic is missing" in text(url), "the board")
            assert site.name("status") not in site.admin.list_topics()
            page = browser.new_page(viewport={"width": 360, "height": 740})
            page.set_default_timeout(60_000)
            asked, faults = [], []
            page.on("request", lambda request: asked.append(request.url))
            page.on("pageerror", lambda error: faults.append(error))
            page.goto(url)
            assert page.locator(".station.no_data").count() == 3

            with site.serve(networks=[NETWORK]):
                site.send([*wind, {"station": "S1", "time": iso(hour), "speed": 31.0}])
                for part in (".station.cut_out .median", "#alerts .cut_out", "#farms .cut_out h3"):
                    page.wait_for_selector(part, state="attached")
            first = page.locator(".station").first.text_content()
            assert "S1" in first and "31.0 m/s, limit 23.4" in first
            assert page.locator("#farms h3 bdi").inner_text() == MARKUP
            assert f"</script>{MARKUP}" in page.locator(".station").last.text_content()
            assert page.title() == "1 cut-out · streamwind" and not page.locator("img").count()
            assert page.evaluate("document.documentElement.scrollWidth") == 360
            assert not page.locator(".notice:visible, .doubted").count()

            broker.kill()
            try:
                wait_for(lambda: "Kafka is unreachable" in text(url), "the notice")
                broker.launch()
                page.wait_for_selector(".notice.grave:has-text('Kafka is unreachable')")
                assert page.locator(".station.doubted").count() == 3
            finally:
                broker.start() if broker.process.poll() is not None else broker.await_answer()
            wait_for(lambda: "Kafka is unreachable" not in text(url), "Kafka's return")

            process.terminate()
            page.wait_for_selector("body.lost .notice.grave:has-text('lost the board')")
            assert process.wait(30) == 0
    assert not faults and all(address.startswith((url, "data:")) for address in asked)


def test_a_late_start_shows_the_last_day_from_few_forecasts(broker, monkeypatch):
    read = []
    take = Latest.take_forecast
    monkeypatch.setattr(Latest, "take_forecast", lambda *a: (take(*a), read.append(a)))
    monkeypatch.setattr(follower, "LEAST_TAIL", 1)
    with Site(broker.address) as site:
        site.send(calm(range(30)))
        with site.serve() as service:
            service.reach("forecast_rounds_total", 30)
        with following(job(site.address, site.prefix).service.kafka) as latest:

            def current():
                held = latest.copy()
                hours = [by_model["persistence"].hour for by_model in held.forecasts.values()]
                return hours == [s.hourly_wind.end for s in held.statuses.values()] != []

            wait_for(current, "the newest forecasts")
    for status in latest.copy().statuses.values():
        assert sum(speed is not None for speed in status.hourly_wind.speeds) == 24
    assert len(read) <= 10


def test_a_bad_address_is_refused():
    with pytest.raises(InputError, match="--listen must be like"):
        command.board("unread.toml", "9465")
