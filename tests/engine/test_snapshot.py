import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamwind.engine.snapshot import StateError, decode, encode

STATE = {
    "hour": 7,
    "none": None,
    "$array": {"$array": [1.5, "Île"]},
    "arrays": [np.array([[np.nan, 1.0]]).T, np.zeros((0, 3), np.int32), np.array(True)],
}


def test_state_comes_back_as_it_was_and_writable():
    restored = decode(encode(STATE))
    np.testing.assert_equal(restored, STATE)
    assert [a.dtype for a in restored["arrays"]] == [a.dtype for a in STATE["arrays"]]
    assert restored["arrays"][0].flags.writeable


@given(st.integers(0, len(encode(STATE)) - 1), st.integers(1, 255))
def test_any_changed_or_missing_byte_is_refused(place, flip):
    data = bytearray(encode(STATE))
    with pytest.raises(StateError):
        decode(bytes(data[:place]))
    data[place] ^= flip
    with pytest.raises(StateError):
        decode(bytes(data))


def test_state_from_a_newer_release_says_so():
    data = bytearray(encode(STATE))
    data[5] += 1
    with pytest.raises(StateError, match="newer release"):
        decode(bytes(data))


def test_objects_are_never_stored():
    with pytest.raises(TypeError, match="state cannot hold"):
        encode({"objects": np.array([object()])})
