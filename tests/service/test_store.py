import numpy as np
import pytest

from streamwind.engine.snapshot import StateError
from streamwind.service.store import CHUNK_BYTES, Shelf

LARGE = {"values": np.arange(CHUNK_BYTES // 3)}


def read_back(records):
    shelf = Shelf("wind.state", 0)
    for record in records:
        name, _, index = record.key.decode().rpartition("#")
        shelf.note(name, int(index), record.value)
    return shelf


def test_a_large_piece_is_cut_into_chunks_that_join_again():
    records = Shelf("wind.state", 0).put("a#b", LARGE)
    assert [len(record.value) <= CHUNK_BYTES for record in records] == [True] * 3
    np.testing.assert_array_equal(read_back(records).take("a#b")["values"], LARGE["values"])


def test_a_piece_that_shrinks_removes_its_spare_chunks_after_a_restart_too():
    first = Shelf("wind.state", 0).put("piece", LARGE)
    shelf = read_back(first)
    shelf.take("piece")
    assert read_back(first + shelf.put("piece", {"small": 1})).take("piece") == {"small": 1}


@pytest.mark.parametrize("lost", range(3))
def test_a_lost_chunk_is_noticed(lost):
    records = Shelf("wind.state", 0).put("piece", LARGE)
    del records[lost]
    with pytest.raises(StateError, match="damaged"):
        read_back(records).take("piece")
