"""How long each record is, by the step at which its logger was writing at the time."""

from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Bools, Floats, Ints
from streamwind.network.averaging import MINUTES_NEEDED
from streamwind.readers.files.syntax import HOUR

# A gap between two stamps that are a few seconds late may be 30 s short of five minutes.
_ROUNDED_GAP = 270
# Equal gaps in a row that show a step: so many anywhere, or so many on the step's own grid.
_LONG_RUN, _SHORT_RUN = 12, 5
# A slower step is also what lost rows look like. By judgement it must explain so many of them,
# and the station's rate of loss must give so few runs like it by chance.
_FEWEST_LOST, _SELDOM = 5, 0.01


def record_lengths(
    utc: Floats, station: Ints, stamp: str, usual: Floats | None = None
) -> tuple[Floats, Floats | None]:
    """Each row's length in seconds; and, for start stamps, the time until its station's next.

    `usual` is each row's step, where that is known and only a slower one is looked for.
    """
    step = np.full(len(utc), float(HOUR))
    room = np.full(len(utc), np.inf) if stamp == "start" else None
    if not (utc.astype(np.int64) % HOUR).any():
        return step, room
    order = np.argsort(station.astype(np.min_scalar_type(station.max())), kind="stable")
    commonest = []
    for rows in np.split(order, np.cumsum(np.bincount(station))[:-1]):
        if not len(rows):
            continue
        times, row = utc[rows].astype(np.int64), slice(None)
        if (times[1:] <= times[:-1]).any():
            times, row = np.unique(times, return_inverse=True)  # type: ignore[assignment]
        runs = _Runs.of(times)
        commonest.append(runs.commonest() if usual is None else usual[rows].min())
        step[rows] = _lengths(times, runs, commonest[-1], stamp, usual is not None)[row]
        if room is not None:
            room[rows] = np.append(np.repeat(runs.gap, runs.count), np.inf)[row]
    # A station with a few scattered rows is taken to record as often as the others.
    step[np.isnan(step)] = min((each for each in commonest if each > 0), default=HOUR)
    return np.minimum(step, HOUR, out=step), room


@dataclass(frozen=True)
class _Runs:
    """Stretches of equal gaps between a station's times. Each begins at row `first`."""

    gap: Ints
    count: Ints
    first: Ints
    on_grid: Bools

    @classmethod
    def of(cls, times: Ints) -> "_Runs":
        gaps = np.diff(times)
        np.copyto(gaps, (gaps + 30) // 60 * 60, where=gaps >= _ROUNDED_GAP)
        first = np.flatnonzero(np.diff(gaps, prepend=0))
        gap = gaps[first]
        start = np.where(gap >= _ROUNDED_GAP, (times[first] + 30) // 60 * 60, times[first])
        return cls(gap, np.diff(first, append=len(gaps)), first, start % gap == 0)

    def commonest(self) -> float:
        values, which = np.unique(self.gap, return_inverse=True)
        return float(values[np.bincount(which, self.count).argmax()]) if len(values) else np.nan

    def steady(self, usual: float, finest_known: bool) -> Bools:
        """Which runs are the logger's step, and not lost rows or special reports."""
        gap, count, repeated = self.gap, self.count, self.count > 1
        lasting = (count >= _SHORT_RUN) | repeated & ((count + 1) * gap >= 60 * MINUTES_NEEDED)
        likely = (gap <= HOUR) & ((count >= _LONG_RUN) | self.on_grid & lasting)
        steady, steps = np.zeros(len(gap), bool), [usual] * finest_known
        for step in np.unique(gap[likely | (gap == usual) & (gap <= HOUR)]).tolist():
            own = gap == step
            finer = max((each for each in steps if each < step and not step % each), default=0)
            if not finer:
                found = own if step == usual else own & likely
            else:
                found = own & self._are_no_losses(step, finer)
                # Lone rows an hour apart, between spells of a finer step, are what is left of it.
                within = (
                    steady[: own.argmax()].any() and steady[len(own) - own[::-1].argmax() :].any()
                )
                if step == usual and (found.any() or not within):
                    found = own & repeated
            steady |= found
            steps += [step] * bool(found.any())
        return steady

    def _are_no_losses(self, step: int, finer: float) -> Bools:
        """Whether each run, if it is of this step, is too long to be lost rows of a finer one."""
        lost = self.count * (step / finer - 1)
        repeated = (self.gap == step) & (self.count > 1)
        holes = ((self.gap > finer) & ~repeated).sum()
        whole = self.count[self.gap == finer].sum()
        share = holes / (holes + whole + 1)
        by_chance = (holes + whole) * share**lost * (1 - share) ** self.count * finer / step
        enough = self.on_grid & repeated & ((step == HOUR) | (lost >= _FEWEST_LOST))
        return (self.count >= _LONG_RUN) | enough & (by_chance < _SELDOM)


def _lengths(times: Ints, runs: _Runs, usual: float, stamp: str, finest_known: bool) -> Floats:
    """A row has the step of the run that it closes (or opens), or else of the runs around it."""
    steady = runs.steady(usual, finest_known)
    steps, first = runs.gap[steady], runs.first[steady]
    if not len(steps) or (steps == usual).all():
        return np.full(len(times), usual if usual <= HOUR else np.nan)
    known = np.repeat(np.where(steady, runs.gap, np.nan), runs.count)
    before, after = np.insert(known, 0, np.nan), np.append(known, np.nan)
    own, other = (after, before) if stamp == "start" else (before, after)
    loose = np.flatnonzero(np.isnan(own))

    place = np.searchsorted(first, loose)
    earlier, later = steps[np.maximum(place - 1, 0)], steps[np.minimum(place, len(steps) - 1)]
    coarse, fine = np.maximum(earlier, later), np.minimum(earlier, later)
    last = len(times) - 1
    gaps = [abs(times[np.clip(loose + side, 0, last)] - times[loose]) for side in (-1, 1)]
    fits = (times[loose] % coarse == 0) | (gaps[0] == coarse) | (gaps[1] == coarse)
    around = np.where(fits, coarse, fine) if usual <= HOUR else np.nan
    if finest_known:
        around = np.where((place > 0) & (place < len(steps)), around, usual)
    own[loose] = np.where(np.isnan(other[loose]), around, other[loose])
    # The first long record after short ones does not reach back over them.
    neighbour = np.clip(loose + (1 if stamp == "start" else -1), 0, last)
    shorter = own[neighbour] < own[loose]
    own[loose[shorter]] = np.minimum(own[loose], gaps[stamp == "start"])[shorter]
    return own
