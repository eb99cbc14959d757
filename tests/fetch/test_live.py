import json
import logging

import pytest

from streamwind.config import load_config
from streamwind.errors import InputError
from streamwind.fetch.cache import Cache
from streamwind.fetch.live import Poller
from streamwind.fetch.providers import PROVIDERS
from streamwind.fetch.settings import GuidanceSettings
from streamwind.hours import iso_second
from streamwind.network import Network, Station
from tests.fetch.answers import error, forecast, limit

A, B = Station("A", 45.123456, 239.0), Station("B", 46, -121)
NOW = forecast("2024-01-01 10:00", [5, 6, 7])
KEY = "s3cret+key"


@pytest.fixture
def sent():
    return []


@pytest.fixture
def poller(provider, clock, sent, tmp_path):
    """Each is new, as after a restart."""
    provider.answer = lambda request: NOW

    def poller(stations=(A,), send=sent.extend, **keys):
        settings = GuidanceSettings(**{"cache": tmp_path, **keys}, url=provider.url)
        return Poller(settings, {"n": Network("n", stations)}, send, Cache(settings, "x"), clock)

    return poller


def test_a_run_is_available_from_its_receipt(poller, provider, sent):
    poller(contact="ops@example.org").poll()
    ((network, run),), (request,) = sent, provider.requests
    assert (network, run.station, run.speed.tolist()) == ("n", "A", [5, 6, 7])
    assert iso_second(run.run_time) == "2024-01-01T10:00:00Z"
    assert iso_second(run.available_time) == "2024-01-01T10:10:01Z"
    assert request.path == "/v1/forecast"
    assert (request.query["latitude"], request.query["longitude"]) == ("45.1235", "-121.0000")
    assert request.headers["User-Agent"].startswith("streamwind/")
    assert request.headers["User-Agent"].endswith(" ops@example.org")


def test_an_answer_is_new_only_if_its_wind_has_changed(poller, provider, clock, sent):
    for start, speeds in [(10, [5, 6, 7]), (10, [5, 6, 7]), (11, [6, 7, 8]), (11, [6, 9, 8])]:
        provider.queued = [forecast(f"2024-01-01 {start}:00", speeds)]
        poller().poll()
        clock.time += 1800
    assert [run.speed.tolist() for _, run in sent] == [[5, 6, 7], [6, 9, 8]]


def test_stations_at_one_place_share_a_request_and_a_new_one_gets_the_run(poller, provider, sent):
    poller().poll()
    poller([A, Station("A2", A.latitude, A.longitude)]).poll()
    assert ([run.station for _, run in sent], len(provider.requests)) == (["A", "A2"], 2)


def test_a_run_that_kafka_did_not_take_is_sent_later_as_it_was(poller, clock, sent):
    def refuse(runs):
        raise InputError("cannot send to Kafka")

    with pytest.raises(InputError, match="Kafka"):
        poller(send=refuse).poll()
    clock.time += 1800
    poller().poll()
    assert [iso_second(run.available_time) for _, run in sent] == ["2024-01-01T10:10:01Z"]


def test_met_norway_is_asked_again_only_after_expiry_and_conditionally(
    poller, provider, clock, sent, shared, caplog
):
    sample = shared / "guidance/met-norway/lat51.5lon-0.1altitude25_complete.json"
    headers = {
        "Date": "Mon, 20 Jul 2020 11:10:00 GMT",
        "Expires": "Mon, 20 Jul 2020 11:40:00 GMT",
        "Last-Modified": "Mon, 20 Jul 2020 11:09:00 GMT",
    }
    provider.queued = [(203, sample.read_bytes(), headers), (304, b"", {})]
    for _ in range(3):
        poller(provider="met-norway").poll()
        clock.time += 1000
    first, second = provider.requests
    assert first.path == "/weatherapi/locationforecast/2.0/complete"
    assert first.query == {"lat": "45.1235", "lon": "-121.0000"}
    assert second.headers["If-Modified-Since"] == headers["Last-Modified"]
    assert [run.speed[:2].tolist() for _, run in sent] == [[2.3, 2.7]]
    assert "withdraw this version" in caplog.text


