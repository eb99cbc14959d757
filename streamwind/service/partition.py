"""One partition of observations: where each record goes, and when the work is committed."""

import time
from dataclasses import asdict, dataclass
from typing import Any

from kafka import OffsetAndMetadata, TopicPartition, errors

from streamwind.engine.snapshot import StateError
from streamwind.service import logs, messages
from streamwind.service.batch import Batch
from streamwind.service.clients import TIMEOUT_SECONDS, Clients
from streamwind.service.membership import Assignment, Membership
from streamwind.service.metrics import Metrics
from streamwind.service.observations import BadRecord, Decoder
from streamwind.service.plan import Plan
from streamwind.service.progress import Progress
from streamwind.service.roster import Roster
from streamwind.service.store import Shelf
from streamwind.service.topics import home_partition
from streamwind.state import State

# A backlog is committed after this much work, or this many bytes of records and forecasts.
BATCH_SECONDS = 2.0
BATCH_BYTES = 32 << 20

_FENCED = (errors.CommitFailedError, errors.InvalidProducerEpochError, errors.ProducerFencedError)


class Superseded(Exception):
    """The partition is no longer this worker's, so its uncommitted work is void."""


@dataclass(frozen=True)
class Context:
    """What a worker's partitions share."""

    plan: Plan
    metrics: Metrics
    clients: Clients
    membership: Membership
    decoder: Decoder


def progress_piece(partition: int) -> str:
    return f"partition/{partition}"


class Partition:
    def __init__(
        self, context: Context, assignment: Assignment, producer: Any, shelf: Shelf
    ) -> None:
        self._context, self.producer, self._shelf = context, producer, shelf
        self.number, self.tenure = shelf.partition, assignment.tenures[shelf.partition]
        self.source = TopicPartition(context.plan.topics.observations, self.number)
        self._homes = {n: home_partition(n, assignment.partitions) for n in context.plan.networks}
        self.roster = Roster(context.plan, context.metrics, shelf)
        self.refused = False
        """Whether its stored progress is unusable, so that none of it is read."""
        self.position = 0
        self._progress = Progress(0)
        self._begin()

    def restore(self, shelves: list[Shelf], first_offset: int) -> None:
        """Resume from the state topic. `first_offset` serves where that has no progress."""
        networks = [name for name, home in self._homes.items() if home == self.number]
        try:
            stored = self._shelf.take(progress_piece(self.number))
        except StateError as error:
            self.refused = True
            for name in networks:
                self.roster.halt(name, error)
            return
        for name in networks:
            self.roster.restore(name, [self._shelf, *shelves], self._context.clients.stop)
        progress = Progress(**stored) if stored else Progress(first_offset)
        self._progress = progress.among(self._homes)
        self.position = self._progress.start(self.roster.halted)
        # The last commit may have come between two hours that were due at once.
        for name in networks:
            self._close_hours(name, time.time(), caught_up=False)

    def take(self, record: Any) -> None:
        if record.offset < self.position:
            return  # fetched again after a seek
        now = time.time()
        self.position = record.offset + 1
        if record.value is None:
            self._batch.tombstones += self._progress.needs(record.offset)
            return
        self._bytes += len(record.value)
        try:
            name, reading = self._context.decoder.decode(record.value, record.key, now)
        except BadRecord as fault:
            if self._progress.needs(record.offset):
                self._batch.refuse(fault.reason, str(fault), messages.origin(record))
            return
        if not self._progress.needs(record.offset, name):
            return
        if self._homes[name] != self.number:
            self._batch.forward(record.value, name, self._homes[name])
        elif stream := self.roster.streams.get(name):
            with self.roster.isolating(name):
                stream.take(reading, messages.origin(record), now)
            self._close_hours(name, now, caught_up=False)

    def catch_up(self, now: float) -> None:
        """Act on the knowledge that no record was waiting at `now`."""
        for name, stream in list(self.roster.streams.items()):
            was_backfill = stream.backfill
            self._close_hours(name, now, caught_up=True)
            if self._context.clients.stop.is_set():
                return
            if name in self.roster.streams:
                with self.roster.isolating(name):
                    stream.catch_up(now)
            if was_backfill != stream.backfill and not stream.outbox.changed:
                self._context.metrics.committed(stream.engine, stream.backfill)
        self.commit()

    def skip_to(self, first: int) -> None:
        """Go on from the partition's first offset, since `position` is no longer in it."""
        place: State = {"partition": self.number, "offset": self.position, "first_offset": first}
        if first > self.position:
            self._batch.lost += first - self.position
            message = f"retention removed up to {first - self.position} unread records"
            action = f"those readings are lost; lengthen the retention of {self.source.topic}"
            logs.error("records_lost", message, action, **place)
        else:
            self._progress = Progress(first)
            message = "the stored offset is out of range, so the partition is read from its start"
            action = f"find out who truncated or recreated {self.source.topic}"
            logs.error("offset_out_of_range", message, action, **place)
        self.position = first

    def commit_if_full(self) -> None:
        if self._bytes > BATCH_BYTES or time.monotonic() > self._begun + BATCH_SECONDS:
            self.commit()

    def commit(self) -> None:
        batch = self._batch
        self.roster.collect(batch)
        progress = self._progress.after(self.position, self.roster.halted)
        if batch.records or progress != self._progress:
            batch.records += self._shelf.put(progress_piece(self.number), asdict(progress))
            offsets = {self.source: OffsetAndMetadata(progress.offset)}
            self._context.clients.call(self._transact, batch, offsets)
            self._progress = progress
            batch.report(self._context.metrics)
        self._begin()

    def _transact(self, batch: Batch, offsets: dict[Any, Any]) -> None:
        assignment = self._context.membership.current(TIMEOUT_SECONDS)
        if assignment is None or assignment.tenures.get(self.number) != self.tenure:
            raise Superseded
        try:
            batch.commit(self.producer, offsets, assignment.group)
        except _FENCED as error:
            raise Superseded from error

    def _begin(self) -> None:
        self._batch = Batch(self._context.plan.topics)
        self._begun, self._bytes = time.monotonic(), 0

    def _close_hours(self, name: str, now: float, caught_up: bool) -> None:
        while (stream := self.roster.streams.get(name)) and not self._context.clients.stop.is_set():
            with self.roster.isolating(name):
                before = len(stream.outbox.forecasts)
                if not stream.close_hour(now, caught_up):
                    return
                self._bytes += sum(map(len, stream.outbox.forecasts[before:]))
            self._context.metrics.heartbeat()
            self.commit_if_full()
