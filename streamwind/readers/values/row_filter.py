"""Dropping rows with their reasons, and refusing a file of which too much is unreadable."""

from dataclasses import dataclass, replace

import numpy as np

from streamwind.arrays import Bools, Ints
from streamwind.errors import InputError
from streamwind.readers.diagnostics import NoWindError, ReadReport, line_numbers, quoted
from streamwind.readers.files.cells import Cells
from streamwind.readers.files.table import Table

# With more unreadable rows than both of these, the file has been misunderstood. Set by judgement.
_FEW_ROWS, _SMALL_SHARE = 10, 0.2


@dataclass(frozen=True)
class RowFilter:
    """The rows still `kept`. A row is dropped once, for the first reason that applies."""

    lines: Ints
    kept: Bools
    report: ReadReport

    @classmethod
    def of(cls, table: Table, report: ReadReport) -> "RowFilter":
        for reason, lines in table.broken.items():
            report.drop(reason, lines)
            _refuse_many(reason, lines, len(table.lines), "")
        return cls(table.lines, np.ones(len(table.lines), bool), report)

    def without(self, faulty: Bools, reason: str) -> "RowFilter":
        self.report.drop(reason, self.lines[faulty & self.kept])
        return replace(self, kept=self.kept & ~faulty)

    def without_unreadable(self, faulty: Bools, reason: str, cells: Cells) -> "RowFilter":
        """As `without`, for a fault that only a few rows of a sound file can have."""
        rows = np.flatnonzero(faulty & self.kept)
        if len(rows):
            example = f", such as {quoted(cells.at(rows[0]))}" * bool(cells.at(rows[0]))
            _refuse_many(reason, self.lines[rows], int(self.kept.sum()) - len(rows), example)
        return self.without(faulty, reason)


def require_rows(table: Table) -> None:
    if not len(table.lines):
        causes = [f"; all are {reason}" for reason, lines in table.broken.items() if len(lines)]
        raise (InputError if causes else NoWindError)(f"it has no usable rows{''.join(causes[:1])}")


def _refuse_many(reason: str, lines: Ints, good: int, example: str) -> None:
    bad = len(lines)
    if bad and (not good or bad > max(_FEW_ROWS, _SMALL_SHARE * (good + bad))):
        raise InputError(f"too many rows {reason}: {line_numbers(lines)}{example}")
