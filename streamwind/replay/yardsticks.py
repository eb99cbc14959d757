"""What a weather model's runs are worth without us: the raw run, and EMOS learned online."""

from typing import Any

import numpy as np
from scipy import special

from streamwind.arrays import Floats
from streamwind.engine.engine import Engine
from streamwind.engine.forecast_ring import ForecastRing
from streamwind.engine.issue import Issue
from streamwind.replay.bootstrap import Blocks, ratio_interval
from streamwind.replay.skill import ratio, with_ratios

YARDSTICKS = ("raw", "emos")
SCORES = ("crps", "twcrps")
MEMORY = 540  # hours: the mean age of a case in a sliding window of 45 days, as is usual for EMOS
LEAST_CASES = 72  # three days; by judgement, since a line through fewer is no fair rival
LEAST_VARIANCE = 1e-4  # (m/s)², so that a steady run or a perfect one divides by no zero


class Emos:
    """N(a + b × run, σ²), censored at calm, by least squares for each horizon and station."""

    def __init__(self, horizons: int, stations: int) -> None:
        self._sums = np.zeros((6, horizons, stations))  # of 1, x, y, x², xy and y²
        self._cases = np.zeros((horizons, stations), dtype=np.int64)

    def learn(self, run: Floats, observed: Floats) -> None:
        known = np.isfinite(run + observed)
        x, y = np.where(known, run, 0), np.where(known, observed, 0)
        self._sums *= 1 - known / MEMORY
        self._sums += known, x, y, x * x, x * y, y * y
        self._cases += known

    def predict(self, run: Floats) -> tuple[Floats, Floats]:
        """The mean and σ; NaN until there are enough cases."""
        x, y, xx, xy, yy = self._sums[1:] / np.where(
            self._cases < LEAST_CASES, np.nan, self._sums[0]
        )
        slope = (xy - x * y) / np.maximum(xx - x * x, LEAST_VARIANCE)
        variance = yy - y * y - slope * (xy - x * y)
        return y + slope * (run - x), np.sqrt(np.maximum(variance, LEAST_VARIANCE))


def censored_normal_crps(mean: Floats, sd: Floats, observed: Floats, floor: Floats) -> Floats:
    """∫ (Φ((x − μ)/σ) − 1{y ≤ x})² dx from `floor` up: the CRPS for 0, and the twCRPS above it.

    With z = max(y, floor) and l = floor, both standardised, it is σ times the normal's own CRPS,
    z (2 Φ(z) − 1) + 2 φ(z) − 1/√π, less ∫ Φ² up to l, l Φ(l)² + 2 φ(l) Φ(l) − Φ(√2 l)/√π.
    """
    z, low = (np.maximum(observed, floor) - mean) / sd, (floor - mean) / sd
    whole = z * (2 * special.ndtr(z) - 1) + 2 * _density(z) - 1 / np.sqrt(np.pi)
    mass = special.ndtr(low)
    below = mass * (low * mass + 2 * _density(low)) - special.ndtr(np.sqrt(2) * low) / np.sqrt(
        np.pi
    )
    return sd * np.maximum(whole - below, 0)


def _density(z: Floats) -> Floats:
    return np.exp(-z * z / 2) / np.sqrt(2 * np.pi)


class Yardsticks:
    """Scores every model and both yardsticks on the cases that all of them forecast."""

    def __init__(self, engine: Engine) -> None:
        shape = engine.horizons, len(engine.network)
        self._models, self._alerting = tuple(engine.models), engine.alerts.model
        self._emos = Emos(*shape)
        self._pending = ForecastRing(shape[0], 3, shape[1])  # the run, and EMOS's mean and σ
        self._hour: int | None = None  # until a run has come
        self._sums = np.zeros((shape[0], len(self._models) + len(YARDSTICKS), len(SCORES)))
        self._blocks = Blocks(self._sums)
        self._cases, self._guided = np.zeros((2, shape[0]), dtype=np.int64)
        self._issued = self._suspect = 0

    def add(self, issue: Issue) -> None:
        observed, run, strong = issue.readings.speed, issue.guidance.raw_speed, issue.strong_wind
        self._issued += len(observed)
        if self._hour is None and np.isnan(run).all():
            return
        for skipped in range((self._hour or issue.hour) + 1, issue.hour)[: len(run)]:
            self._pending.take(skipped)
        self._hour = issue.hour
        due, mean, sd = self._pending.take(issue.hour).swapaxes(0, 1)
        floors = np.array([0 * strong, strong])[:, None]
        scores = np.array(
            [
                *([own.crps, own.twcrps] for own in issue.scores.values()),
                np.abs(np.maximum(due, floors) - np.maximum(observed, floors)),
                censored_normal_crps(mean, sd, observed, floors),
            ]
        )
        shared = np.isfinite(scores).all(axis=(0, 1))
        self._sums += np.where(shared, scores, 0).sum(axis=-1).transpose(2, 0, 1)
        self._cases += shared.sum(axis=1)
        self._blocks.close_hour()

        self._emos.learn(due, observed)
        self._pending.put(issue.hour, np.stack([run, *self._emos.predict(run)], axis=1))
        self._guided += issue.forecasts[self._alerting].guided.sum(axis=1)
        self._suspect += int(issue.guidance.suspect.sum())

    def summary(self) -> dict[str, Any] | None:
        if self._hour is None:
            return None
        horizons, blocks = {}, self._blocks.totals()
        for h, (sums, cases) in enumerate(zip(self._sums, self._cases.tolist(), strict=True)):
            ends = ratio_interval(blocks[:, h], blocks[:, h, -1:].repeat(len(sums), axis=1))
            figures = [
                with_ratios(SCORES, own, sums[-1], interval, cases)
                for own, interval in zip(sums, ends, strict=True)
            ]
            horizons[str(h + 1)] = {
                "cases": cases,
                "guided": ratio(self._guided[h], self._issued),
                "models": dict(zip(self._models, figures, strict=False)),
                **dict(zip(YARDSTICKS, figures[len(self._models) :], strict=True)),
            }
        return {"suspect_hours": self._suspect, "horizons": horizons}
