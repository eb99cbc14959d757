import json
import math
import tracemalloc
from contextlib import suppress
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamwind.network import Network, Station
from streamwind.service.records import encoding
from streamwind.service.records.decoding import BadRecord, Decoder, Reason

HOUR = 393_980
NOW = 1.8e9
GOOD = {"station": "BID", "time": "2014-12-11T20:00:00Z", "speed": 14.2}
ODD_NAMES = ("<b>A&B</b>", "=1+1", "007", "NA", 'Île "Nord"', "42")
NETWORKS = {
    "gorge": Network("gorge", [Station(name, 45, -121) for name in ("BID", "TWIN", *ODD_NAMES)]),
    "coast": Network("coast", [Station("TWIN", 46, -124)]),
}
DECODER = Decoder(NETWORKS.values())


def encoded(**fields):
    return json.dumps(GOOD | fields).encode()


def decode(value, key=None):
    return DECODER.decode(value, key, NOW)


@pytest.mark.parametrize(
    "time",
    [
        "2014-12-11T20:00:00Z",
        "2014-12-11t20:00:00.000z",
        "2014-12-11 12:00:00-08:00",
        "2014-12-12T01:30+0530",
        "2014-12-11T19:59:58Z",
        1418328000,
        1418328000.0,
        "1418328000",
        1418328000000,
    ],
)
def test_times_are_read_as_producers_write_them(time):
    assert decode(encoded(time=time))[1].hour == HOUR


def test_the_two_offsets_of_a_clock_change_are_two_hours():
    summer, winter = (decode(encoded(time=f"2025-10-26T02:00+0{n}:00"))[1].hour for n in (2, 1))
    assert winter == summer + 1


@pytest.mark.parametrize(
    ("fields", "wind"),
    [
        ({"speed": " 14.2 ", "direction": "270", "gust": "1.9e1"}, (14.2, 270, 19)),
        ({"speed": None, "gust": ""}, (None, None, None)),
        ({"speed": 0, "direction": None, "unit": None, "firmware": {"v": [1]}}, (0, None, None)),
        ({"speed": 36, "gust": 72, "unit": "km/h"}, (10, None, 20)),
        ({"direction": 999, "gust": -99.99}, (14.2, None, None)),
        ({"direction": "VRB", "gust": math.nan}, (14.2, None, None)),
        ({"speed": 9999}, (None, None, None)),
        ({"speed": 10**400}, (None, None, None)),
    ],
)
def test_values_are_read_as_producers_write_them(fields, wind):
    assert decode(encoded(**fields))[1].wind == wind


@pytest.mark.parametrize("name", [*ODD_NAMES, 42])
def test_a_stations_name_is_its_exact_text(name):
    network, reading = decode(b"\xef\xbb\xbf" + encoded(station=name))
    assert NETWORKS[network].ids[reading.station] == str(name)


def test_a_station_in_two_networks_is_settled_by_the_field_and_then_by_the_key():
    assert decode(encoded(station="TWIN"), b"coast")[0] == "coast"
    assert decode(encoded(station="TWIN", network="gorge"), b"coast")[0] == "gorge"


def test_a_short_record_belongs_to_the_hour_that_it_ends_in():
    _, reading = decode(encoded(time="2014-12-11T19:10:00Z", minutes="10"))
    assert (reading.hour, reading.span) == (HOUR, (10, 10))


