"""Tabulating each forecast, and scoring it when its hour has come.

On a small network NumPy's calls cost more than their arithmetic. So hours wait until a result is
asked for, and are then done as one block. No quantile depends on where the blocks end.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from streamwind.arrays import Floats, Ints
from streamwind.engine.forecast_ring import ForecastRing
from streamwind.predictive import scores
from streamwind.predictive.law import Law, quantile_tables
from streamwind.predictive.quantile_levels import LEVELS
from streamwind.predictive.tabulated import TabulatedLaw
from streamwind.state import State, StationMoves

ROLLING_HOURS = 168  # a week
TAIL_LEVEL = 0.99  # of the quantile loss
STRONG_LEVEL = 0.95  # of a station's wind, above which twCRPS counts

SCORED_LEVELS = np.append(LEVELS, TAIL_LEVEL)
LARGEST_BLOCK = 600  # laws, whose tables then stay in the processor's cache


class Scores(NamedTuple):
    """Arrays of shape (horizons, stations), NaN where there is nothing to score.

    A case counts if the station reported both at the issue time and at the valid time, since
    persistence is a fair baseline only then.
    """

    crps: Floats
    twcrps: Floats
    smooth_twcrps: Floats
    quantile_loss: Floats
    pit: Floats


@dataclass(frozen=True)
class RollingScores:
    """Means over the last 168 hours of event time, and how many cases each has."""

    cases: Floats
    crps: Floats
    twcrps: Floats
    quantile_loss: Floats
    coverage: Floats  # of the central 90% interval
    tail_exceeded: Floats  # how often the wind passed the 99% quantile


class StrongWind:
    """Each station's 95% quantile so far, from a histogram with bins of 0.1 m/s."""

    BIN, BINS = 0.1, 400

    def __init__(self, stations: int) -> None:
        self._at_most = np.zeros((stations, self.BINS), dtype=np.int32)
        self._edges = self.BIN * np.arange(self.BINS)

    def update(self, speed: Floats) -> Floats:
        self._at_most += np.minimum(speed, self._edges[-1])[:, None] <= self._edges + self.BIN / 2
        needed = np.ceil(STRONG_LEVEL * self._at_most[:, -1:]).astype(np.int32)
        return self._edges[(self._at_most >= needed).argmax(axis=1)]

    def export_state(self) -> State:
        return {"at_most": self._at_most}

    def restore_state(self, state: State, moves: StationMoves) -> None:
        moves.carry(state["at_most"], self._at_most, axis=0)


class ScoredHour:
    """The published quantiles of an hour's forecast, and earlier forecasts' scores for the hour."""

    def __init__(self, flush: Callable[[], None]) -> None:
        self._flush = flush
        self.found: tuple[Floats, Floats] | None = None

    @property
    def quantiles(self) -> Floats:
        """Shape (levels, horizons, stations)."""
        return self._found()[0]

    @property
    def scores(self) -> Floats:
        """The fields of `Scores`, on a first axis."""
        return self._found()[1]

    def _found(self) -> tuple[Floats, Floats]:
        if self.found is None:
            self._flush()
        assert self.found is not None
        return self.found


