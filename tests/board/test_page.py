"""What the page says, from records that an engine made."""

import json
import math
import re
import urllib.error
import urllib.request

import pytest

from simulators.monitoring import fetch
from streamwind.board import latest as store
from streamwind.board.page import Page
from streamwind.board.server import BoardServer
from streamwind.datasets.storm import START
from streamwind.engine.settings import EngineSettings
from streamwind.errors import InputError
from streamwind.hours import iso
from tests.board.scenes import holding, published
from tests.engine.farm import turbines

FARM = turbines(3)
SETTINGS = EngineSettings(models=["persistence"], samples=2, horizon=24, quantiles=[0.1, 0.5, 0.9])
NOW = 3600.0 * (START + 8)
KEY = '["line","station","{}"]'


@pytest.fixture(scope="module")
def scene():
    return next(published(FARM, SETTINGS, [8], START))


def changed(scene, station, **fields):
    statuses, *rest = scene
    key = KEY.format(station)
    return statuses | {key: json.dumps(json.loads(statuses[key]) | fields).encode()}, *rest


def render(latest, late=0.0, silence=0, idle=0, stale_after=6.0):
    """`late` is in hours; `silence` of Kafka and `idle` of the worker are in seconds."""
    contents, now = latest.copy(), NOW + 3600 * late
    contents.answered = now - silence
    contents.published = dict.fromkeys(contents.published, now - idle)
    alerts = SETTINGS.alerts.model_copy(update={"stale_after_hours": stale_after})
    return Page(SETTINGS.model_copy(update={"alerts": alerts}), [FARM]).render(contents, now)


def cards(html):
    return re.findall(r'<article class="station ([\w ]+)">\s*<h3><bdi>(.*?)<', html)


def headings(html):
    return re.findall(r'<p class="notice( grave)?"><strong>(.*?)\.<', html)


def test_stations_stand_by_level_and_then_by_chance(scene):
    scene = changed(changed(scene, "S2", level="no_data"), "S1", probability=0.08)
    assert cards(render(holding(*scene))) == [("no_data", "S2"), ("clear", "S1"), ("clear", "S0")]


@pytest.mark.parametrize(
    ("state", "expected"),
    [
        ({"late": 0.5}, []),
        ({"late": 1}, [("", "The wind is late")]),
        ({"late": 3.1}, [(" grave", "The data is old")]),
        ({"late": 0.3, "stale_after": 0.25}, [(" grave", "The data is old")]),
        ({"late": 5000, "stale_after": math.inf}, []),
        ({"late": 5000, "stale_after": math.inf, "idle": 200}, [("", "The rehearsal has stopped")]),
        ({"silence": 11}, [(" grave", "Kafka is unreachable")]),
    ],
)
def test_whatever_may_no_longer_be_true_is_announced_and_marked(scene, state, expected):
    html = render(holding(*scene), **state)
    assert headings(html) == expected
    assert {kind for kind, _ in cards(html)} == {"clear doubted" if expected else "clear"}
    assert ("Rehearsal: not live" in html) == (state.get("stale_after") == math.inf)


def test_only_the_network_that_is_old_is_marked(scene):
    old = {"network": "far", "as_of": iso(START), "speed_time": iso(START)}
    html = render(holding(*changed(scene, "S0", **old)))
    assert sorted(cards(html)) == [("clear", "S1"), ("clear", "S2"), ("clear doubted", "S0")]
    assert "“far” is 8 h old" in html


def test_a_silent_station_says_how_old_its_wind_is(scene):
    assert "m/s, 2 h earlier" in render(holding(*changed(scene, "S0", speed_time=iso(START + 6))))


def test_the_fan_is_the_alerting_models_and_its_legend_names_the_published_levels(scene):
    html = render(holding(*changed(scene, "S0", model="spde")))
    assert html.count('<path class="median"') == 2 and "no recent forecast" in html
    assert "10–90%" in html and "5–95%" not in html


