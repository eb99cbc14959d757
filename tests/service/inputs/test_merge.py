"""The order in which several partitions' records go, with no broker and no clock."""

import random
from types import SimpleNamespace

import pytest
from kafka import TopicPartition

from streamwind.network.readings import Reading
from streamwind.service.inputs.merge import IDLE_SECONDS, STALLED_SECONDS, Merge
from streamwind.service.inputs.queue import Entry, Queue


class Partitions:
    def __init__(self, count=2):
        self.merge, self.now = Merge("observations", {"north": 0, "south": 1}), 0
        self.queues = [Queue(TopicPartition("scada", number)) for number in range(count)]
        self.merge.queues = {queue.source: queue for queue in self.queues}

    def fetch(self, number, minutes, network="north"):
        queue = self.queues[number]
        for end in minutes:
            record, reading = SimpleNamespace(offset=queue.position), Reading(0, end, 10, (8, 0, 0))
            queue.append(Entry(record, self.now, network, reading))
            queue.passed, queue.keyed_by_network = 60 * end, False

    def go(self, ends=None, after=0):
        """The minutes of the records that go. By default the broker has no others."""
        self.now += 1
        for number, queue in enumerate(self.queues):
            queue.ends_at(ends[number] if ends else queue.position, self.now)
        self.merge.note_wait(after)
        self.now += 1
        gone = []
        while turn := [entry.content.end for entry in self.merge.turn()]:
            gone += turn
        return gone


@pytest.mark.parametrize("seed", range(20))
def test_a_backlog_goes_in_time_order_however_it_is_split_and_fetched(seed):
    chance, partitions, gone = random.Random(seed), Partitions(3), []
    minutes, logs = [end for end in range(0, 3000, 10) for _ in range(3)], [[], [], []]
    for end in minutes:
        chance.choices(logs, [20, 5, 1])[0].append(end)
    ends = [len(log) for log in logs]
    while any(logs):
        number, count = chance.randrange(3), chance.randint(1, 40)
        partitions.fetch(number, logs[number][:count])
        del logs[number][:count]
        gone += partitions.go(ends)
        assert partitions.merge.caught_up(["north"]) == [] or len(gone) == len(minutes)
    assert gone + partitions.go(ends, after=IDLE_SECONDS) == minutes


def test_a_live_record_waits_for_no_idle_partition_and_a_backlog_waits_once():
    partitions = Partitions()
    partitions.fetch(0, [10, 10])
    assert partitions.go() == [10, 10]
    partitions.fetch(0, [20, 30, 40])
    assert partitions.go() == partitions.go(after=IDLE_SECONDS / 2) == []
    assert partitions.go(after=IDLE_SECONDS / 2) == [20, 30, 40]
    partitions.fetch(0, [50, 60])
    assert partitions.go() == [50, 60]


def test_a_trickle_that_runs_hours_behind_does_not_hold_a_backlog_for_ever():
    partitions, gone = Partitions(), []
    partitions.fetch(0, [300, 310])
    for minute in range(5):
        partitions.fetch(1, [minute])
        gone += partitions.go() + partitions.go(after=IDLE_SECONDS / 3)
    assert {300, 310} < set(gone)


def test_a_partition_with_no_leader_holds_its_own_networks_for_a_while_and_no_others():
    partitions = Partitions()
    partitions.fetch(1, [0])
    partitions.go()
    partitions.fetch(0, [5], "south")
    partitions.fetch(0, [10])
    assert partitions.go([2, None]) == [5]
    assert partitions.merge.caught_up(["north", "south"]) == ["south"]
    assert partitions.go([2, None], after=STALLED_SECONDS) == [10]
    assert partitions.merge.caught_up(["north"]) == ["north"]


def test_one_networks_backlog_does_not_hold_up_anothers_live_record():
    partitions = Partitions()
    partitions.fetch(1, range(0, 1000, 10), "south")
    partitions.fetch(0, [10_000])
    assert partitions.go([1, 5000])[0] == 10_000


def test_a_stray_time_and_a_late_record_leave_the_others_in_order():
    partitions = Partitions()
    partitions.fetch(0, [10, 99_000, 20, 30, 1, 40, 50, 60])
    partitions.fetch(1, [10, 20, 30, 40, 50, 60])
    gone = [end for end in partitions.go() if 1 < end < 99_000]
    assert gone == sorted(gone) and len(gone) == 12
