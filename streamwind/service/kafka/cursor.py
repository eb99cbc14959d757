"""A place in one partition of an input topic, and why a stored offset may be wrong."""

import time
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from kafka import TopicPartition, errors

from streamwind.service import logs
from streamwind.service.kafka.checkpoint import Checkpoint
from streamwind.service.kafka.offsets import Logs

# Longer than any transaction of a healthy producer, the workers' own among them. Set by hand.
OPEN_TRANSACTION_SECONDS = 5.0


class Cursor:
    def __init__(self, source: TopicPartition, input_logs: Logs) -> None:
        self.source, self._logs = source, input_logs
        self.checkpoint = Checkpoint(0)
        """As last committed, or as it has been corrected since."""
        self.position = 0
        """The next offset to read."""
        self.verified = True
        """Whether the log is known to hold what was read before. Until then, read nothing."""
        self.lost = 0
        """Records that retention has taken, and that have yet to be counted."""
        self._newest = (-1, -1)
        self._held_at, self._warn_at = -1, float("inf")

    def resume(self, checkpoint: Checkpoint, waiting: Collection[str]) -> None:
        """Start from a stored checkpoint, as far as the log is still the one that it was for."""
        topic_id = self._logs.topic_ids[self.source.topic]
        if topic_id and checkpoint.topic_id not in ("", topic_id):
            message = f"{self.source.topic} was deleted and made again; it is read from its start"
            action = "send again whatever the old topic held beyond this offset"
            logs.error("topic_recreated", message, action, **self._place(checkpoint.offset))
            checkpoint = Checkpoint(0)
        self.checkpoint = replace(checkpoint, topic_id=topic_id)
        self._newest = checkpoint.newest_offset, checkpoint.leader_epoch
        self.position = checkpoint.start(waiting)
        self.verified = checkpoint.leader_epoch < 0

    def verify(self) -> None:
        """It needs the partition's leader, which `resume` doesn't wait for."""
        if not self.verified:
            self._rewind_if_truncated()
            self.verified = True

    def advance(self, record: Any) -> bool:
        """Move past a record, unless it has merely been fetched again after a seek."""
        if record.offset < self.position:
            return False
        self.position = record.offset + 1
        self._newest = max(self._newest, (record.offset, record.leader_epoch))
        return True

    def reached(self, waiting: Collection[str]) -> Checkpoint:
        """The checkpoint to commit with all that has been read."""
        offset, epoch = self._newest
        checkpoint = self.checkpoint.after(self.position, waiting)
        return replace(checkpoint, newest_offset=offset, leader_epoch=epoch)

    def recover(self) -> None:
        """Find a position that is in the log."""
        first = self._logs.firsts([self.source])[self.source]
        if (lost := first - self.position) > 0:
            message = f"retention removed up to {lost} unread records"
            action = f"those readings are lost; lengthen the retention of {self.source.topic}"
            place = self._place(self.position)
            logs.error("records_lost", message, action, **place, first_offset=first)
            self.position, self.lost = first, self.lost + lost
            return
        vouched_for = self._rewind_if_truncated()
        if self.position > (end := self._logs.ends([self.source])[self.source]):
            if vouched_for:  # no record was read beyond the newest, only transactions' markers
                self._rewind(min(self.position, self._newest[0] + 1))
            elif self.checkpoint.topic_id and self._newest[1] >= 0:
                raise errors.NotLeaderForPartitionError(f"a former leader ends it at {end}")
            else:
                self._start_again(first)

    def lag(self, stable_end: int, end: int) -> int:
        """How many records wait, with a warning if an open transaction is what holds them."""
        held_at = stable_end if self.position >= stable_end < end else -1
        if held_at != self._held_at:
            self._held_at, self._warn_at = held_at, time.monotonic() + OPEN_TRANSACTION_SECONDS
        if held_at >= 0 and time.monotonic() > self._warn_at:
            self._warn_at = time.monotonic() + logs.QUIET_SECONDS
            message = f"{end - held_at} records wait behind a producer's open transaction"
            action = (
                "have that producer commit, or stop it; the broker aborts the transaction after "
                "its transaction.timeout.ms, and `kafka-transactions.sh` can do so now"
            )
            logs.warning("transaction_open", message, action, **self._place(held_at))
        return max(0, end - self.position)

    def _rewind_if_truncated(self) -> bool:
        """A broker that lost records gives their offsets to others. False if it cannot tell."""
        offset, epoch = self._newest
        end = self._logs.epoch_end(self.source, epoch) if epoch >= 0 else None
        if end is not None and end <= offset:
            self._start_again(end)
        return end is not None

    def _start_again(self, offset: int) -> None:
        message = f"the log no longer holds what was read, so it is read from offset {offset}"
        action = f"find out who truncated or recreated {self.source.topic}"
        logs.error("offset_out_of_range", message, action, **self._place(self.position))
        self._rewind(offset)
        self._newest = (-1, -1)

    def _rewind(self, offset: int) -> None:
        self.checkpoint = self.checkpoint.cut_at(offset)
        self.position = min(self.position, offset)

    def _place(self, offset: int) -> dict[str, Any]:
        return {"topic": self.source.topic, "partition": self.source.partition, "offset": offset}