def test_the_wind_and_the_limit_are_drawn_to_one_scale(scene):
    wind = {"end": iso(START + 8), "speeds": [25, None, 0]}
    only = {"hourly_wind": wind, "ten_minute_wind": None, "threshold": 25, "level": "watch"}
    html = render(holding(*changed(scene, "S0", **only)))
    high, low = re.search(r'class="wind" d="M\d+ (\d+)h0M\d+ (\d+)h0"', html).groups()
    assert high == re.search(r'class="limit" d="M\d+ (\d+)', html)[1]
    assert low == re.search(r'class="rules" d="M\d+ (\d+)', html)[1]


def test_with_no_status_it_shows_forecasts_and_alerts_and_calls_nothing_else_clear(scene):
    alert = {"id": "a", "network": "line", "station": "S2", "issue_time": iso(START + 8)}
    alert |= {"level": "warning", "previous": "clear", "probability": 0.4, "threshold": 23.4}
    html = render(holding({}, scene[1], [json.dumps(alert).encode()] * 2))
    assert cards(html) == [("warning", "S2"), ("no_data", "S0"), ("no_data", "S1")]
    assert headings(html) == [("", "No status")]
    assert html.count('<path class="median"') == 3 and html.count("<time>") == 1


def test_a_tombstone_removes_a_station_though_it_is_configured(scene):
    latest = holding(*scene)
    latest.take_status(KEY.format("S1").encode(), None, NOW)
    assert [name for _, name in cards(render(latest))] == ["S0", "S2"]


@pytest.mark.parametrize(
    "fault",
    [{"level": "red"}, {"speed": -1}, {"as_of": "9999-12-31T23:00:00Z"}, {"name": "x" * 2000}],
)
def test_an_unreadable_record_is_skipped_and_mentioned(scene, fault):
    latest = holding(*scene)
    key = KEY.format("S0")
    latest.take_status(key.encode(), changed(scene, "S0", **fault)[0][key], NOW)
    for junk in (b"\xff", b"[]", b'{"horizons": []}', b"[" * 5000):
        latest.take_forecast(junk, NOW)
        latest.take_alert(junk)
    html = render(latest)
    assert len(cards(html)) == 3 and headings(html) == [("", "An unreadable record was skipped")]


def test_memory_is_bounded_and_the_page_says_when_it_is_full(scene, monkeypatch):
    monkeypatch.setattr(store, "MOST_STATIONS", 5)
    latest, forecast = holding(*scene), json.loads(scene[1][0])
    for n in range(40):
        alert = {"id": str(n), "network": "line", "station": "S0", "issue_time": iso(START + n)}
        alert |= {"level": ("watch", "clear")[n % 2], "previous": "clear"}
        latest.take_alert(json.dumps(alert | {"probability": 0, "threshold": 9}).encode())
        latest.take_status(bytes([n]), scene[0][KEY.format("S0")], NOW)
        latest.take_forecast(json.dumps(forecast | {"station": str(n)}).encode(), NOW)
    held = latest.copy()
    assert len(held.statuses) == len(held.forecasts) == len(held.observed) == 5
    assert len(held.alerts["line", "S0"]) == store.ALERTS_KEPT
    assert (" grave", "The board is full") in headings(render(latest))


def test_the_server_is_read_only_and_sends_an_unchanged_page_once(scene):
    page, latest = Page(SETTINGS, [FARM]), holding(*scene)
    with BoardServer(page, latest, "127.0.0.1", 0) as server:
        with fetch(server.url, timeout=30) as answer:
            assert len(cards(answer.read().decode())) == 3
            again = {"If-None-Match": answer.headers["ETag"]}
        for status, request in {
            304: urllib.request.Request(server.url, headers=again),
            404: f"{server.url}board.html",
            501: urllib.request.Request(server.url, method="POST"),
        }.items():
            with pytest.raises(urllib.error.HTTPError) as refusal:
                fetch(request, timeout=30)
            assert refusal.value.code == status
        with pytest.raises(InputError, match="another address with --listen"):
            BoardServer(page, latest, *server.server_address)
