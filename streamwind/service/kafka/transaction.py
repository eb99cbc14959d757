"""The commit: outputs, state and offsets become visible together or never."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Any

from kafka import errors

from streamwind.service.kafka.refusals import caused_by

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


def fence(producer: Any, topic: str, partition: int) -> int:
    """Shut the last owner out, and return an offset beyond all that it wrote to its state.

    The offset is that of a record which is written and aborted. Asking for the end would not do: a
    leader that was frozen and replaced gives an old one, but cannot have a write acknowledged.
    """
    with _fencing():
        producer.init_transactions()
        producer.begin_transaction()
        offset = producer.send(topic, None, b"fence", partition=partition).get().offset
        producer.abort_transaction()
    return int(offset) + 1


def commit(producer: Any, records: Sequence[Outgoing], offsets: dict[Any, Any], group: Any) -> None:
    """Send the records and the consumer's offsets in one transaction.

    The producer's epoch fences a worker whose partition another has taken, and the group's
    generation fences one that has merely been dropped from the group.
    """
    receipts: SimpleQueue[object] = SimpleQueue()
    with _fencing():
        producer.begin_transaction()
        for r in records:
            producer.send(r.topic, r.value, r.key, partition=r.partition).add_both(receipts.put)
        # Not `flush`: once one record has been refused, the rest may never be answered.
        for _ in records:
            if isinstance(receipt := receipts.get(), Exception):
                raise receipt
        producer.send_offsets_to_transaction(offsets, group)
        producer.commit_transaction()


@contextmanager
def _fencing() -> Iterator[None]:
    try:
        yield
    except errors.KafkaError as error:
        if caused_by(error, _FENCED):
            raise Fenced from error
        raise
