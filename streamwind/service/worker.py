"""One connection's worth of a worker: it follows the group, reads, and hands records out."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from kafka import TopicPartition, errors

from streamwind.errors import InputError
from streamwind.service import logs
from streamwind.service.inputs.inheritance import StoredState, first_offsets
from streamwind.service.inputs.reader import Reader
from streamwind.service.job import Job
from streamwind.service.kafka import transaction
from streamwind.service.kafka.clients import Clients
from streamwind.service.kafka.group import Assignment, Membership
from streamwind.service.kafka.offsets import Logs, TopicRecreated
from streamwind.service.kafka.refusals import is_refusal
from streamwind.service.kafka.rights import missing_rights
from streamwind.service.kafka.state_store import read_stores
from streamwind.service.kafka.status_topic import open_status, status_obstacle
from streamwind.service.kafka.topics import Weakness, partition_for
from streamwind.service.metrics import Metrics
from streamwind.service.partition import Context, Partition
from streamwind.service.warm_up import WarmUps

POLL_SECONDS = 0.2  # how soon an idle worker looks at the clock and the group; set by hand
BACKLOG_SECONDS = 0.5  # and how soon one with a backlog does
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
        own = [job.topics.observations, job.topics.state]
        self._logs = Logs(clients, self._admin, own, optional=job.source_topics)
        for topic in set(job.source_topics) - self._logs.topic_ids.keys():
            action = "create it, or correct the source's topic; it is read once it is there"
            logs.warning("source_missing", f"the topic {topic} does not exist", action, topic=topic)
        self._reader = Reader(job, clients, self._logs)
        membership = Membership(clients, job.topics.observations)
        self._context = Context(job, metrics, clients, membership, self._logs, warm_ups, status_id)
        self._partitions: dict[int, Partition] = {}
        self._homes: dict[str, int] = {}
        self._answered, self._busy = time.monotonic(), False

    def run(self) -> None:
        try:
            while not self._clients.stop.is_set():
                self._metrics.heartbeat()
                if assignment := self._context.membership.current(POLL_SECONDS):
                    self._follow(assignment)
                    self._finish_warm_ups()
                    self._fetch()
                    self._hand_out()
                self._catch_up(stable=assignment is not None)
                self._refuse_if_nothing_runs()
            for partition in self._reading():
                with self._released_on_failure(partition):
                    partition.commit(everything=True)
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
        topics, sources, call = self._job.topics, self._job.source_topics, self._clients.call
        for weakness in call(topics.weaknesses, self._admin):
            log = logs.error if weakness.grave else logs.warning
            log(weakness.event, weakness.message, weakness.action)
        # Not fatal, since a broker with rights of its own kind may answer wrongly.
        for right in call(missing_rights, self._admin, self._clients.settings, topics, sources):
            action = "grant it; the worker exits when the broker first refuses it"
            logs.error("right_missing", f"this service lacks {right}", action)

    def _follow(self, assignment: Assignment) -> None:
        inputs = set(self._inputs(assignment))
        for partition in list(self._partitions.values()):
            # A source's new partitions are found their places as at any takeover.
            if not partition.is_held_in(assignment) or inputs - partition.positions.cursors.keys():
                self._release(partition)
        if gained := sorted(assignment.ownership_epochs.keys() - self._partitions.keys()):
            self._take_over(assignment, gained)
            self._refuse_if_nothing_runs()
            self._assign()
        learning = [name for p in self._partitions.values() for name in p.supervisor.learning]
        self._context.warm_ups.keep(learning)

    def _inputs(self, assignment: Assignment) -> list[TopicPartition]:
        counts = {topic: self._logs.partitions.get(topic, 0) for topic in self._job.source_topics}
        counts[self._job.topics.observations] = assignment.partitions
        return [TopicPartition(topic, n) for topic, count in counts.items() for n in range(count)]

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
        self._logs.refresh()
        self._homes = {n: partition_for(n, assignment.partitions) for n in self._job.networks}
        firsts = first_offsets(self._clients, self._admin, self._logs, self._inputs(assignment))
        read = partial(read_stores, self._clients, topics.state, heartbeat=self._metrics.heartbeat)
        stored = StoredState(topics, self._logs, read, self._homes, firsts).inherit(ends, count)
        for number, left in stored.items():
            partition = Partition(
                self._context, assignment, producers[number], left.stores[0], firsts
            )
            self._partitions[number] = partition
            logs.info("partition_assigned", "restoring its networks", partition=number)
            with self._released_on_failure(partition):
                partition.restore(left, self._homes)

    def _release(self, partition: Partition) -> None:
        del self._partitions[partition.number]
        partition.supervisor.release()
        self._clients.close(partition.producer)
        self._assign()
        logs.info("partition_released", "no longer reading", partition=partition.number)

    def _assign(self) -> None:
        self._reader.follow([p.positions for p in self._reading()], self._homes, self._runs)

    def _runs(self, number: int, network: str) -> bool:
        """Whether this worker reads for a partition and, if one is named, for that network now."""
        if (partition := self._partitions.get(number)) is None or partition.refused:
            return False
        return not network or network in partition.supervisor.streams

    def _finish_warm_ups(self) -> None:
        for partition in self._reading():
            with self._released_on_failure(partition):
                if partition.finish_warm_ups():
                    self._assign()

    def _fetch(self) -> None:
        if not self._reading():
            self._clients.stop.wait(POLL_SECONDS)
            return
        with self._waiting_out_trouble():
            self._reader.fetch(0 if self._busy else POLL_SECONDS)
            return
        self._assign()

    def _hand_out(self) -> None:
        """Give records to their partitions, in event time, until none may go or time is up."""
        deadline, self._busy = time.monotonic() + BACKLOG_SECONDS, True
        while self._busy and time.monotonic() < deadline:
            self._busy = False
            for entry in self._reader.merge.turn():
                if self._clients.stop.is_set():
                    return
                self._busy = True
                if self._runs(entry.home, ""):
                    with self._released_on_failure(partition := self._partitions[entry.home]):
                        partition.take(entry)
                self._reader.pass_over(entry.record)
        self._reader.pass_markers()
        for partition in self._reading():
            with self._released_on_failure(partition):
                partition.commit_if_full()

    def _catch_up(self, stable: bool) -> None:
        """Ask the broker where each partition ends. Only its word lets the wall clock act."""
        now, answered = time.time(), False
        own = [p.positions.cursors[p.own] for p in self._partitions.values()]
        with self._waiting_out_trouble():
            self._logs.refresh()
            self._metrics.set_lag(self._reader.lag(own))
            self._metrics.ready = stable and all(c.source in self._logs.leaders for c in own)
            self._answered, answered = time.monotonic(), True
        for partition in self._reading() if stable and answered else ():
            if self._clients.stop.is_set():
                return
            names = self._reader.merge.caught_up(partition.supervisor.streams)
            with self._released_on_failure(partition):
                partition.catch_up(names, now)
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
