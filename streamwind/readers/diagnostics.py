"""What a read assumed, kept and dropped, and how its errors name a place."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from streamwind.arrays import Ints
from streamwind.errors import InputError

# Runs of lines, and characters of a user's text, that keep a message to a few lines of a terminal.
_MOST_SHOWN, _LONGEST_QUOTE = 12, 60
_TOPICS = """skipped format station run available time zone records speed unit direction gust
spread power warning"""


class NoWindError(InputError):
    """A file holds no table of wind. That is no fault in one that was found in a folder."""


@contextmanager
def errors_in(place: str) -> Iterator[None]:
    """Put a place before the message of any mistake in the input."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


@contextmanager
def damage_in(kind: str) -> Iterator[None]:
    """Parsers of binary formats raise almost anything on a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        cause = str(error).partition("\n")[0][:200]
        raise InputError(f"it cannot be read as {kind}: {cause!r}") from None


@dataclass
class ReadReport:
    """One table's account. `facts` are by topic; `dropped` holds line numbers by reason.

    `assumptions` are the warnings, and the facts that nothing settled and that could be wrong.
    """

    place: str
    facts: dict[str, str] = field(default_factory=dict)
    dropped: dict[str, Ints] = field(default_factory=dict)
    kept: int | None = None
    assumptions: list[str] = field(default_factory=list)

    def note(self, topic: str, fact: str) -> None:
        known = self.facts.get(topic)
        if known is None or fact not in known:
            self.facts[topic] = f"{known}; {fact}" if known else fact

    def assume(self, topic: str, fact: str) -> None:
        self.note(topic, fact)
        if (line := fact if topic == "warning" else f"{topic}: {fact}") not in self.assumptions:
            self.assumptions.append(line)

    def warn(self, fact: str) -> None:
        self.assume("warning", fact)

    def drop(self, reason: str, lines: Ints) -> None:
        if len(lines):
            self.dropped[reason] = np.concatenate([self.dropped.get(reason, lines[:0]), lines])

    def lines(self) -> list[str]:
        facts = sorted(self.facts.items(), key=lambda fact: _TOPICS.split().index(fact[0]))
        if self.kept is not None:
            dropped = sum(map(len, self.dropped.values()))
            facts.append(("rows", f"{self.kept:,} kept, {dropped:,} dropped"))
        for reason, lines in self.dropped.items():
            facts.append(("dropped", f"{len(lines):,} {reason}: {line_numbers(lines)}"))
        return [self.place, *(f"  {topic:<10} {fact}" for topic, fact in facts)]


def assumptions_of(reports: Iterable[ReadReport]) -> list[str]:
    """Each assumption once, after the place or places that it was made in."""
    places: dict[str, list[str]] = {}
    for report in reports:
        for line in report.assumptions:
            places.setdefault(line, []).append(report.place)
    return [
        where[0] + f" and {len(where) - 1:,} more" * (len(where) > 1) + f": {line}"
        for line, where in places.items()
    ]


def line_numbers(lines: Ints) -> str:
    """
    >>> line_numbers(np.array([9, 2, 3, 4]))
    'lines 2-4, 9'
    """
    lines = np.unique(lines)
    starts = np.flatnonzero(np.diff(lines, prepend=-2) > 1)[: _MOST_SHOWN + 1]
    runs = np.split(lines, starts[1:])
    shown = ", ".join(f"{r[0]}-{r[-1]}" if len(r) > 1 else f"{r[0]}" for r in runs[:_MOST_SHOWN])
    more = f" and {len(runs[-1]):,} more" if len(runs) > _MOST_SHOWN else ""
    return f"line{'s' * (len(lines) > 1)} {shown}{more}"


def quoted(*texts: str) -> str:
    """A user's texts for a message: short, and with nothing that a terminal would obey."""
    return listed(
        repr(text if len(text) <= _LONGEST_QUOTE else f"{text[: _LONGEST_QUOTE - 3]}...")
        for text in texts
    )


def listed(texts: Iterable[str]) -> str:
    texts = list(texts)
    more = len(texts) - 2 * _MOST_SHOWN
    return ", ".join(texts[: 2 * _MOST_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
