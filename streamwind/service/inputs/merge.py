"""Which queue's record goes next, so that each network takes its records in event time.

A record waits for every other partition that may have an earlier one of its network. A partition
with nothing to read is waited for only by a backlog, and only for a while. So a live feed is never
held, and neither is a network by the backlog of a partition that has nothing for it.
"""

import math
from collections.abc import Collection, Iterator, Mapping

from kafka import TopicPartition

from streamwind.network.readings import INTERVAL
from streamwind.service.inputs.queue import Entry, Queue

# Set by hand: for a producer that sends a backlog to one partition a little after another.
IDLE_SECONDS = 3.0
# For records that cannot be read. A stock cluster replaces a dead leader in about 10 s.
STALLED_SECONDS = 15.0
TURN = 50  # records that one queue gives before the next has its turn; set by hand


class Merge:
    def __init__(self, observations: str, homes: Mapping[str, int]) -> None:
        self._observations, self._homes = observations, homes
        self.queues: dict[TopicPartition, Queue] = {}
        self._reached: dict[str, float] = {}
        """The time of each network's last record."""
        self._awaited: set[TopicPartition] = set()

    def turn(self) -> Iterator[Entry]:
        """Some of each queue's records that need not wait; none only if all must."""
        self._awaited.clear()
        for queue in self.queues.values():
            for _ in range(TURN):
                if not queue.entries or not self._may_go(queue):
                    break
                yield queue.pop()

    def note_wait(self, seconds: float) -> None:
        """All idle partitions are waited for together, or their limits would add up."""
        awaited = [self.queues[source] for source in self._awaited & self.queues.keys()]
        awaiting = any(queue.at_end and not queue.entries for queue in awaited)
        for queue in self.queues.values():
            stalled = not queue.at_end and not queue.entries
            queue.stalled_seconds += seconds * stalled
            readable = stalled and queue.end is not None and not queue.blocked
            queue.unfetched_seconds = (queue.unfetched_seconds + seconds) * readable
            queue.awaited_seconds += seconds * (queue.at_end and awaiting)

    def caught_up(self, networks: Collection[str]) -> list[str]:
        """Those for which no record waits, as of the broker's last word."""
        behind = [queue for queue in self.queues.values() if queue.entries or not queue.at_end]
        return [name for name in networks if not any(self._owes(q, name) for q in behind)]

    def _may_go(self, queue: Queue) -> bool:
        entry = queue.entries[0]
        if entry.time == -math.inf:
            return True
        time = queue.time
        if time != (reached := self._reached.get(entry.network, -math.inf)):
            backlog = time > reached and queue.reach >= 60 * INTERVAL  # a late record makes none
            others = (other for other in self.queues.values() if other is not queue)
            if awaited := [o.source for o in others if self._precedes(o, entry, time, backlog)]:
                self._awaited.update(awaited)
                return False
        self._reached[entry.network] = time
        return True

    def _precedes(self, other: Queue, entry: Entry, time: float, backlog: bool) -> bool:
        """Whether another queue may yet give the entry's network a record from before `time`."""
        feeds = self._feeds(other, entry.network)
        if not feeds and not (backlog and self._may_feed(other, entry.network)):
            return False
        if other.entries:
            return other.time < time
        if other.passed >= time:
            return False
        if other.blocked:
            limit = STALLED_SECONDS if entry.network in other.networks else IDLE_SECONDS
            return backlog and other.stalled_seconds < limit
        if other.read_until < entry.fetched_at:
            return other.stalled_seconds < STALLED_SECONDS
        return backlog and other.idle_seconds(entry.network) < IDLE_SECONDS

    def _owes(self, queue: Queue, network: str) -> bool:
        if queue.holds(network):
            return True
        if queue.at_end or queue.blocked:
            return False
        if queue.source == (self._observations, self._homes[network]):
            return True
        return self._feeds(queue, network) and queue.stalled_seconds < STALLED_SECONDS

    def _feeds(self, queue: Queue, network: str) -> bool:
        """Whether it is known to hold the network's records, or has yet to show what it holds."""
        if network in queue.networks:
            return True
        promising = queue.end is not None or queue.source.topic != self._observations
        return queue.keyed_by_network is None and promising and self._may_feed(queue, network)

    def _may_feed(self, queue: Queue, network: str) -> bool:
        if queue.keyed_by_network:
            return queue.source.partition == self._homes[network]
        return queue.only in (None, network)
