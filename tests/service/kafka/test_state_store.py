import numpy as np
import pytest

from streamwind.engine.snapshot import StateError
from streamwind.service.kafka.state_store import CHUNK_BYTES, StateStore

LARGE = {"values": np.arange(CHUNK_BYTES // 3)}


def read_back(records):
    store = StateStore("wind.state", 0)
    for record in records:
        name, _, index = record.key.decode().rpartition("#")
        store.apply(name, int(index), record.value)
    return store


def test_a_large_value_is_cut_into_chunks_that_join_again():
    records = StateStore("wind.state", 0).put("a#b", LARGE)
    assert [len(record.value) <= CHUNK_BYTES for record in records] == [True] * 3
    np.testing.assert_array_equal(read_back(records).load("a#b")["values"], LARGE["values"])


def test_a_value_that_shrinks_removes_its_spare_chunks_after_a_restart_too():
    first = StateStore("wind.state", 0).put("key", LARGE)
    store = read_back(first)
    store.load("key")
    assert read_back(first + store.put("key", {"small": 1})).load("key") == {"small": 1}


@pytest.mark.parametrize("lost", range(3))
def test_a_lost_chunk_is_noticed(lost):
    records = StateStore("wind.state", 0).put("key", LARGE)
    del records[lost]
    with pytest.raises(StateError, match="damaged"):
        read_back(records).load("key")
