"""The commit: outputs, state and offsets become visible together or never."""

from collections.abc import Sequence
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Any

from kafka import errors

_FENCED = (errors.CommitFailedError, errors.InvalidProducerEpochError, errors.ProducerFencedError)


class Fenced(Exception):
    """The partition is no longer this worker's, so its uncommitted work is void."""


@dataclass(frozen=True)
class Outgoing:
    """A record to send. With no partition, its key chooses one."""

    topic: str
    key: bytes | None
    value: bytes | None
    partition: int | None = None


def commit(producer: Any, records: Sequence[Outgoing], offsets: dict[Any, Any], group: Any) -> None:
    """Send the records and the consumer's offsets in one transaction.

    The producer's epoch fences a worker whose partition another has taken, and the group's
    generation fences one that has merely been dropped from the group.
    """
    receipts: SimpleQueue[object] = SimpleQueue()
    try:
        producer.begin_transaction()
        for r in records:
            producer.send(r.topic, r.value, r.key, partition=r.partition).add_both(receipts.put)
        # Not `flush`: once one record has been refused, the rest may never be answered.
        for _ in records:
            if isinstance(receipt := receipts.get(), Exception):
                raise receipt
        producer.send_offsets_to_transaction(offsets, group)
        producer.commit_transaction()
    except _FENCED as error:
        raise Fenced from error