REFUSED = [
    (encoded(note="x" * 70_000), "too_large", "the limit is 65,536"),
    (b"[" * 60_000, "too_deep", "more than 32 deep"),
    (b"\xff{}", "invalid_utf8", "byte 0"),
    (b"", "invalid_json", "not valid JSON"),
    (b"[]", "invalid_json", "one JSON object"),
    (encoded()[:-1] + b', "speed": 30}', "invalid_json", "'speed' has two values"),
    (b'{"station": "BID", "time": 1418328000}', "missing_field", "'speed'"),
    (encoded(speed="14,2"), "invalid_value", "not a number"),
    (encoded(speed=True), "invalid_value", "not a number"),
    (encoded(speed=math.nan), "invalid_value", "send null"),
    (encoded(station=None), "invalid_value", "must be text"),
    (encoded(minutes=7), "invalid_value", "divides 60"),
    (encoded(time="2014-12-11T20:00:00"), "invalid_time", "no offset"),
    (encoded(time="11/12/2014 20:00"), "invalid_time", "ISO 8601"),
    (encoded(time=20141211), "invalid_time", "no offset"),
    (encoded(time="2014-12-11T20:10:00Z", minutes=60), "invalid_time", "'minutes'"),
    (encoded(time="0001-01-01T00:00:00+01:00"), "invalid_time", "before 1900"),
    (encoded(time="2099-01-01T00:00:00Z"), "future_time", "clock"),
    (encoded(unit="beaufort"), "unknown_unit", "use one of m/s"),
    (encoded(network="alps"), "unknown_network", "'alps'"),
    (encoded(station="bid"), "unknown_station", "'bid'"),
    (encoded(network="coast"), "unknown_station", "not in network 'coast'"),
    (encoded(station="TWIN"), "ambiguous_station", "add 'network'"),
]


@pytest.mark.parametrize(("value", "reason", "cause"), REFUSED, ids=[r[1] for r in REFUSED])
def test_what_is_wrong_or_ambiguous_is_refused_with_its_cause(value, reason, cause):
    with pytest.raises(BadRecord, match=cause) as refusal:
        decode(value)
    assert refusal.value.reason == reason


def test_unknown_stations_leave_nothing_behind():
    tracemalloc.start()
    for number in range(10_000):
        with suppress(BadRecord):
            decode(encoded(station=f"X{number}"))
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 100_000  # bytes; the names alone would take five times that


any_text = st.text(st.characters(exclude_categories=()))
any_json = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | any_text,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(any_text, inner, max_size=3),
    max_leaves=5,
)
FIELDS = [*GOOD, "direction", "gust", "unit", "network", "minutes"]
any_fields = st.dictionaries(st.sampled_from(FIELDS), any_json, max_size=2).map(
    lambda fields: encoded(**fields)
)
mangled = st.builds(
    lambda at, cut, junk: encoded()[:at] + junk + encoded()[at + cut :],
    st.integers(0, 70),
    st.integers(0, 3),
    st.binary(max_size=3),
)


@settings(max_examples=600)
@given(st.binary() | any_fields | mangled)
def test_any_bytes_give_an_observation_or_a_dead_letter(value):
    try:
        network, reading = decode(value)
    except BadRecord as fault:
        origin = encoding.origin(SimpleNamespace(topic="t", partition=0, offset=7, value=value))
        letter = json.loads(encoding.dead_letter(fault.reason, str(fault), origin))
        assert letter["reason"] in set(Reason) and letter["detail"]
    else:
        assert reading.station < len(NETWORKS[network])
        assert 60 * reading.end < NOW + 7200
        assert all(number is None or 0 <= number <= 360 for number in reading.wind)


@pytest.mark.parametrize(
    "fields",
    [
        *(
            {name: "kn"}
            for name in ("units", "Unit", "UNITS", "speed_unit", "windSpeedUnits", "uom")
        ),
        {"units": {"speed": "knots", "power": "kW"}},
        {"unit": "kn", "units": "knots"},
    ],
)
def test_a_near_miss_of_unit_is_taken_for_it(fields):
    assert decode(encoded(speed=36, **fields))[1].wind[0] == 18.52


@pytest.mark.parametrize(
    "fields",
    [{"units": "imperial"}, {"unit": "m/s", "units": "kn"}, {"Minutes": 10}, {"mins": "10"}],
)
def test_a_near_miss_that_is_unclear_is_a_dead_letter_that_names_the_field(fields):
    with pytest.raises(BadRecord, match=repr(list(fields)[-1])):
        decode(encoded(**fields))


def test_fields_that_only_look_like_ours_are_still_ignored():
    others = {"Unit": "T3", "unit_id": 7, "power_unit": "kW", "units": "metric", "minute": 0}
    assert decode(encoded(**others)) == decode(encoded())
