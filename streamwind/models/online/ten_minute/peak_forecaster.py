"""Forecasts the highest ten-minute mean of the next three hours, afresh with every record.

One ridge regression gives the centre and one the size of its error. They learn only as an hour
closes, so just this hour's cases and the running means change in between.
"""

import numpy as np

from streamwind.arrays import Floats
from streamwind.models.online.calibrator.spread import LARGEST_RATIO, winsorised
from streamwind.models.online.learning.inputs import take_columns
from streamwind.models.online.learning.ridge import PooledRidge
from streamwind.models.online.learning.running_mean import RunningMean
from streamwind.models.online.learning.small_arrays import clipped, or_zero
from streamwind.models.online.learning.stateful import Stateful
from streamwind.models.online.nowcast.conditions import LARGEST_INPUT, spacing
from streamwind.models.online.ten_minute.peak_inputs import (
    CENTRE,
    SCALE,
    SPREAD,
    USUAL_ROUGHNESS,
    Recent,
)
from streamwind.models.online.ten_minute.peak_law import PeakLaw
from streamwind.models.persistence import USUAL_SPEED
from streamwind.network import Network
from streamwind.network.readings import INTERVAL, PER_HOUR
from streamwind.state import State, StationMoves

WINDOW = 3 * PER_HOUR  # intervals, both behind and ahead
BATCH = 6 * PER_HOUR  # intervals whose cases are learned together, as a refit costs more than they
MEMORY = BATCH + WINDOW + PER_HOUR  # the intervals that `close_hour` reads
FRESH = 4  # intervals in which a station must have reported, which allows for 30-minute records
OUTLOOK_MINUTES = 120  # after which the hourly forecast is too old to help

# The running means, each with its half-life and its prior's weight in intervals, and a prior unless
# that is the newest value. The mean of weeks starts at an ordinary site's, or a first storm would
# seem normal. Half-lives and precisions are set by judgement, and checked by Brier score.
HALF_LIVES, PRIOR_INTERVALS, PRIORS = np.array(
    [
        (18, 1, np.nan),  # √speed over some hours,
        (96, 1, np.nan),  # over a day,
        (3000, 300, np.sqrt(USUAL_SPEED)),  # and over weeks
        (3, 1, USUAL_ROUGHNESS),  # its changes over half an hour,
        (18, 3, USUAL_ROUGHNESS),  # and over some hours
        (3000, 1, np.nan),  # the gust less the mean
        (3000, 1, np.nan),  # the neighbours less the station
    ]
).T[..., None]
LEARNING_HALF_LIFE = 365 * 24 * PER_HOUR
# Only strong wind matters, so a case weighs as its speed over the mean speed, within these bounds.
WEIGHT_RANGE = 0.25, 6.0
LOG_ERROR_RANGE = -1.0, 1.3

_CLOCK = 2 * np.pi * np.arange(24 * PER_HOUR)[:, None] / (24 * PER_HOUR) * [1, 2]
_HARMONICS = np.stack([np.sin(_CLOCK), np.cos(_CLOCK)], axis=-1).reshape(-1, 4, 1)

Case = dict[str, Floats]


