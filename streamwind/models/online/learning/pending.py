"""Forecasts as they were issued, kept until their outcomes are known and learned in batches."""

from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Floats
from streamwind.models.history import History
from streamwind.models.online.learning.inputs import Columns, take_columns
from streamwind.models.online.learning.stateful import Stateful
from streamwind.state import State, StationMoves

# A day's cases cost little more to learn than an hour's, but young coefficients change fast. So
# a batch grows by an hour for every `BATCH_GROWTH` hours of history.
SHORTEST_BATCH, LONGEST_BATCH, BATCH_GROWTH = 6, 24, 16
# Pending design matrices grow as the square of the horizon. Beyond this one they are kept in half
# precision, whose three digits are ample for a regression's input.
LONG_HORIZON = 24


def batch_hours(history: History) -> int:
    return min(SHORTEST_BATCH + history.age // BATCH_GROWTH, LONGEST_BATCH)


@dataclass(frozen=True)
class Cases:
    """What was kept at some issue hours, each array with those hours on a new first axis."""

    issued: dict[str, Floats]
    outcome: Floats
    """(hours, horizons, stations). NaN also where the station was not measured at the issue hour,
    or that reading has since been set aside: a forecast from an estimate teaches nothing."""

    def __getitem__(self, name: str) -> Floats:
        return self.issued[name]


class PendingCases(Stateful):
    """Outcomes are read from the history with each batch, so late and corrected readings count.

    `columns` name the last axis of those arrays that are design matrices.
    """

    def __init__(self, horizons: int, **columns: Columns) -> None:
        self._horizons, self._columns = horizons, columns
        self._precision = dict.fromkeys(columns, np.float16) if horizons > LONG_HORIZON else {}
        self._hours: list[int] = []
        self._entries: list[dict[str, Floats]] = []

    def add(self, hour: int, speed: Floats, **values: Floats) -> None:
        """`speed` is the hour's readings. All is rounded, to keep the state small.

        A second forecast from the same hour replaces the first.
        """
        if self._hours[-1:] == [hour]:
            del self._hours[-1], self._entries[-1]
        self._hours.append(hour)
        self._entries.append(
            {
                name: array.astype(self._precision.get(name, np.float32))
                for name, array in (values | {"speed": speed}).items()
            }
        )

    def take_batch(self, history: History) -> Cases | None:
        """Hand over the entries whose every horizon has passed, if there are enough."""
        passed = history.hour - self._horizons
        if not self._hours or passed - self._hours[0] + 1 < batch_hours(history):
            return None
        hours = np.array([hour for hour in self._hours if hour <= passed])
        issued = _stack(self._entries[: len(hours)])
        del self._hours[: len(hours)], self._entries[: len(hours)]

        # After a long silence, the outcomes have left the window and row 0 stands in for them.
        speed = history.speed(2 * LONGEST_BATCH + self._horizons)
        speed[0] = np.nan
        rows = hours[:, None] + np.arange(self._horizons + 1) - history.hour + len(speed) - 1
        speed = speed[np.maximum(rows, 0)]
        outcome = np.where(np.isnan(speed[:, :1] + issued["speed"][:, None]), np.nan, speed[:, 1:])
        return Cases({name: values.astype(float) for name, values in issued.items()}, outcome)

    def export_state(self) -> State:
        return {
            "horizons": self._horizons,
            "hours": self._hours,
            "issued": _stack(self._entries),
            "columns": {name: columns.export_state() for name, columns in self._columns.items()},
        }

    def restore_state(self, state: State, moves: StationMoves) -> None:
        """Entries made for other stations or horizons are dropped: at most a day's cases."""
        if not (state["hours"] and moves.unchanged and state["horizons"] == self._horizons):
            return
        issued = state["issued"] | {
            name: take_columns(state["issued"][name], own.places_in(state["columns"][name], moves))
            for name, own in self._columns.items()
        }
        for index, hour in enumerate(state["hours"]):
            self.add(hour, **{name: values[index] for name, values in issued.items()})


def _stack(entries: list[dict[str, Floats]]) -> dict[str, Floats]:
    names = entries[0] if entries else ()
    return {name: np.array([entry[name] for entry in entries]) for name in names}
