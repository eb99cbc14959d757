"""How far a partition's records have been dealt with, as of its last commit."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Self


@dataclass(frozen=True)
class Checkpoint:
    """Every record before `offset` is done with, but for those of the networks in `behind`.

    A network that has halted, or is learning its history, keeps its own offset there. Its
    neighbours go on, and when it can run the partition is read from that offset for its sake
    alone. One that has come from another partition may also be ahead. The fields' names are keys
    of the stored state.
    """

    offset: int
    behind: dict[str, int] = field(default_factory=dict)
    topic_id: str = ""
    """Of the topic that the offsets are in. Empty where it is not known."""
    newest_offset: int = -1
    leader_epoch: int = -1
    """Of the newest record read, by which the broker tells whether it still has that record."""
    first_offset: int = 0
    """Where the service began to read this log, and so where any other partition must."""

    def start(self, waiting: Collection[str]) -> int:
        return min([self.offset, *(o for name, o in self.behind.items() if name not in waiting)])

    def needs(self, offset: int, network: str = "") -> bool:
        return offset >= self.behind.get(network, self.offset)

    def among(self, networks: Collection[str]) -> Self:
        return replace(self, behind={n: o for n, o in self.behind.items() if n in networks})

    def after(self, position: int, waiting: Collection[str]) -> Self:
        """The checkpoint once all that was read up to `position` has been committed."""
        offset = max(self.offset, position)
        behind = {name: max(own, position) for name, own in self.behind.items()}
        behind |= {name: self.behind.get(name, self.offset) for name in waiting}
        return replace(self, offset=offset, behind={n: o for n, o in behind.items() if o != offset})

    def cut_at(self, offset: int) -> Self:
        """The checkpoint if nothing from `offset` on has been read."""
        kept = min(self.offset, offset)
        behind = {name: min(own, offset) for name, own in self.behind.items()}
        return replace(self, offset=kept, behind={n: o for n, o in behind.items() if o != kept})
