"""One partition of observations: its networks' records, and when a transaction is due."""

import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from kafka import TopicPartition

from streamwind.service.batch import Batch
from streamwind.service.inputs.inheritance import Inheritance
from streamwind.service.inputs.positions import Positions
from streamwind.service.inputs.queue import Entry
from streamwind.service.job import Job
from streamwind.service.kafka import transaction
from streamwind.service.kafka.clients import TIMEOUT_SECONDS, Clients
from streamwind.service.kafka.group import Assignment, Membership
from streamwind.service.kafka.offsets import Logs
from streamwind.service.kafka.state_store import StateStore, checkpoint_key
from streamwind.service.metrics import Metrics
from streamwind.service.records import encoding
from streamwind.service.records.decoding import BadRecord
from streamwind.service.supervisor import Supervisor
from streamwind.service.warm_up import WarmUps

# A backlog is committed after this much work, or this many bytes of records and forecasts.
# Set by hand, to bound the work that a crash undoes and the memory that a batch holds.
BATCH_SECONDS = 2.0
BATCH_BYTES = 32 << 20
BATCH_NETWORKS = 10  # that have closed an hour, since each adds megabytes of state
# Having only passed over other partitions' records is committed this seldom. Set by hand.
PASSED_SECONDS = 30.0


@dataclass(frozen=True)
class Context:
    """What a worker's partitions share."""

    job: Job
    metrics: Metrics
    clients: Clients
    membership: Membership
    logs: Logs
    warm_ups: WarmUps
    status_id: str | None
    """The status topic's id, if it may be written."""


class Partition:
    def __init__(
        self,
        context: Context,
        assignment: Assignment,
        producer: Any,
        store: StateStore,
        sources: Collection[TopicPartition],
    ) -> None:
        self._context, self.producer, self._store = context, producer, store
        self.number = store.partition
        self._ownership_epoch = assignment.ownership_epochs[self.number]
        self.own = TopicPartition(context.job.topics.observations, self.number)
        self.positions = Positions(self.own, sources, context.logs)
        self._homes: Mapping[str, int] = {}
        self._departed: set[str] = set()
        self._committed_at = time.monotonic()
        self.supervisor = Supervisor(
            context.job, context.metrics, store, context.warm_ups, context.status_id
        )
        self.refused = False
        """Whether its stored checkpoint is unusable, so that none of it is read."""
        self._begin()

    def is_held_in(self, assignment: Assignment) -> bool:
        """Whether this worker still has the partition, and no other can have had it meanwhile."""
        return assignment.ownership_epochs.get(self.number) == self._ownership_epoch

    @property
    def _waiting(self) -> set[str]:
        return self.supervisor.waiting | self._departed

    def restore(self, inheritance: Inheritance, homes: Mapping[str, int]) -> None:
        """Resume from the state topic. `homes` has each network's partition."""
        self._homes, self._departed = homes, inheritance.departed
        networks = [name for name, number in homes.items() if number == self.number]
        if inheritance.error:
            self.refused = True
            for name in networks:
                self.supervisor.halt(name, inheritance.error)
            return
        for name in networks:
            self.supervisor.restore(name, inheritance.stores)
        known = [*networks, *self._departed]
        checkpoints = {source: c.among(known) for source, c in inheritance.checkpoints.items()}
        self.positions.resume(checkpoints, self._waiting)
        # The last commit may have come between two hours that were due at once.
        for name in networks:
            self._close_due(name, time.time(), caught_up=False)

    def finish_warm_ups(self) -> bool:
        """Start the networks that have learned their history, and go back for their records."""
        if names := self.supervisor.warmed_up():
            self.commit(everything=True)
            for name in names:
                self.supervisor.finish_warm_up(name)
            self.positions.go_back(self._waiting)
        return bool(names)

    def take(self, entry: Entry) -> None:
        record, name, now = entry.record, entry.network, time.time()
        cursor = self.positions.cursors[record.topic, record.partition]
        stream = self.supervisor.streams.get(name)
        needed = cursor.checkpoint.needs(record.offset, name if stream else "")
        if not cursor.advance(record) or not needed:
            return
        if entry.content is None:
            self._batch.tombstones += record.value is None
            return
        self._bytes += len(record.value)
        if isinstance(content := entry.content, BadRecord):
            self._batch.dead_letter(content.reason, str(content), encoding.origin(record))
        elif self._homes[name] != self.number:  # under another network's name, so its own skips it
            self._batch.forward(record.value, name, self._homes[name])
        elif stream:
            self._batch.forwarded += record.topic == self.own.topic and cursor.source != self.own
            with self.supervisor.isolating(name):
                stream.take(content, encoding.origin(record), now)
            self._close_due(name, now, caught_up=False)

    def catch_up(self, names: Collection[str], now: float) -> None:
        """Act on the knowledge that no record of these networks was waiting at `now`."""
        streams = self.supervisor.streams
        urgent = len(names) == len(streams)
        for name, stream in [(name, streams[name]) for name in names]:
            was_backfill = stream.backfill
            self._close_due(name, now, caught_up=True)
            if self._context.clients.stop.is_set():
                return
            if name in streams:
                with self.supervisor.isolating(name):
                    stream.catch_up(now)
            urgent |= stream.uncommitted.changed
            if was_backfill != stream.backfill and not stream.uncommitted.changed:
                self._context.metrics.committed(stream.engine, stream.backfill)
        if urgent:
            self.commit()

    def commit_if_full(self) -> None:
        networks = sum(stream.uncommitted.learned for stream in self.supervisor.streams.values())
        full = self._bytes > BATCH_BYTES or networks >= BATCH_NETWORKS
        if full or time.monotonic() > self._begun + BATCH_SECONDS:
            self.commit()

    def commit(self, everything: bool = False) -> None:
        batch, positions = self._batch, self.positions
        self.supervisor.collect(batch)
        moved = positions.moved(self._waiting)
        everything |= time.monotonic() > self._committed_at + PASSED_SECONDS
        if batch.records or (moved and everything) or moved.keys() & positions.kept:
            batch.records += self._store.put(
                checkpoint_key(self.number), positions.export_state(moved)
            )
            self._context.clients.call(self._transact, batch, positions.group_offsets(moved))
            batch.lost = positions.committed(moved)
            self._committed_at = time.monotonic()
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
