"""What the engine issues when an hour or a ten-minute interval closes."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Bools, Floats, Ints
from streamwind.engine.alerts.alert import Alert
from streamwind.engine.alerts.stops import Stop
from streamwind.engine.guidance.health import GuidanceReport
from streamwind.engine.scoring import ScoredHour, Scores
from streamwind.engine.sensors import Faults
from streamwind.engine.ten_minute_history import IntervalFaults
from streamwind.models.base import Refit
from streamwind.network import HourReadings
from streamwind.predictive.copula import Copula
from streamwind.predictive.law import Law
from streamwind.predictive.quantile_levels import by_level


def random_stream(*key: str | int) -> np.random.Generator:
    """A generator that depends on its key alone, so that service, replay and a restart agree."""
    return np.random.default_rng(int.from_bytes(hashlib.sha256(json.dumps(key).encode()).digest()))


@dataclass(frozen=True)
class Forecast:
    """One model's forecast for a whole network. `law` and `p_cut_out` are (horizons, stations)."""

    law: Law
    status: Ints
    mean: Floats
    scored: ScoredHour
    p_cut_out: Floats  # of reaching cut-out in any hour up to the horizon
    copula: Copula
    stream: tuple[str | int, ...]
    guided: Bools  # where a weather model's run went into the law
    sample_hours: int

    @property
    def published_quantiles(self) -> Floats:
        """At the configured levels, on a first axis."""
        return self.scored.quantiles

    def quantiles(self, levels: Sequence[float]) -> Floats:
        """Shape (levels, horizons, stations)."""
        return self.law.ppf(by_level(np.array(levels), 2))

    def samples(self, count: int) -> Floats:
        """Shape (count, `sample_hours`, stations). Sample k is one scenario for the network."""
        levels = self.copula.first(self.sample_hours).draw(count, random_stream(*self.stream))
        hours = slice(self.sample_hours)
        return self.law.at(hours, slice(None)).ppf(levels[:, hours])


@dataclass(frozen=True)
class Issue:
    """`forecasts` holds the published models; `scored` and `refits` hold persistence too."""

    readings: HourReadings  # without those that were set aside
    faults: Faults
    forecasts: Mapping[str, Forecast]
    scored: Mapping[str, ScoredHour]
    strong_wind: Floats  # from which twCRPS counts
    refits: Mapping[str, tuple[Refit, ...]]
    alerts: Sequence[Alert]
    chance: Floats  # each station's of cut-out within three hours, which raised the alerts
    levels: Ints  # each station's `Level` from now on
    guidance: GuidanceReport

    @property
    def hour(self) -> int:
        return self.readings.hour

    @property
    def scores(self) -> dict[str, Scores]:
        """Of earlier forecasts for this hour. Asking for several hours' together costs less."""
        return {name: Scores(*hour.scores) for name, hour in self.scored.items()}


@dataclass(frozen=True)
class IntervalIssue:
    """Arrays are by station. `end` is in minutes since 1970."""

    end: int
    speed: Floats  # without those that were set aside or held back
    power: Floats
    output: Floats  # the power as a share of the rated
    faults: IntervalFaults
    stops: Sequence[Stop]
    alerts: Sequence[Alert]
    chance: Floats
    levels: Ints
