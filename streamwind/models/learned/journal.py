"""Forecasts as they were issued, kept until their outcomes are known."""

from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Floats
from streamwind.models.history import History
from streamwind.models.learned.memory import Stateful
from streamwind.state import State, StationMoves

# Hours between reviews. A day's lessons cost little more to learn than an hour's.
SHORTEST_INTERVAL, LONGEST_INTERVAL = 6, 24


def review_interval(history: History) -> int:
    """Young coefficients change fast, so they are reviewed more often."""
    return min(SHORTEST_INTERVAL + history.age // 16, LONGEST_INTERVAL)


@dataclass(frozen=True)
class Lessons:
    """What was noted at some issue hours, each array with those hours on a new first axis."""

    noted: dict[str, Floats]
    outcome: Floats
    """(hours, horizons, stations). NaN also where the station was not measured at the issue hour,
    or that reading has since been set aside: a forecast from an estimate teaches nothing."""

    def __getitem__(self, name: str) -> Floats:
        return self.noted[name]


class Journal(Stateful):
    """Outcomes are read from the history at review, so late and corrected readings count."""

    def __init__(self, horizons: int) -> None:
        self._horizons = horizons
        self._hours: list[int] = []
        self._entries: list[dict[str, Floats]] = []

    def note(self, hour: int, speed: Floats, **values: Floats) -> None:
        """`speed` is the hour's readings. No array may be changed afterwards."""
        self._hours.append(hour)
        self._entries.append({"speed": speed, **values})

    def review(self, history: History) -> Lessons | None:
        """Hand over the entries whose every horizon has passed, if a review is due."""
        passed = history.hour - self._horizons
        if not self._hours or passed - self._hours[0] + 1 < review_interval(history):
            return None
        hours = np.array([hour for hour in self._hours if hour <= passed])
        noted = _stack(self._entries[: len(hours)])
        del self._hours[: len(hours)], self._entries[: len(hours)]

        # After a long silence, the outcomes have left the window and row 0 stands in for them.
        speed = history.speed(2 * LONGEST_INTERVAL + self._horizons)
        speed[0] = np.nan
        rows = hours[:, None] + np.arange(self._horizons + 1) - history.hour + len(speed) - 1
        speed = speed[np.maximum(rows, 0)]
        outcome = np.where(np.isnan(speed[:, :1] + noted["speed"][:, None]), np.nan, speed[:, 1:])
        return Lessons({name: values.astype(float) for name, values in noted.items()}, outcome)

    def export_state(self) -> State:
        return {"horizons": self._horizons, "hours": self._hours, "noted": _stack(self._entries)}

    def restore_state(self, state: State, moves: StationMoves) -> None:
        """Entries made for other stations or horizons are dropped: at most a day's lessons."""
        if moves.unchanged and state["horizons"] == self._horizons:
            for index, hour in enumerate(state["hours"]):
                self.note(hour, **{name: values[index] for name, values in state["noted"].items()})


def _stack(entries: list[dict[str, Floats]]) -> dict[str, Floats]:
    """In single precision, which halves the state. A review rounds alike, restored or not."""
    names = entries[0] if entries else ()
    return {name: np.array([entry[name] for entry in entries], np.float32) for name in names}
