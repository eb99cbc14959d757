"""The runs that a network holds, and the newest value that they give for each hour."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Floats, Ints
from streamwind.errors import InputError
from streamwind.network import Run
from streamwind.state import State, StationMoves

HOUR = 3600
PAST = 30  # hours that are kept: a batch to learn from, and those around its first
LONGEST_LEAD = 96  # hours: two days ahead, from a run that is two days old
STALE = 48  # hours from a run's start, after which it foretells nothing
LONGEST_STEP = 6  # hours that are bridged within a run; coarser steps let older runs show through
LONGEST_HOLE = 12  # hours that are bridged between the values of any runs
MOST_WAITING = 400  # runs a station: one an hour for longer than the intake holds hours open
FASTEST = 90.0  # m/s, above any model's wind: such a value is a code for a gap

# What is kept for each hour. `GAP` counts the hours to the nearest step that was really given.
SPEED, EAST, NORTH, GUST, SPREAD, GAP, START, OLDER_SPEED, OLDER_START = range(9)
_FROM_RUN, _FIELDS = START, OLDER_START + 1


@dataclass(frozen=True)
class Timeline:
    """The newest available values, (hours, stations), from `PAST` hours ago. NaN is unknown."""

    speed: Floats
    heading: Floats
    """Where the wind comes from, as east + i north; zero if unknown."""
    gust: Floats
    spread: Floats
    gap: Floats
    """Hours to the nearest step that was given and not interpolated."""
    age: Floats
    """Hours from the start of the value's run until now."""
    older_speed: Floats
    """What the run before gave."""


class HeldRuns:
    """A run waits until it is available, and then gives its values to the hours that it covers.

    Each hour keeps its two newest runs' values, so neither order nor repetition matters.
    """

    def __init__(self, stations: Sequence[str]) -> None:
        self._index = {station: index for index, station in enumerate(stations)}
        # By station, then by (available_time, run_time): the first hour, and hourly values.
        self._waiting: dict[str, dict[tuple[int, int], tuple[int, Floats]]] = {}
        self._hour = 0
        self._table: Floats | None = None  # (fields, hours, stations), once a run has come due
        self.newest = np.full(len(stations), np.nan)
        """The start of each station's newest available run, in hours since 1970."""

    def add(self, run: Run) -> None:
        """Of more than `MOST_WAITING` runs, as in a long silence, the oldest are dropped."""
        if run.station not in self._index:
            raise InputError(f"a run is for station {run.station!r}, which the network lacks")
        if hourly := _hourly(run):
            waiting = self._waiting.setdefault(run.station, {})
            key = int(run.available_time), int(run.run_time)
            waiting[key] = _joined(waiting[key], hourly) if key in waiting else hourly
            if len(waiting) > MOST_WAITING:
                del waiting[min(waiting)]

    def at(self, hour: int, ahead: int) -> Timeline | None:
        """What is known at an hour, up to `ahead` hours on; None before any run. Hours advance."""
        self._advance(hour)
        for station, waiting in self._waiting.items():
            for key in sorted(key for key in waiting if key[0] <= hour * HOUR):
                self._release(self._index[station], key[1] / HOUR, *waiting.pop(key))
        if self._table is None:
            return None
        table = self._table[:, : PAST + ahead + LONGEST_HOLE].copy()
        table[:, PAST + 1 :][:, hour - table[START, PAST + 1 :] > STALE] = np.nan
        speed, east, north, gust, spread, gap, start, older, _ = _bridged(table)[
            :, : PAST + 1 + ahead
        ]
        heading = np.where(np.isnan(east), 0, east + 1j * north)
        return Timeline(speed, heading, gust, spread, gap, hour - start, older)

    def export_state(self) -> State:
        """Empty until there is a run. It shares arrays, so encode it before the next hour."""
        waiting = self.export_waiting()
        if self._table is None and not waiting:
            return {}
        held = {"hour": self._hour, "table": self._table, "newest": self.newest}
        return {"stations": list(self._index), "waiting": waiting, **held}

    def export_waiting(self) -> list[State]:
        """All that changes between hours."""
        return [
            {"station": station, "times": list(key), "first": first, "values": values}
            for station, runs in self._waiting.items()
            for key, (first, values) in runs.items()
        ]

    def restore_waiting(self, runs: Sequence[State]) -> None:
        self._waiting = {}
        for run in runs:
            if run["station"] in self._index:
                waiting = self._waiting.setdefault(run["station"], {})
                waiting[tuple(run["times"])] = run["first"], run["values"]

    def restore_state(self, state: State) -> None:
        """Replace all that is held. Stations may have come and gone."""
        self._table, self._hour = None, state.get("hour", 0)
        self.newest = np.full(len(self._index), np.nan)
        self.restore_waiting(state.get("waiting", ()))
        if state.get("table") is not None:
            moves, self._table = StationMoves(state["stations"], list(self._index)), self._empty()
            moves.carry(state["table"], self._table)
            moves.carry(state["newest"], self.newest)

    def _empty(self) -> Floats:
        return np.full((_FIELDS, PAST + 1 + LONGEST_LEAD, len(self._index)), np.nan)

    def _advance(self, hour: int) -> None:
        passed, self._hour = hour - self._hour, hour
        if self._table is not None and passed > 0:
            self._table[:, :-passed] = self._table[:, passed:]
            self._table[:, -passed:] = np.nan

    def _release(self, station: int, start: float, first: int, values: Floats) -> None:
        if self._table is None:
            self._table = self._empty()
        self.newest[station] = np.fmax(self.newest[station], start)
        row = first - self._hour + PAST
        values = values[:, max(-row, 0) : max(self._table.shape[1] - row, 0)]
        held = self._table[:, max(row, 0) :, station][:, : values.shape[1]]
        given = np.isfinite(values[SPEED])
        newest = given & ~(start < held[START])
        second = given & ~newest & ~(start < held[OLDER_START])
        np.copyto(held[OLDER_SPEED:], held[[SPEED, START]], where=newest & (start != held[START]))
        np.copyto(held[:_FROM_RUN], values, where=newest)
        held[START, newest] = start
        held[OLDER_SPEED, second], held[OLDER_START, second] = values[SPEED, second], start


