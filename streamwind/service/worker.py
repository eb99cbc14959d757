"""One connection's worth of a worker: it follows the group, reads, and hands records out."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from kafka import TopicPartition, errors

from streamwind.errors import InputError
from streamwind.service import logs
from streamwind.service.job import Job
from streamwind.service.kafka import transaction
from streamwind.service.kafka.clients import Clients
from streamwind.service.kafka.group import Assignment, Membership
from streamwind.service.kafka.offsets import Logs, TopicRecreated
from streamwind.service.kafka.refusals import is_refusal
from streamwind.service.kafka.rights import missing_rights
from streamwind.service.kafka.state_store import (
    StateStore,
    checkpoint_key,
    network_keys,
    read_stores,
    status_key,
)
from streamwind.service.kafka.status_topic import open_status, status_obstacle
from streamwind.service.kafka.topics import Weakness, partition_for
from streamwind.service.metrics import Metrics
from streamwind.service.partition import Context, Partition
from streamwind.service.records.decoding import Decoder
from streamwind.service.warm_up import WarmUps

POLL_SECONDS = 0.2  # how soon an idle worker looks at the clock and the group; set by hand
# Small, so that one partition's backlog doesn't keep the others waiting. Set by hand.
FETCH_BYTES = 64 * 1024
# An election or a broker's restart is waited out; after this long, the worker connects afresh.
RECONNECT_AFTER_SECONDS = 20.0  # set by hand


class Worker:
    """Any `KafkaError` from `run` leaves nothing half done: a new worker resumes from the state."""

    def __init__(self, job: Job, metrics: Metrics, clients: Clients, warm_ups: WarmUps) -> None:
        self._job, self._metrics, self._clients = job, metrics, clients
        self._admin = clients.admin()
        clients.call(job.topics.create, self._admin)
        status_id = self._open_status()
        self._review()
        self._logs = Logs(clients, self._admin, [job.topics.observations, job.topics.state])
        self._consumer = clients.consumer(
            auto_offset_reset="none", max_partition_fetch_bytes=FETCH_BYTES
        )
        membership = Membership(clients, job.topics.observations)
        decoder = Decoder(job.networks.values())
        self._context = Context(
            job, metrics, clients, membership, self._logs, decoder, warm_ups, status_id
        )
        self._partitions: dict[int, Partition] = {}
        self._answered = time.monotonic()

    def run(self) -> None:
        try:
            while not self._clients.stop.is_set():
                self._metrics.heartbeat()
                if assignment := self._context.membership.current(POLL_SECONDS):
                    self._follow(assignment)
                    self._finish_warm_ups()
                    self._read()
                self._catch_up(stable=assignment is not None)
                self._refuse_if_nothing_runs()
            for partition in self._reading():
                with self._released_on_failure(partition):
                    partition.commit()
        except errors.KafkaError as error:
            if is_refusal(error) and self._status_withdrawn():
                raise errors.KafkaConnectionError("the status topic has been refused") from error
            raise
        finally:
            self._context.membership.leave()
            for partition in self._partitions.values():
                partition.supervisor.release()

    def _open_status(self) -> str | None:
        opened = self._clients.call(open_status, self._admin, self._job.topics)
        if not isinstance(opened, Weakness):
            return opened
        logs.warning(opened.event, opened.message, opened.action)
        return None

    def _status_withdrawn(self) -> bool:
        """If so, the next connection goes on without it."""
        in_use = self._context.status_id is not None
        return in_use and bool(self._clients.call(status_obstacle, self._admin, self._job.topics))

    def _review(self) -> None:
        """Say now what would otherwise show at the first alert, or at a broker's death."""
        topics, call = self._job.topics, self._clients.call
        for weakness in call(topics.weaknesses, self._admin):
            log = logs.error if weakness.grave else logs.warning
            log(weakness.event, weakness.message, weakness.action)
        # Not fatal, since a broker with rights of its own kind may answer wrongly.
        for right in call(missing_rights, self._admin, self._clients.settings, topics):
            action = "grant it; the worker exits when the broker first refuses it"
            logs.error("right_missing", f"this service lacks {right}", action)

    def _follow(self, assignment: Assignment) -> None:
        for partition in list(self._partitions.values()):
            if not partition.is_held_in(assignment):
                self._release(partition)
        if gained := sorted(assignment.ownership_epochs.keys() - self._partitions.keys()):
            self._take_over(assignment, gained)
            self._refuse_if_nothing_runs()
            self._assign()
        learning = [name for p in self._partitions.values() for name in p.supervisor.learning]
        self._context.warm_ups.keep(learning)

    def _take_over(self, assignment: Assignment, numbers: list[int]) -> None:
        # Fence each partition's last owner first: its state can't change after that.
        topics, kafka, call = self._job.topics, self._clients.settings, self._clients.call
        producers = {
            n: self._clients.producer(transactional_id=kafka.transactional_id(n)) for n in numbers
        }
        count = call(topics.grow_state, self._admin, assignment.partitions)
        try:
            ends = {n: call(transaction.fence, producers[n], topics.state, n) for n in numbers}
        except transaction.Fenced:  # the group has moved on already
            self._clients.close(*producers.values())
            return
        stores = self._read_stores(assignment, ends, count)
        self._logs.refresh()
        for number in numbers:
            partition = Partition(self._context, assignment, producers[number], stores[number][0])
            self._partitions[number] = partition
            logs.info("partition_assigned", "restoring its networks", partition=number)
            with self._released_on_failure(partition):
                partition.restore(stores[number][1:], self._first_offset)

    def _first_offset(self, source: TopicPartition) -> int:
        """Where to start with no checkpoint: at the group's offset, or the earliest record."""
        group = self._clients.settings.group
        committed = self._clients.call(self._admin.list_group_offsets, group)[group].get(source)
        if committed and committed.offset >= 0:
            return int(committed.offset)
        return self._logs.firsts([source])[source]

    def _read_stores(
        self, assignment: Assignment, ends: dict[int, int], count: int
    ) -> dict[int, list[StateStore]]:
        """Each partition's own store, then those where added partitions left its networks."""
        topic, numbers = self._job.topics.state, list(ends)
        read = partial(read_stores, self._clients, topic, heartbeat=self._metrics.heartbeat)
        keys = [
            (number, network_keys(name))
            for name in self._job.networks
            if (number := partition_for(name, assignment.partitions)) in numbers
        ]
        wanted = {key for _, pair in keys for key in pair}
        own = read(ends, wanted | {*map(checkpoint_key, ends), *map(status_key, ends)})
        absent = {key for n, pair in keys if not any(k in own[n] for k in pair) for key in pair}
        everywhere = [TopicPartition(topic, number) for number in range(count) if absent]
        all_ends = {source.partition: end for source, end in self._logs.ends(everywhere).items()}
        others = list(read(all_ends, absent).values())
        return {number: [own[number], *others] for number in numbers}

    def _release(self, partition: Partition) -> None:
        del self._partitions[partition.number]
        partition.supervisor.release()
        self._clients.close(partition.producer)
        self._assign()
        logs.info("partition_released", "no longer reading", partition=partition.number)

    def _assign(self) -> None:
        cursors = [partition.cursor for partition in self._reading()]
        self._consumer.assign([cursor.source for cursor in cursors])
        for cursor in cursors:
            self._consumer.seek(cursor.source, cursor.position)

    def _finish_warm_ups(self) -> None:
        for partition in self._reading():
            with self._released_on_failure(partition):
                if partition.finish_warm_ups():
                    self._assign()

    def _read(self) -> None:
        if not self._reading():
            self._clients.stop.wait(POLL_SECONDS)
            return
        polled = None
        with self._waiting_out_trouble():
            polled = self._poll()
        if polled is None:
            self._assign()
            return
        # The consumer's positions are past transaction markers too, which are no records.
        position = self._consumer.position
        reached = {p: position(p.cursor.source, timeout_ms=0) or 0 for p in self._reading()}
        for partition, offset in reached.items():
            with self._released_on_failure(partition):
                for record in polled.get(partition.cursor.source, ()):
                    if self._clients.stop.is_set():
                        return
                    partition.take(record)
                partition.cursor.position = max(partition.cursor.position, offset)
                partition.commit_if_full()

    def _poll(self) -> dict[TopicPartition, list[Any]] | None:
        """Each partition's next records, or None if the consumer must seek again."""
        try:
            polled = dict(self._consumer.poll(timeout_ms=1000 * POLL_SECONDS))
        except (errors.OffsetOutOfRangeError, errors.LogTruncationError):
            self._logs.refresh()
            for partition in self._reading():
                if partition.cursor.source in self._logs.leaders:
                    partition.recover_position()
            return None
        if polled:
            self._logs.refresh()  # or they might be from a new topic of the same name
        return polled

    def _catch_up(self, stable: bool) -> None:
        """Ask the broker where each partition ends. Only its word lets the wall clock act."""
        now, cursors = time.time(), [p.cursor for p in self._partitions.values()]
        stable_ends: dict[TopicPartition, int] = {}
        with self._waiting_out_trouble():
            self._logs.refresh()
            # A partition with no leader must not hold up the others.
            led = {c.source: c for c in cursors if c.source in self._logs.leaders}
            stable_ends, ends = self._logs.stable_ends(led), self._logs.ends(led)
            lag = {s.partition: c.lag(stable_ends[s], ends[s]) for s, c in led.items()}
            self._metrics.set_lag(lag)
            self._metrics.ready = stable and len(led) == len(cursors)
            self._answered = time.monotonic()
        for partition in self._reading() if stable else ():
            if stable_ends.get(partition.cursor.source, math.inf) <= partition.cursor.position:
                with self._released_on_failure(partition):
                    partition.catch_up(now)
                self._answered = time.monotonic()

    @contextmanager
    def _waiting_out_trouble(self) -> Iterator[None]:
        """For questions to the broker, which can be asked again. A commit cannot."""
        try:
            yield
        except errors.KafkaError as error:
            self._metrics.ready = False
            lasting = time.monotonic() > self._answered + RECONNECT_AFTER_SECONDS
            if lasting or is_refusal(error) or isinstance(error, TopicRecreated):
                raise
            self._clients.stop.wait(POLL_SECONDS)

    def _reading(self) -> list[Partition]:
        return [partition for partition in self._partitions.values() if not partition.refused]

    @contextmanager
    def _released_on_failure(self, partition: Partition) -> Iterator[None]:
        """If the partition is still this worker's, it is then taken over anew, from its state.

        A commit that timed out is never sent again: should the first still arrive, it could end
        the producer's next transaction half done. A new producer has a new epoch.
        """
        try:
            yield
        except transaction.Fenced:
            self._release(partition)
        except errors.KafkaError as error:
            if is_refusal(error) or self._clients.stop.is_set():
                raise
            self._metrics.ready = False
            message = f"partition {partition.number} goes back to its last commit: {error}"
            logs.warning("kafka_unavailable", message, "retrying; if it lasts, check the brokers")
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
