import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamwind.errors import InputError
from streamwind.network import Run
from streamwind.network.runs import MOST_STEPS
from streamwind.service.records.decoding import BadRecord, Decoder
from streamwind.service.records.runs import decode_record, encode_run
from tests.support import line_of_stations

START = 1_704_067_200  # 2024-01-01 00:00 UTC
STEP = {"time": "2024-01-01T06:00:00Z", "speed": 7.5}
RECORD = {
    "kind": "guidance",
    "station": "S1",
    "run_time": "2024-01-01T00:00:00Z",
    "available_time": "2024-01-01T04:00:00Z",
    "steps": [STEP],
}


def decode(record):
    value = record if isinstance(record, bytes) else json.dumps(record).encode()
    return decode_record(Decoder([line_of_stations(2)]), value, None, START + 86_400)


def run_with(count, value):
    times = START + 3600 * np.arange(count)
    return Run("S1", START, START + 14_400, times, *[np.full(count, value)] * 4)


def test_a_run_is_encoded_as_documented():
    absent = np.array([np.nan])
    run = Run(
        "S1", START, START + 14_400, np.array([START + 21_600]), np.array([7.5]), *[absent] * 3
    )
    assert json.loads(encode_run("line", run)) == {**RECORD, "network": "line"}


def test_the_largest_run_fits_a_record_and_comes_back_with_every_digit():
    sent = run_with(MOST_STEPS, 1.2345678901234567e-100)
    network, run = decode(encode_run("line", sent))
    assert network == "line"
    for name, value in vars(sent).items():
        assert np.array_equal(getattr(run, name), value)


def test_a_longer_run_is_not_sent():
    with pytest.raises(InputError, match="too large for a record"):
        encode_run("line", run_with(MOST_STEPS + 1, 5.0))


def test_steps_are_put_in_order_and_only_their_bad_parts_are_lost():
    steps = [
        {"time": START + 7200, "speed": "36", "direction": 999, "gust": "high", "spread": 3.6},
        {"time": "2024-01-01T02:00+01:00", "speed": 18, "direction": 270},
        {"time": START + 10_800, "speed": None},
        {"time": START - 3600, "speed": 4},
    ]
    _, run = decode({**RECORD, "steps": steps, "unit": "km/h"})
    assert run.times.tolist() == [START + 3600, START + 7200]
    np.testing.assert_array_equal(
        [run.speed, run.direction, run.gust, run.spread],
        [[5, 10], [270, np.nan], [np.nan, np.nan], [np.nan, 1]],
    )


def test_an_observation_with_a_kind_of_its_own_is_still_a_reading():
    _, reading = decode({"kind": "mast", "station": "S1", **STEP})
    assert reading.wind[0] == 7.5


@pytest.mark.parametrize(
    ("change", "reason", "named"),
    [
        ({"station": "S9"}, "unknown_station", "'S9'"),
        ({"run_time": "2024-01-01T00:00"}, "invalid_time", "run_time '2024"),
        ({"available_time": None}, "invalid_time", "available_time None"),
        ({"available_time": "2023-12-31T23:00Z"}, "invalid_time", "before run_time"),
        ({"available_time": "2099-01-01T00:00Z"}, "future_time", "available_time"),
        ({"steps": {}}, "invalid_value", "steps must be a list"),
        ({"steps": []}, "invalid_value", "steps has no speed"),
        ({"steps": [STEP] * (MOST_STEPS + 1)}, "too_large", "steps has 386"),
        ({"steps": [STEP, 5]}, "invalid_value", "steps[1]"),
        ({"steps": [STEP, STEP]}, "invalid_time", "steps[1].time"),
        ({"steps": [{"speed": 3}]}, "missing_field", "steps[0] has no 'time'"),
        ({"steps": [{**STEP, "time": "2099-01-01T00:00Z"}]}, "invalid_time", "steps[0].time"),
        ({"steps": [{**STEP, "speed": 9999}]}, "invalid_value", "steps[0].speed 9999"),
        ({"steps": [{**STEP, "speed": float("nan")}]}, "invalid_value", "steps[0].speed"),
        ({"unit": "furlongs"}, "unknown_unit", "furlongs"),
    ],
)
def test_a_bad_run_is_refused_by_its_field(change, reason, named):
    with pytest.raises(BadRecord) as caught:
        decode(RECORD | change)
    assert caught.value.reason == reason
    assert named in str(caught.value)


@pytest.mark.parametrize("name", ["station", "run_time", "available_time", "steps"])
def test_a_missing_field_is_named(name):
    with pytest.raises(BadRecord, match=f"the run has no '{name}'"):
        decode({key: value for key, value in RECORD.items() if key != name})


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(), st.lists, max_leaves=3
)


@given(st.sampled_from([*RECORD, *STEP, "gust"]), JSON)
def test_any_value_in_any_field_gives_a_sound_run_or_a_dead_letter(name, value):
    try:
        _, run = decode({**RECORD, "steps": [{**STEP, name: value}], name: value})
    except BadRecord:
        return
    assert run.run_time <= min(run.available_time, run.times[0])
    assert np.isfinite(run.speed).all()