def _hourly(run: Run) -> tuple[int, Floats] | None:
    """A run's first whole hour, and its (fields, hours) values from then; None if it has none."""
    usable = (run.speed >= 0) & (run.speed <= FASTEST)
    usable &= np.abs(run.times - run.run_time) <= LONGEST_LEAD * HOUR
    times, steps = np.unique(run.times[usable] / HOUR, return_index=True)
    if not len(times):
        return None
    angle = np.radians(np.where(np.abs(run.direction) <= 360, run.direction, np.nan))
    values = np.array([run.speed, np.sin(angle), np.cos(angle), run.gust, run.spread, 0 * usable])
    values[GUST:GAP][~((values[GUST:GAP] >= 0) & (values[GUST:GAP] <= FASTEST))] = np.nan
    values = values[:, usable][:, steps]
    hours = np.arange(np.ceil(times[0]), np.floor(times[-1]) + 1)
    if not np.array_equal(hours, times):
        before, after = np.searchsorted(times, hours, "right") - 1, np.searchsorted(times, hours)
        since, until = hours - times[before], times[after] - hours
        values = _between(values[:, before], values[:, after], since, until, LONGEST_STEP)
    return (int(hours[0]), values.astype(np.float32)) if len(hours) else None


def _joined(earlier: tuple[int, Floats], later: tuple[int, Floats]) -> tuple[int, Floats]:
    """Two parts of one run. Where both give an hour, the later holds."""
    first = min(earlier[0], later[0])
    end = max(start + values.shape[1] for start, values in (earlier, later))
    whole = np.full((_FROM_RUN, end - first), np.nan, earlier[1].dtype)
    for start, values in (earlier, later):
        place = whole[:, start - first :][:, : values.shape[1]]
        np.copyto(place, values, where=np.isfinite(values[SPEED]))
    return first, whole


def _bridged(table: Floats) -> Floats:
    """Interpolate over the holes between known hours, in place."""
    known = np.isfinite(table[SPEED])
    if (known[1:] <= known[:-1]).all():
        return table
    rows: Ints = np.arange(len(known))[:, None]
    before = np.maximum.accumulate(np.where(known, rows, -1))
    after = np.minimum.accumulate(np.where(known, rows, len(known))[::-1])[::-1]
    row, station = hole = np.nonzero(~known & (before >= 0) & (after < len(known)))
    ends = table[:, before[hole], station], table[:, after[hole], station]
    since, until = np.array([row - before[hole], after[hole] - row], float)
    table[:, row, station] = _between(*ends, since, until, LONGEST_HOLE)
    return table


def _between(before: Floats, after: Floats, since: Floats, until: Floats, longest: int) -> Floats:
    """Straight lines between (fields, cases) values, unless they are over `longest` hours apart."""
    values = before + (after - before) * since / np.maximum(since + until, 1e-9)
    values[GAP] = np.minimum(since, until)
    return np.where(since + until <= longest, values, np.nan)
