"""Scoring each forecast when its hour arrives."""

from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Bools, Floats
from streamwind.engine.forecast_ring import ForecastRing
from streamwind.predictive import scores
from streamwind.predictive.quantile_levels import LEVELS
from streamwind.predictive.tabulated import TabulatedLaw
from streamwind.state import State, StationMoves

ROLLING_HOURS = 168  # a week
TAIL_LEVEL = 0.99  # of the quantile loss
STRONG_LEVEL = 0.95  # of a station's wind, above which twCRPS counts

SCORED_LEVELS = np.append(LEVELS, TAIL_LEVEL)


@dataclass(frozen=True)
class Scores:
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


class Scorer:
    """One model's forecasts that await their hour, and its recent scores."""

    def __init__(self, horizons: int, stations: int) -> None:
        self._hour = 0
        self._pending = ForecastRing(horizons, len(SCORED_LEVELS), stations)
        # By valid hour: CRPS, twCRPS, quantile loss and PIT.
        self._recent = np.full((ROLLING_HOURS, 4, horizons, stations), np.nan, dtype=np.float32)

    def expect(self, hour: int, quantiles: Floats, reported: Bools) -> None:
        """Keep a forecast, given at `SCORED_LEVELS` with shape (levels, horizons, stations)."""
        self._pending.put(hour, np.where(reported, quantiles, np.nan).swapaxes(0, 1))

    def verify(self, hour: int, observed: Floats, strong: Floats, uniforms: Floats) -> Scores:
        """Score what was forecast for this hour. `uniforms` spread the PIT over a calm's mass."""
        for skipped in range(max(self._hour + 1, hour - ROLLING_HOURS), hour):
            self._pending.take(skipped)
            self._recent[skipped % ROLLING_HOURS] = np.nan
        self._hour = hour

        due = self._pending.take(hour).swapaxes(0, 1)
        quantiles, tail = np.ascontiguousarray(due[:-1]), due[-1]
        crps = scores.crps(quantiles, observed)
        twcrps = scores.twcrps(quantiles, observed, strong)
        smooth = scores.smooth_twcrps(quantiles, observed, strong)
        loss = scores.quantile_loss(tail, observed, TAIL_LEVEL)
        pit = np.where(np.isnan(crps), np.nan, TabulatedLaw(quantiles).pit(observed, uniforms))
        self._recent[hour % ROLLING_HOURS] = crps, twcrps, loss, pit
        return Scores(crps, twcrps, smooth, loss, pit)

    def rolling(self) -> RollingScores:
        crps, twcrps, loss, pit = self._recent.swapaxes(0, 1)
        cases = np.isfinite(crps).sum(axis=0).astype(float)
        series = crps, twcrps, loss, np.abs(pit - 0.5) <= 0.45, pit > TAIL_LEVEL
        divisor = np.where(cases > 0, cases, np.nan)
        return RollingScores(cases, *(np.nansum(s, axis=0, dtype=float) / divisor for s in series))

    def export_state(self) -> State:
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
