"""One line of the check's report."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum

LISTED = 10  # names in one line; set by hand


class Level(StrEnum):
    OK = "ok"
    WARNING = "warning"
    """The service would run, but may miss something or lose it."""
    FAULT = "FAULT"
    """It would exit, lose its state, or be unable to use its input."""


@dataclass(frozen=True)
class Finding:
    level: Level
    message: str


Section = Iterable[Finding]


def some_of(names: Sequence[str]) -> str:
    more = len(names) - LISTED
    return ", ".join(map(repr, names[:LISTED])) + (f" and {more:,} more" if more > 0 else "")


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
