"""A worker's place in the consumer group.

Membership has a thread and a consumer of its own, which reads nothing. So no refit, however long,
makes the worker miss `max_poll_interval_ms` or holds up a rebalance.
"""

import itertools
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from kafka import ConsumerRebalanceListener, errors
from kafka.coordinator.assignors.roundrobin import RoundRobinPartitionAssignor
from kafka.structs import MemberState

from streamwind.service.kafka.clients import Clients

STUCK_SECONDS = 60.0  # six sessions, without a word that the group is stable; set by hand
_POLL_MS = 100  # how soon a rebalance is noticed; set by hand
_RETRY_BACKOFF_MS = 100  # kafka-python's default, where the other clients retry sooner


@dataclass(frozen=True)
class Assignment:
    group: Any
    """The generation and member id, by which the broker refuses a stale worker's commit."""
    partitions: int
    """How many the topic has."""
    ownership_epochs: Mapping[int, int]
    """This worker's partitions, each with an epoch that changes if another may have held it."""


class _CountingAssignor(RoundRobinPartitionAssignor):  # type: ignore[misc]
    """Tells every member the leader's count of partitions, so all place networks alike."""

    name = "streamwind-roundrobin"
    partitions = 0

    def assign(self, cluster: Any, members: Any) -> Any:
        assignments = super().assign(cluster, members)
        count = sum(len(assignment.partitions()) for assignment in assignments.values())
        for assignment in assignments.values():
            assignment.user_data = count.to_bytes(4)
        return assignments

    def on_assignment(self, assignment: Any, generation: int) -> None:
        self.partitions = int.from_bytes(assignment.user_data)


class _Idle(ConsumerRebalanceListener):  # type: ignore[misc]
    """Keeps the member's consumer from fetching records or offsets."""

    def __init__(self, consumer: Any) -> None:
        self._consumer = consumer

    def on_partitions_revoked(self, revoked: Any) -> None:
        """The worker learns of it from the next `Assignment`."""

    def on_partitions_assigned(self, assigned: Any) -> None:
        for partition in assigned:
            self._consumer.seek(partition, 0)
        self._consumer.pause(*assigned)


class Membership:
    def __init__(self, clients: Clients, topic: str) -> None:
        self._assignor = _CountingAssignor()
        self._consumer = clients.consumer(
            group_id=clients.settings.group,
            group_instance_id=clients.settings.client.get("group_instance_id"),
            partition_assignment_strategy=[self._assignor],
            retry_backoff_ms=_RETRY_BACKOFF_MS,
        )
        self._consumer.subscribe([topic], listener=_Idle(self._consumer))
        clients.call(self._consumer.partitions_for_topic, topic)  # or the first assignment is empty
        self._assignment: Assignment | None = None
        self._error: Exception | None = None
        self._epochs, self._stable_at = itertools.count(), time.monotonic()
        self._stable, self._leaving = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="membership", daemon=True)
        self._thread.start()

    def current(self, timeout: float) -> Assignment | None:
        """The assignment, or None if the group is still rebalancing after `timeout` seconds."""
        stable = self._stable.wait(timeout)
        if self._error:
            raise self._error
        if time.monotonic() > self._stable_at + STUCK_SECONDS:
            raise errors.KafkaTimeoutError(f"no place in the group for {STUCK_SECONDS:.0f} s")
        return self._assignment if stable else None

    def leave(self) -> None:
        """Stop polling. Closing the clients then tells the group."""
        self._leaving.set()
        self._thread.join(1)

    def _run(self) -> None:
        try:
            while not self._leaving.is_set():
                self._consumer.poll(timeout_ms=_POLL_MS)
                group = self._consumer.group_metadata()
                if group.state != MemberState.STABLE:
                    self._stable.clear()
                    # The client abandons a rebalance that added partitions began, should a poll
                    # time out between its assignment and the broker's answer.
                    self._consumer._coordinator.request_rejoin()
                    continue
                self._assignment = self._following(self._assignment, group)
                self._stable_at = time.monotonic()
                self._stable.set()
        except Exception as error:
            self._error = error
            self._stable.set()

    def _following(self, last: Assignment | None, group: Any) -> Assignment:
        partitions = self._assignor.partitions
        kept: Mapping[int, int] = {}
        if last and (last.group.member_id, last.partitions) == (group.member_id, partitions):
            missed_a_generation = group.generation_id > last.group.generation_id + 1
            kept = {} if missed_a_generation else last.ownership_epochs
        mine = [assigned.partition for assigned in self._consumer.assignment()]
        epochs = {p: kept[p] if p in kept else next(self._epochs) for p in mine}
        return Assignment(group, partitions, epochs)
