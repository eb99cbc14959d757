from dataclasses import replace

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


def versions(count):
    """A large state of which a window slides, a little changes, and most stays."""
    rng = np.random.default_rng(0)
    fixed, series = rng.random(20_000), rng.random(5000 + count)
    return [
        {"window": series[n : n + 5000], "fresh": rng.random(1000), "fixed": fixed, "hour": n}
        for n in range(count)
    ]


def test_only_what_changed_is_written_and_every_version_reads_back():
    store, log, sizes = StateStore("wind.state", 0), [], []
    for state in versions(100):
        log += (records := store.put("key", state))
        sizes.append(sum(len(record.value or b"") for record in records))
        if state["hour"] % 9 == 0:
            np.testing.assert_equal(read_back(log).load("key"), state)
    assert np.median(sizes) < 9000 and sizes[0] > 200_000
    kept = {record.key: record.value for record in log}
    assert sum(len(value or b"") for value in kept.values()) < 4 * sizes[0]


def test_a_successor_starts_afresh_and_leaves_no_delta_behind():
    first, second, third = versions(3)
    store = StateStore("wind.state", 0)
    log = store.put("key", first) + store.put("key", second)
    successor = read_back(log)
    successor.load("key")
    np.testing.assert_equal(read_back(log + successor.put("key", third)).load("key"), third)


def test_a_lost_or_spoilt_delta_is_noticed():
    store = StateStore("wind.state", 0)
    full, second, third = (store.put("key", state) for state in versions(3))
    spoilt = [replace(second[0], value=second[0].value[:-9] + bytes(9))]
    for log in (full + spoilt, [*full, replace(second[0], value=b"x")], third):
        with pytest.raises(StateError, match="damaged"):
            read_back(log).load("key")
