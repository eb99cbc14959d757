"""One partition of observations: where each record goes, and when a transaction is due."""

import time
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

from kafka import OffsetAndMetadata, TopicPartition

from streamwind.engine.snapshot import StateError
from streamwind.service.batch import Batch
from streamwind.service.job import Job
from streamwind.service.kafka import transaction
from streamwind.service.kafka.checkpoint import Checkpoint
from streamwind.service.kafka.clients import TIMEOUT_SECONDS, Clients
from streamwind.service.kafka.cursor import Cursor
from streamwind.service.kafka.group import Assignment, Membership
from streamwind.service.kafka.offsets import Logs
from streamwind.service.kafka.state_store import StateStore, checkpoint_key
from streamwind.service.kafka.topics import partition_for
from streamwind.service.metrics import Metrics
from streamwind.service.records import encoding
from streamwind.service.records.decoding import BadRecord, Decoder
from streamwind.service.records.runs import decode_record
from streamwind.service.supervisor import Supervisor
from streamwind.service.warm_up import WarmUps

# A backlog is committed after this much work, or this many bytes of records and forecasts.
# Set by hand, to bound the work that a crash undoes and the memory that a batch holds.
BATCH_SECONDS = 2.0
BATCH_BYTES = 32 << 20


@dataclass(frozen=True)
class Context:
    """What a worker's partitions share."""

    job: Job
    metrics: Metrics
    clients: Clients
    membership: Membership
    logs: Logs
    decoder: Decoder
    warm_ups: WarmUps
    status_id: str | None
    """The status topic's id, if it may be written."""


class Partition:
    def __init__(
        self, context: Context, assignment: Assignment, producer: Any, store: StateStore
    ) -> None:
        self._context, self.producer, self._store = context, producer, store
        self.number = store.partition
        self._ownership_epoch = assignment.ownership_epochs[self.number]
        source = TopicPartition(context.job.topics.observations, self.number)
        self.cursor = Cursor(source, context.logs)
        count = assignment.partitions
        self._partition_of = {name: partition_for(name, count) for name in context.job.networks}
        self.supervisor = Supervisor(
            context.job, context.metrics, store, context.warm_ups, context.status_id
        )
        self.refused = False
        """Whether its stored checkpoint is unusable, so that none of it is read."""
        self._begin()

    def is_held_in(self, assignment: Assignment) -> bool:
        """Whether this worker still has the partition, and no other can have had it meanwhile."""
        return assignment.ownership_epochs.get(self.number) == self._ownership_epoch

    def restore(self, stores: list[StateStore], first_offset: Callable[[Any], int]) -> None:
        """Resume from the state topic. `first_offset` serves where that has no checkpoint."""
        networks = [name for name, number in self._partition_of.items() if number == self.number]
        try:
            stored = self._store.load(checkpoint_key(self.number))
        except StateError as error:
            self.refused = True
            for name in networks:
                self.supervisor.halt(name, error)
            return
        for name in networks:
            self.supervisor.restore(name, [self._store, *stores])
        checkpoint = (
            Checkpoint(**stored) if stored else Checkpoint(first_offset(self.cursor.source))
        )
        self.cursor.resume(checkpoint.among(self._partition_of), self.supervisor.waiting)
        # The last commit may have come between two hours that were due at once.
        for name in networks:
            self._close_due(name, time.time(), caught_up=False)

    def finish_warm_ups(self) -> bool:
        """Start the networks that have learned their history, and go back for their records."""
        if names := self.supervisor.warmed_up():
            self.commit()
            for name in names:
                self.supervisor.finish_warm_up(name)
            self.cursor.position = self.cursor.checkpoint.start(self.supervisor.waiting)
        return bool(names)

    def take(self, record: Any) -> None:
        if not self.cursor.advance(record):
            return
        now, checkpoint = time.time(), self.cursor.checkpoint
        if record.value is None:
            self._batch.tombstones += checkpoint.needs(record.offset)
            return
        self._bytes += len(record.value)
        try:
            name, reading = decode_record(self._context.decoder, record.value, record.key, now)
        except BadRecord as fault:
            if checkpoint.needs(record.offset):
                self._batch.dead_letter(fault.reason, str(fault), encoding.origin(record))
            return
        if not checkpoint.needs(record.offset, name):
            return
        if self._partition_of[name] != self.number:
            self._batch.forward(record.value, name, self._partition_of[name])
        elif stream := self.supervisor.streams.get(name):
            with self.supervisor.isolating(name):
                stream.take(reading, encoding.origin(record), now)
            self._close_due(name, now, caught_up=False)

    def catch_up(self, now: float) -> None:
        """Act on the knowledge that no record was waiting at `now`."""
        for name, stream in list(self.supervisor.streams.items()):
            was_backfill = stream.backfill
            self._close_due(name, now, caught_up=True)
            if self._context.clients.stop.is_set():
                return
            if name in self.supervisor.streams:
                with self.supervisor.isolating(name):
                    stream.catch_up(now)
            if was_backfill != stream.backfill and not stream.uncommitted.changed:
                self._context.metrics.committed(stream.engine, stream.backfill)
        self.commit()

    def recover_position(self) -> None:
        self._batch.lost += self.cursor.recover()

    def commit_if_full(self) -> None:
        if self._bytes > BATCH_BYTES or time.monotonic() > self._begun + BATCH_SECONDS:
            self.commit()

    def commit(self) -> None:
        batch = self._batch
        self.supervisor.collect(batch)
        checkpoint = self.cursor.reached(self.supervisor.waiting)
        if batch.records or checkpoint != self.cursor.checkpoint:
            batch.records += self._store.put(checkpoint_key(self.number), asdict(checkpoint))
            offsets = {self.cursor.source: OffsetAndMetadata(checkpoint.offset)}
            self._context.clients.call(self._transact, batch, offsets)
            self.cursor.checkpoint = checkpoint
            batch.report(self._context.metrics)
        self._begin()

    def _transact(self, batch: Batch, offsets: dict[Any, Any]) -> None:
        assignment = self._context.membership.current(TIMEOUT_SECONDS)
        if assignment is None or not self.is_held_in(assignment):
            raise transaction.Fenced
        transaction.commit(self.producer, batch.records, offsets, assignment.group)

    def _begin(self) -> None:
        self._batch = Batch(self._context.job.topics)
        self._begun, self._bytes = time.monotonic(), 0

    def _close_due(self, name: str, now: float, caught_up: bool) -> None:
        stop = self._context.clients.stop
        while (stream := self.supervisor.streams.get(name)) and not stop.is_set():
            with self.supervisor.isolating(name):
                before = len(stream.uncommitted.forecasts)
                if not stream.close_next(now, caught_up):
                    return
                self._bytes += sum(map(len, stream.uncommitted.forecasts[before:]))
            self._context.metrics.heartbeat()
            if stream.uncommitted.alerts and not stream.backfill:
                self.commit()  # a page must not wait for the refit that may come next
            self.commit_if_full()
