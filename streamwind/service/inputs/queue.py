"""One input partition's records that have been fetched and decoded, and wait their turn."""

import math
from collections import deque
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from kafka import TopicPartition

from streamwind.network import Run
from streamwind.network.readings import INTERVAL, Reading
from streamwind.network.runs import known_at
from streamwind.service.records.decoding import BadRecord

NEIGHBOURS = 5  # records that vouch for the time of the one before them; set by hand


@dataclass(slots=True)
class Entry:
    """With no content, the record is not for this worker, and only its offset matters."""

    record: Any
    fetched_at: float
    network: str = ""
    content: Reading | Run | BadRecord | None = None
    home: int = -1
    """The partition of observations whose transaction deals with it."""

    @property
    def time(self) -> float:
        """In seconds. A run precedes the readings of its moment, as it does in a replay."""
        if self.content is None or isinstance(self.content, BadRecord):
            return -math.inf
        return known_at(self.content) - 0.5 * isinstance(self.content, Run)

    @property
    def series(self) -> tuple[str, bool]:
        """A network's readings are one series, and its runs another."""
        return self.network, isinstance(self.content, Run)


@dataclass
class Queue:
    source: TopicPartition
    only: str | None = None
    """The one network that it is configured to hold, if there is such."""
    entries: deque[Entry] = field(default_factory=deque)
    position: int = 0
    """The next offset to decode."""
    blocked: bool = False
    """Whether the record there waits for its schema."""
    end: int | None = None
    """How far it could be read when the broker was last asked, if it had a leader."""
    read_until: float = -math.inf
    """All that it held at this moment, by the monotonic clock, has been decoded."""
    passed: float = -math.inf
    """The time of its last record."""
    networks: dict[str, tuple[float, float]] = field(default_factory=dict)
    """Those that it has held: each one's time when it last moved on, and `awaited_seconds` then."""
    keyed_by_network: bool | None = None
    """Whether it has held only its own networks' records, under their names; None before any."""
    stalled_seconds: float = 0.0
    """For how long it has given none of its unread records."""
    unfetched_seconds: float = 0.0
    """The same, but only while its leader has answered and no schema was awaited."""
    awaited_seconds: float = 0.0
    """For how long in all it has had nothing more to read, while a backlog waited for that."""
    _newest: dict[tuple[str, bool], Entry] = field(default_factory=dict)
    _ends: deque[tuple[float, int]] = field(default_factory=lambda: deque(maxlen=100))

    def restart(self, position: int) -> None:
        self.entries.clear()
        self._newest.clear()
        self._ends.clear()
        self.position, self.blocked, self.unfetched_seconds = position, False, 0.0
        self.read_until = self.passed = -math.inf

    def append(self, entry: Entry) -> None:
        self.entries.append(entry)
        if entry.time > -math.inf:
            self._newest[entry.series] = entry
            moved_on_at, _ = self.networks.get(entry.network, (-math.inf, 0))
            if abs(entry.time - moved_on_at) >= 60 * INTERVAL:
                self.networks[entry.network] = entry.time, self.awaited_seconds
        self.move_to(entry.record.offset + 1)

    def pop(self) -> Entry:
        entry = self.entries.popleft()
        if self._newest.get(entry.series) is entry:
            del self._newest[entry.series]
        return entry

    def move_to(self, position: int) -> None:
        if position > self.position:
            self.position, self.stalled_seconds, self.unfetched_seconds = position, 0.0, 0.0
        while self._ends and self._ends[0][1] <= self.position:
            self.read_until, self.stalled_seconds = self._ends.popleft()[0], 0.0

    def ends_at(self, end: int | None, asked_at: float) -> None:
        self.end = end
        if end is not None:
            self._ends.append((asked_at, end))
            self.move_to(self.position)

    @property
    def at_end(self) -> bool:
        return self.end is not None and self.end <= self.position

    @property
    def time(self) -> float:
        """Its first record's, unless two that follow are earlier: a fast clock holds none up."""
        first, *following = (entry.time for entry in islice(self.entries, 1 + NEIGHBOURS))
        earliest = sorted(time for time in following if time > -math.inf)[:2]
        return min(first, max(earliest, default=first))

    @property
    def reach(self) -> float:
        """The seconds from its first record to the last of the same series that waits."""
        first = self.entries[0]
        return self._newest[first.series].time - first.time

    def idle_seconds(self, network: str) -> float:
        """Waited in vain for the network's next interval. A live trickle doesn't renew the wait."""
        return self.awaited_seconds - self.networks.get(network, (0, 0))[1]

    def holds(self, network: str) -> bool:
        return (network, False) in self._newest or (network, True) in self._newest