def test_passing_faults_are_waited_out(poller, provider, clock, sent, shared):
    sample = shared / "guidance/open-meteo/multi_model_2023-05-16.json"
    provider.queued = [(503, b"<html>", {}), json.dumps(NOW).encode()[:50], limit("Minutely")]
    provider.queued.append(sample.read_bytes())
    started = clock.time
    poller().poll()
    assert sent[0][1].speed[0] == pytest.approx(2.161, abs=1e-3)
    assert sent[0][1].available_time > started + 60


@pytest.mark.parametrize(
    ("reply", "minutes"),
    [
        (limit("Hourly"), 51),
        (limit("Daily"), 831),
        ((429, b"", {"Retry-After": "1200"}), 20),
        ((429, b"", {}), 10),
    ],
)
def test_a_throttled_client_keeps_away_across_restarts(
    poller, provider, clock, sent, reply, minutes
):
    provider.queued = [reply]
    for wait in (60 * minutes - 30, 60):
        with pytest.raises(InputError, match=r"429|no requests before"):
            poller([A, B]).poll()
        clock.time += wait
    assert len(provider.requests) == 1
    poller([A, B]).poll()
    assert len(sent) == 2


@pytest.mark.parametrize(
    "reply", [error(400, "No data for this location"), forecast("2024-01-01", [None]), {"a": 1}]
)
def test_a_bad_answer_for_one_station_costs_no_other(poller, provider, sent, reply):
    provider.queued = [reply]
    with pytest.raises(InputError, match=r"^'A': "):
        poller([A, B]).poll()
    assert [run.station for _, run in sent] == ["B"]


@pytest.mark.parametrize(("status", "requests"), [(400, 1), (403, 1), (500, 4)])
def test_the_key_is_sent_but_never_shown(poller, provider, caplog, tmp_path, status, requests):
    caplog.set_level(logging.DEBUG)
    provider.answer = lambda _: error(status, f"API key {KEY} in ?apikey=s3cret%2Bkey is invalid")
    with pytest.raises(InputError, match="is invalid") as caught:
        poller([A, B], api_key=KEY).poll()
    assert [request.query["apikey"] for request in provider.requests] == [KEY] * requests
    kept = "".join(path.read_text() for path in tmp_path.iterdir())
    assert "s3cret" not in f"{caught.value}{caplog.text}{kept}{GuidanceSettings(api_key=KEY)}"


def test_polling_goes_on_after_a_fault_until_it_is_stopped(poller, provider, clock, caplog):
    provider.queued, started = [error(403, "Forbidden")], clock.time
    poller(send=lambda runs: clock.stop.set()).run()
    assert "403" in caplog.text
    assert len(provider.requests) == 2
    assert 1800 <= clock.time - started <= 1980


def test_a_damaged_cache_is_replaced_and_one_that_cannot_be_kept_is_refused(poller, tmp_path, sent):
    poller().poll()
    (path,) = tmp_path.glob("*.json")
    path.write_text("{")
    poller().poll()
    assert len(sent) == 2
    with pytest.raises(InputError, match=r"set cache in \[guidance\]"):
        poller(cache=path / "folder").run()


@pytest.mark.parametrize(
    ("key", "run", "host"),
    [(None, None, "api"), (KEY, None, "customer-api"), (KEY, 0, "customer-single-runs-api")],
)
def test_the_address_depends_on_the_key_and_the_run(key, run, host):
    url = PROVIDERS["open-meteo"].url(GuidanceSettings(api_key=key, height=100), (0, 0), run)
    assert url.host == f"{host}.open-meteo.com"
    assert url.params["hourly"] == "wind_speed_100m,wind_direction_100m,wind_gusts_10m"


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ('provider = "yr"', "guidance.provider"),
        ('url = "example.org/?apikey=s3cret"', "guidance.url: expected an address"),
        ('apikey = "s3cret"', "did you mean 'guidance.api_key'"),
        ('provider = "met-norway"\nheight = 100', "one model, at 10 m"),
    ],
)
def test_a_mistake_in_the_table_is_named_without_its_value(tmp_path, lines, message):
    (path := tmp_path / "a.toml").write_text(f"[guidance]\n{lines}\n")
    with pytest.raises(InputError, match=message) as caught:
        load_config(path)
    assert "s3cret" not in str(caught.value)
