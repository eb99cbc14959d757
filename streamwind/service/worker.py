"""One connection's worth of a worker: it follows the group, reads, and hands records out."""

import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from kafka import IsolationLevel, OffsetSpec, TopicPartition, errors

from streamwind.errors import InputError
from streamwind.service import logs
from streamwind.service.job import Job
from streamwind.service.kafka.clients import Clients
from streamwind.service.kafka.group import Assignment, Membership
from streamwind.service.kafka.state_store import (
    StateReader,
    StateStore,
    checkpoint_key,
    network_keys,
)
from streamwind.service.kafka.topics import partition_for
from streamwind.service.kafka.transaction import Fenced
from streamwind.service.metrics import Metrics
from streamwind.service.partition import Context, Partition
from streamwind.service.records.decoding import Decoder

POLL_SECONDS = 0.2  # how soon an idle worker looks at the clock and the group; set by hand
# Small, so that one partition's backlog doesn't keep the others waiting. Set by hand.
FETCH_BYTES = 64 * 1024
# An election or a broker's restart is waited out; after this long, the worker connects afresh.
RECONNECT_AFTER_SECONDS = 20.0  # set by hand


class Worker:
    """Any `KafkaError` from `run` leaves nothing half done: a new worker resumes from the state."""

    def __init__(self, job: Job, metrics: Metrics, clients: Clients) -> None:
        self._job, self._metrics, self._clients = job, metrics, clients
        self._admin = clients.admin()
        clients.call(job.topics.create, self._admin)
        clients.call(job.topics.check_state, self._admin)
        self._consumer = clients.consumer(
            auto_offset_reset="none", max_partition_fetch_bytes=FETCH_BYTES
        )
        membership = Membership(clients, job.topics.observations)
        self._context = Context(job, metrics, clients, membership, Decoder(job.networks.values()))
        self._partitions: dict[int, Partition] = {}
        self._answered = time.monotonic()

    def run(self) -> None:
        try:
            while not self._clients.stop.is_set():
                self._metrics.heartbeat()
                if assignment := self._context.membership.current(POLL_SECONDS):
                    self._follow(assignment)
                    self._read()
                self._catch_up(stable=assignment is not None)
                self._refuse_if_nothing_runs()
            for partition in self._reading():
                with self._released_if_fenced(partition):
                    partition.commit()
        finally:
            self._context.membership.leave()
            for partition in self._partitions.values():
                partition.supervisor.release()

    def _follow(self, assignment: Assignment) -> None:
        for partition in list(self._partitions.values()):
            if not partition.is_held_in(assignment):
                self._release(partition)
        if gained := sorted(assignment.ownership_epochs.keys() - self._partitions.keys()):
            self._take_over(assignment, gained)
            self._refuse_if_nothing_runs()
            self._assign()

    def _take_over(self, assignment: Assignment, numbers: list[int]) -> None:
        # Fence each partition's last owner first: its state can't change after that.
        prefix, call = self._job.service.kafka.topic_prefix, self._clients.call
        producers = {n: self._clients.producer(transactional_id=f"{prefix}-{n}") for n in numbers}
        count = call(self._job.topics.grow_state, self._admin, assignment.partitions)
        for producer in producers.values():
            call(producer.init_transactions)
        stores = self._read_stores(assignment, numbers, count)
        firsts = self._offsets(numbers, OffsetSpec.EARLIEST)
        group = self._clients.settings.group
        for source, committed in call(self._admin.list_group_offsets, group)[group].items():
            if source.topic == self._job.topics.observations and committed.offset >= 0:
                firsts[source.partition] = committed.offset
        for number in numbers:
            partition = Partition(self._context, assignment, producers[number], stores[number][0])
            self._partitions[number] = partition
            logs.info("partition_assigned", "restoring its networks", partition=number)
            with self._released_if_fenced(partition):
                partition.restore(stores[number][1:], firsts[number])

    def _read_stores(
        self, assignment: Assignment, numbers: list[int], count: int
    ) -> dict[int, list[StateStore]]:
        """Each partition's own store, then those where added partitions left its networks."""
        topic, heartbeat = self._job.topics.state, self._metrics.heartbeat
        reader = StateReader(self._clients, self._admin, topic, heartbeat)
        keys = [
            (number, network_keys(name))
            for name in self._job.networks
            if (number := partition_for(name, assignment.partitions)) in numbers
        ]
        wanted = {key for _, pair in keys for key in pair}
        own = reader.read(numbers, wanted | set(map(checkpoint_key, numbers)))
        absent = {key for n, pair in keys if not any(k in own[n] for k in pair) for key in pair}
        others = list(reader.read(range(count), absent).values()) if absent else []
        return {number: [own[number], *others] for number in numbers}

    def _release(self, partition: Partition) -> None:
        del self._partitions[partition.number]
        partition.supervisor.release()
        self._clients.close(partition.producer)
        self._assign()
        logs.info("partition_released", "no longer reading", partition=partition.number)

    def _assign(self) -> None:
        self._consumer.assign([partition.source for partition in self._reading()])
        for partition in self._reading():
            self._consumer.seek(partition.source, partition.position)

    def _read(self) -> None:
        if not self._reading():
            self._clients.stop.wait(POLL_SECONDS)
            return
        try:
            polled = self._consumer.poll(timeout_ms=1000 * POLL_SECONDS)
        except errors.OffsetOutOfRangeError:
            self._recover_positions()
            return
        # The consumer's positions are past transaction markers too, which are no records.
        reached = {p: self._consumer.position(p.source, timeout_ms=0) for p in self._reading()}
        for partition, position in reached.items():
            with self._released_if_fenced(partition):
                for record in polled.get(partition.source, ()):
                    if self._clients.stop.is_set():
                        return
                    partition.take(record)
                partition.position = max(partition.position, position or 0)
                partition.commit_if_full()

    def _recover_positions(self) -> None:
        firsts = self._offsets(self._partitions, OffsetSpec.EARLIEST)
        ends = self._offsets(self._partitions, OffsetSpec.LATEST, IsolationLevel.READ_UNCOMMITTED)
        for partition in self._reading():
            if not firsts[partition.number] <= partition.position <= ends[partition.number]:
                partition.skip_to(firsts[partition.number])
        self._assign()

    def _catch_up(self, stable: bool) -> None:
        """Ask the broker where each partition ends. Only its word lets the wall clock act."""
        now = time.time()
        try:
            ends = self._offsets(self._partitions or [0], OffsetSpec.LATEST)
        except errors.KafkaError as error:
            self._metrics.ready = False
            if not error.retriable or time.monotonic() > self._answered + RECONNECT_AFTER_SECONDS:
                raise
            return
        self._metrics.ready = stable
        lag = {n: max(0, ends[n] - p.position) for n, p in self._partitions.items()}
        self._metrics.set_lag(lag)
        for partition in self._reading() if stable else ():
            if ends[partition.number] <= partition.position:
                with self._released_if_fenced(partition):
                    partition.catch_up(now)
        self._answered = time.monotonic()

    def _offsets(
        self, numbers: Collection[int], which: Any, isolation: Any = IsolationLevel.READ_COMMITTED
    ) -> dict[int, int]:
        asked = {TopicPartition(self._job.topics.observations, n): which for n in numbers}
        found = self._clients.call(self._admin.list_partition_offsets, asked, isolation)
        return {source.partition: answer.offset for source, answer in found.items()}

    def _reading(self) -> list[Partition]:
        return [partition for partition in self._partitions.values() if not partition.refused]

    @contextmanager
    def _released_if_fenced(self, partition: Partition) -> Iterator[None]:
        try:
            yield
        except Fenced:
            self._release(partition)

    def _refuse_if_nothing_runs(self) -> None:
        halted = {
            n: why for p in self._partitions.values() for n, why in p.supervisor.halted.items()
        }
        if len(halted) == len(self._job.networks):
            name, why = next(iter(halted.items()))
            raise InputError(
                f"no network can run. Network {name!r}: {why}. "
                f"What is stored in {self._job.topics.state} has been left as it was"
            )
