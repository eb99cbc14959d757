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
from streamwind.engine.scoring import Scores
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
    published_quantiles: Floats  # at the configured levels, on a first axis
    p_cut_out: Floats  # of reaching cut-out in any hour up to the horizon
    copula: Copula
    stream: tuple[str | int, ...]
    guided: Bools  # where a weather model's run went into the law
    sample_hours: int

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
    """`forecasts` holds the published models; `scores` and `refits` hold persistence too."""

    readings: HourReadings  # without those that were set aside
    faults: Faults
    forecasts: Mapping[str, Forecast]
    scores: Mapping[str, Scores]  # of earlier forecasts for this hour
    refits: Mapping[str, tuple[Refit, ...]]
    alerts: Sequence[Alert]
    chance: Floats  # each station's of cut-out within three hours, which raised the alerts
    levels: Ints  # each station's `Level` from now on
    guidance: GuidanceReport

    @property
    def hour(self) -> int:
        return self.readings.hour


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