class Scorer:
    """One model's forecasts that await their hour, and its recent scores.

    `levels` are those of the quantiles to publish, which are found along with the scored ones.
    """

    def __init__(self, horizons: int, stations: int, levels: Sequence[float]) -> None:
        self._hour = 0
        self._levels = np.append(TAIL_LEVEL, levels)
        self._waiting: list[tuple[int, Law, Floats, Floats, ScoredHour]] = []
        self._block_hours = LARGEST_BLOCK / (horizons * stations)
        self._pending = ForecastRing(horizons, len(SCORED_LEVELS), stations)
        # By valid hour: CRPS, twCRPS, quantile loss and PIT.
        self._recent = np.full((ROLLING_HOURS, 4, horizons, stations), np.nan, dtype=np.float32)

    def add(self, hour: int, law: Law, observed: Floats, strong: Floats) -> ScoredHour:
        """Take the forecast issued at an hour, that hour's wind, and what counts as strong."""
        scored = ScoredHour(self._flush)
        self._waiting.append((hour, law, observed, strong, scored))
        if len(self._waiting) >= self._block_hours:
            self._flush()
        return scored

    def recent_pit(self, hours: int) -> Floats:
        """Shape (hours, horizons, stations), for the last few hours of event time."""
        self._flush()
        valid = self._hour - np.arange(min(hours, ROLLING_HOURS))[::-1]
        return self._recent[valid % ROLLING_HOURS, -1].astype(float)

    def rolling(self) -> RollingScores:
        self._flush()
        crps, twcrps, loss, pit = self._recent.swapaxes(0, 1)
        cases = np.isfinite(crps).sum(axis=0).astype(float)
        series = crps, twcrps, loss, np.abs(pit - 0.5) <= 0.45, pit > TAIL_LEVEL
        divisor = np.where(cases > 0, cases, np.nan)
        return RollingScores(cases, *(np.nansum(s, axis=0, dtype=float) / divisor for s in series))

    def export_state(self) -> State:
        self._flush()
        return {
            "hour": self._hour,
            "pending": self._pending.export(self._hour),
            "recent": self._recent,
        }

    def restore_state(self, state: State, moves: StationMoves) -> None:
        self._hour = state["hour"]
        self._pending.restore(state["pending"], self._hour, moves)
        kept = min(len(state["pending"]), len(self._pending.values))
        moves.carry(state["recent"][:, :, :kept], self._recent[:, :, :kept])

    def _flush(self) -> None:
        """Results are handed out before anything changes, so that Ctrl-C spoils none."""
        if not self._waiting:
            return
        times, laws, speeds, strong, results = zip(*self._waiting, strict=True)
        hours, observed = np.array(times), np.array(speeds)[:, None]
        last = min(self._hour, times[0] - 1)  # a history may begin before 1970
        tables = quantile_tables(laws, self._levels)
        scored, published = np.split(tables, [len(SCORED_LEVELS)])
        forecasts = np.moveaxis(np.where(np.isnan(observed), np.nan, scored), 0, 2)
        due = np.moveaxis(self._pending.due(last, hours, forecasts), 2, 0)
        found = _scores(
            hours, np.ascontiguousarray(due, float), observed, np.array(strong)[:, None]
        )
        by_hour = published.swapaxes(0, 1).copy(), np.stack(found, axis=1)
        for result, quantiles, own in zip(results, *by_hour, strict=True):
            result.found = quantiles, own
        self._waiting = []

        self._pending.advance(last, hours, forecasts)
        passed = np.arange(max(last, hours[-1] - ROLLING_HOURS), hours[-1]) + 1
        self._recent[passed % ROLLING_HOURS] = np.nan
        kept = hours > hours[-1] - ROLLING_HOURS
        recent = np.stack([found.crps, found.twcrps, found.quantile_loss, found.pit], axis=1)
        self._recent[hours[kept] % ROLLING_HOURS], self._hour = recent[kept], times[-1]


def _scores(hours: Ints, due: Floats, observed: Floats, strong: Floats) -> Scores:
    """`due` is (`SCORED_LEVELS`, hours, horizons, stations), and the rest broadcast against it."""
    quantiles, tail = due[:-1], due[-1]
    crps = scores.crps(quantiles, observed)
    # They spread the PIT over a calm's mass, as well as a generator would and far sooner.
    uniforms = (hours[:, None, None] * np.sqrt(2) + np.arange(due.shape[-1]) * np.sqrt(3)) % 1
    return Scores(
        crps,
        scores.twcrps(quantiles, observed, strong),
        scores.smooth_twcrps(quantiles, observed, strong),
        scores.quantile_loss(tail, observed, TAIL_LEVEL),
        np.where(np.isnan(crps), np.nan, TabulatedLaw(quantiles).pit(observed, uniforms)),
    )
