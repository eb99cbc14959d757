"""How far the networks of one partition of observations have read each input partition."""

from collections.abc import Collection
from dataclasses import asdict
from typing import Any

from kafka import OffsetAndMetadata, TopicPartition

from streamwind.service.kafka.checkpoint import Checkpoint
from streamwind.service.kafka.cursor import Cursor
from streamwind.service.kafka.offsets import Logs
from streamwind.state import State

Checkpoints = dict[TopicPartition, Checkpoint]


def keeper_of(source: TopicPartition, observations: str) -> int:
    """The partition that writes an input's dead letters, and commits the group's offset in it.

    For a source that is the first, which stays however many are added.
    """
    return int(source.partition) if source.topic == observations else 0


def restore_checkpoints(state: State, own: TopicPartition) -> Checkpoints:
    """The partition's own is at the top, and `others` may be absent."""
    others = {TopicPartition(t, p): Checkpoint(**rest) for t, p, rest in state.get("others", ())}
    # A release that stored no `first_offset` had sent on whatever it read for other partitions.
    top = {"first_offset": state["offset"]} | {k: v for k, v in state.items() if k != "others"}
    return others | {own: Checkpoint(**top)}


class Positions:
    def __init__(
        self, own: TopicPartition, sources: Collection[TopicPartition], logs: Logs
    ) -> None:
        self._own = own
        self.cursors = {source: Cursor(source, logs) for source in sources}
        self.kept = {s for s in sources if keeper_of(s, own.topic) == own.partition}
        self._absent: Checkpoints = {}
        """Of inputs that are not there now, and may come back."""

    def resume(self, checkpoints: Checkpoints, waiting: Collection[str]) -> None:
        self._absent = {s: c for s, c in checkpoints.items() if s not in self.cursors}
        for source, cursor in self.cursors.items():
            cursor.resume(checkpoints[source], waiting)

    def go_back(self, waiting: Collection[str]) -> None:
        """To the first record that a network which is not waiting still needs."""
        for cursor in self.cursors.values():
            cursor.position = cursor.checkpoint.start(waiting)

    def moved(self, waiting: Collection[str]) -> Checkpoints:
        """The checkpoints that differ from those last committed."""
        reached = {source: cursor.reached(waiting) for source, cursor in self.cursors.items()}
        return {s: new for s, new in reached.items() if new != self.cursors[s].checkpoint}

    def group_offsets(self, moved: Checkpoints) -> dict[TopicPartition, Any]:
        """The partition's own is always among them, as it carries the group's generation."""
        kept = {self._own: self.cursors[self._own].checkpoint} | moved
        return {s: OffsetAndMetadata(c.offset) for s, c in kept.items() if s in self.kept}

    def export_state(self, moved: Checkpoints) -> State:
        every = self._absent | {s: cursor.checkpoint for s, cursor in self.cursors.items()} | moved
        own = asdict(every.pop(self._own))
        return own | {"others": [[*source, asdict(c)] for source, c in every.items()]}

    def committed(self, moved: Checkpoints) -> int:
        """Return how many records have been found lost since the last commit."""
        for source, checkpoint in moved.items():
            self.cursors[source].checkpoint = checkpoint
        lost = sum(self.cursors[source].lost for source in self.kept)
        for cursor in self.cursors.values():
            cursor.lost = 0
        return lost
