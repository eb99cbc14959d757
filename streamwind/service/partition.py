"""One partition of observations: where each record goes, and when a transaction is due."""

import time
from dataclasses import asdict, dataclass
from typing import Any

from kafka import OffsetAndMetadata, TopicPartition

from streamwind.engine.snapshot import StateError
from streamwind.service import logs
from streamwind.service.batch import Batch
from streamwind.service.job import Job
from streamwind.service.kafka import transaction
from streamwind.service.kafka.checkpoint import Checkpoint
from streamwind.service.kafka.clients import TIMEOUT_SECONDS, Clients
from streamwind.service.kafka.group import Assignment, Membership
from streamwind.service.kafka.state_store import StateStore, checkpoint_key
from streamwind.service.kafka.topics import partition_for
from streamwind.service.metrics import Metrics
from streamwind.service.records import encoding
from streamwind.service.records.decoding import BadRecord, Decoder
from streamwind.service.supervisor import Supervisor
from streamwind.state import State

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
    decoder: Decoder


class Partition:
    def __init__(
        self, context: Context, assignment: Assignment, producer: Any, store: StateStore
    ) -> None:
        self._context, self.producer, self._store = context, producer, store
        self.number = store.partition
        self._ownership_epoch = assignment.ownership_epochs[self.number]
        self.source = TopicPartition(context.job.topics.observations, self.number)
        count = assignment.partitions
        self._partition_of = {name: partition_for(name, count) for name in context.job.networks}
        self.supervisor = Supervisor(context.job, context.metrics, store)
        self.refused = False
        """Whether its stored checkpoint is unusable, so that none of it is read."""
        self.position = 0
        self._checkpoint = Checkpoint(0)
        self._begin()

    def is_held_in(self, assignment: Assignment) -> bool:
        """Whether this worker still has the partition, and no other can have had it meanwhile."""
        return assignment.ownership_epochs.get(self.number) == self._ownership_epoch

    def restore(self, stores: list[StateStore], first_offset: int) -> None:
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
            self.supervisor.restore(name, [self._store, *stores], self._context.clients.stop)
        checkpoint = Checkpoint(**stored) if stored else Checkpoint(first_offset)
        self._checkpoint = checkpoint.among(self._partition_of)
        self.position = self._checkpoint.start(self.supervisor.halted)
        # The last commit may have come between two hours that were due at once.
        for name in networks:
            self._close_due(name, time.time(), caught_up=False)

    def take(self, record: Any) -> None:
        if record.offset < self.position:
            return  # fetched again after a seek
        now = time.time()
        self.position = record.offset + 1
        if record.value is None:
            self._batch.tombstones += self._checkpoint.needs(record.offset)
            return
        self._bytes += len(record.value)
        try:
            name, reading = self._context.decoder.decode(record.value, record.key, now)
        except BadRecord as fault:
            if self._checkpoint.needs(record.offset):
                self._batch.dead_letter(fault.reason, str(fault), encoding.origin(record))
            return
        if not self._checkpoint.needs(record.offset, name):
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

    def skip_to(self, first: int) -> None:
        """Go on from the partition's first offset, since `position` is no longer in it."""
        place: State = {"partition": self.number, "offset": self.position, "first_offset": first}
        if first > self.position:
            self._batch.lost += first - self.position
            message = f"retention removed up to {first - self.position} unread records"
            action = f"those readings are lost; lengthen the retention of {self.source.topic}"
            logs.error("records_lost", message, action, **place)
        else:
            self._checkpoint = Checkpoint(first)
            message = "the stored offset is out of range, so the partition is read from its start"
            action = f"find out who truncated or recreated {self.source.topic}"
            logs.error("offset_out_of_range", message, action, **place)
        self.position = first

    def commit_if_full(self) -> None:
        if self._bytes > BATCH_BYTES or time.monotonic() > self._begun + BATCH_SECONDS:
            self.commit()

    def commit(self) -> None:
        batch = self._batch
        self.supervisor.collect(batch)
        checkpoint = self._checkpoint.after(self.position, self.supervisor.halted)
        if batch.records or checkpoint != self._checkpoint:
            batch.records += self._store.put(checkpoint_key(self.number), asdict(checkpoint))
            offsets = {self.source: OffsetAndMetadata(checkpoint.offset)}
            self._context.clients.call(self._transact, batch, offsets)
            self._checkpoint = checkpoint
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
            self.commit_if_full()