class PeakForecaster(Stateful):
    stored = ("outlook", "outlook_hour")

    def __init__(self, network: Network) -> None:
        stations = len(network)
        self.centre = PooledRidge(
            CENTRE, 1, stations, local=20_000, pooled=5000, half_life=LEARNING_HALF_LIFE
        )
        self.spread = PooledRidge(
            SPREAD, 1, stations, local=20_000, pooled=3000, half_life=LEARNING_HALF_LIFE
        )
        self.outlook, self.outlook_hour = np.full((2, stations), np.nan), 0
        self._closeness = np.exp(-network.distances / spacing(network))
        np.fill_diagonal(self._closeness, 0)
        self._means = RunningMean((len(HALF_LIVES), stations), HALF_LIVES)
        self._end: int | None = None
        self._this_hour: dict[int, Case] = {}
        self._pending: dict[int, Case] = {}

    def step(self, end: int, speeds: Floats, gust: Floats) -> PeakLaw:
        """`speeds` are the believed means up to `end`, at least `WINDOW` of them."""
        recent = self._describe(end, np.sqrt(speeds[-WINDOW:]), gust)
        shape = (1, speeds.shape[1])
        centre_inputs = clipped(or_zero(CENTRE.matrix(recent, shape)), 2 * LARGEST_INPUT)
        spread_inputs = clipped(or_zero(SPREAD.matrix(recent, shape)), LARGEST_INPUT)
        rise = self.centre.predict(centre_inputs)
        error = np.exp(self.spread.predict(spread_inputs, *LOG_ERROR_RANGE))
        weight = np.clip((recent.now / recent.means[2]) ** 2, *WEIGHT_RANGE)
        issued = np.array([np.sqrt(speeds[-1]), rise[0], error[0], weight])
        case = {"centre": centre_inputs, "spread": spread_inputs, "issued": issued}
        self._this_hour[end] = {name: values.astype(np.float32) for name, values in case.items()}
        return PeakLaw(recent.now + rise[0] / SCALE, error[0] / SCALE)

    def close_hour(self, hour: int, speeds: Floats, observed: Floats, medians: Floats) -> None:
        """Learn from the means up to the hour's end, and take its forecast of the next three."""
        self.outlook, self.outlook_hour = np.sqrt([medians.max(axis=0), observed]), hour
        self._pending |= self._this_hour
        self._this_hour = {}
        if not self._pending or min(self._pending) + INTERVAL * (BATCH + WINDOW - 1) > 60 * hour:
            return
        due = [end for end in self._pending if end + INTERVAL * WINDOW <= 60 * hour]
        cases = {end: self._pending.pop(end) for end in due}
        first_rows = {end: len(speeds) - (60 * hour - end) // INTERVAL for end in cases}
        if known := [end for end in cases if first_rows[end] >= 0]:
            outcomes = speeds[np.array([first_rows[end] for end in known])[:, None] + range(WINDOW)]
            self._learn(_stacked([cases[end] for end in known]), outcomes)

    def export_state(self) -> State:
        """What changes only as an hour closes."""
        return super().export_state() | {"pending": self._export_cases(self._pending)}

    def restore_state(self, state: State, moves: StationMoves) -> None:
        super().restore_state(state, moves)
        self._pending = self._restored_cases(state["pending"], moves)

    def export_between_hours(self) -> State:
        cases = self._export_cases(self._this_hour)
        return {"end": self._end, "means": self._means.export_state(), "this_hour": cases}

    def restore_between_hours(self, state: State, moves: StationMoves) -> None:
        self._end = state["end"]
        self._means.restore_state(state["means"], moves)
        self._this_hour = self._restored_cases(state["this_hour"], moves)

    def _parts(self) -> dict[str, Stateful]:
        return {"centre": self.centre, "spread": self.spread}

    def _describe(self, end: int, roots: Floats, gust: Floats) -> Recent:
        newest, window = roots[-1], roots
        if np.isnan(roots).any():
            window = _filled(roots)
            window[:, np.isnan(roots[-FRESH:]).all(axis=0)] = np.nan
        now, heard = window[-1], np.isfinite(newest)
        weight = self._closeness @ heard
        nearby = self._closeness @ or_zero(newest) / np.where(weight > 0, weight, np.nan) - newest
        gustiness = np.sqrt(gust) - newest

        if self._end is not None and (skipped := (end - self._end) // INTERVAL - 1) > 0:
            self._means.fade(skipped)
        self._end = end
        change = np.abs(newest - window[-2])
        values = np.array([newest, newest, newest, change, change, gustiness, nearby])
        self._means.update(values)
        values[:2] = now
        means = self._means.mean(np.where(np.isnan(PRIORS), values, PRIORS), PRIOR_INTERVALS)
        fresh = end - 60 * self.outlook_hour <= OUTLOOK_MINUTES
        return Recent(
            now=now,
            departures=window - now,
            anomaly=now - means[2],
            means=means[:3],
            roughness=means[3:5],
            gust=gustiness - means[5],
            nearby=nearby - means[6],
            outlook=self.outlook if fresh else np.nan * self.outlook,
            time_of_day=_HARMONICS[end // INTERVAL % len(_HARMONICS)],
        )

    def _learn(self, cases: Case, outcomes: Floats) -> None:
        """`outcomes` is (cases, WINDOW, stations). A peak counts if no hour of it is missing."""
        now, rise, error, weight = cases["issued"].astype(float).swapaxes(0, 1)[:, :, None]
        by_hour = outcomes.reshape(len(outcomes), -1, PER_HOUR, outcomes.shape[-1])
        peak = np.fmax.reduce(by_hour, axis=2).max(axis=1, keepdims=True)
        residual, weight = SCALE * (np.sqrt(peak) - now) - rise, or_zero(weight)
        self.centre.learn(
            cases["centre"].astype(float), rise + winsorised(residual, 2 * error), weight
        )
        ratio = np.minimum(np.abs(residual) / error, LARGEST_RATIO)
        self.spread.learn(cases["spread"].astype(float), np.log(error) + ratio - 1, weight)

    def _export_cases(self, cases: dict[int, Case]) -> State:
        columns = {name: ridge.columns.export_state() for name, ridge in self._ridges().items()}
        return {"ends": list(cases), "issued": _stacked(list(cases.values())), "columns": columns}

    def _restored_cases(self, state: State, moves: StationMoves) -> dict[int, Case]:
        """Those made for other stations are dropped: at most four hours' cases."""
        if not state["ends"] or not moves.unchanged:
            return {}
        arrays = dict(state["issued"])
        for name, ridge in self._ridges().items():
            places = ridge.columns.places_in(state["columns"][name], moves)
            arrays[name] = take_columns(arrays[name], places)
        return {end: {n: a[i] for n, a in arrays.items()} for i, end in enumerate(state["ends"])}

    def _ridges(self) -> dict[str, PooledRidge]:
        return {"centre": self.centre, "spread": self.spread}


def _stacked(cases: list[Case]) -> Case:
    return {name: np.array([case[name] for case in cases]) for name in (cases[0] if cases else ())}


def _filled(window: Floats) -> Floats:
    """Each gap takes the value before it, and leading gaps the first value."""
    known, rows = np.isfinite(window), np.arange(len(window))[:, None]
    source = np.maximum.accumulate(np.where(known, rows, known.argmax(axis=0)), axis=0)
    return np.take_along_axis(window, source, axis=0)
