"""One network as it stood at its last commit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from streamwind.engine.engine import Engine
from streamwind.engine.issue import Issue
from streamwind.service.metrics import gauges, risk
from streamwind.service.metrics.exposition import Block

HOUR_SECONDS = 3600
FRESH_SECONDS = 3 * HOUR_SECONDS  # the hours that a level is about


@dataclass(frozen=True)
class View:
    """It shares nothing with the engine, so a scrape reads it while the next hour is fitted."""

    network: str
    stations: tuple[str, ...]
    stale_after: float  # seconds; infinite in a rehearsal
    sites: tuple[Block, ...]
    hour: int | None = None
    record: tuple[Block, ...] = ()
    forecast: tuple[Block, ...] = ()
    chances: gauges.Chances | None = None
    levels: tuple[Block, ...] = ()
    wind: tuple[Block, ...] = ()
    times: risk.Times | None = None
    expires: float = 0.0  # when `forecast` and `wind` go

    @classmethod
    def of(cls, engine: Engine) -> Self:
        stale_after = engine.settings.alerts.stale_after_hours * HOUR_SECONDS
        network = engine.network
        return cls(network.name, network.ids, stale_after, tuple(gauges.sites(engine)))

    def updated(self, engine: Engine, issue: Issue | None, backfill: bool, now: float) -> Self:
        view = self if engine.hour == self.hour else self._after_hour(engine, issue)
        times = risk.Times.of(engine)
        return replace(
            view,
            levels=(
                gauges.BACKFILL.of(backfill, network=self.network),
                *risk.levels(engine, times),
            ),
            wind=tuple(risk.wind(engine, times, view.chances)),
            times=times,
            expires=self._expiry(times, now),
        )

    def blocks(self, now: float) -> Iterator[Block]:
        yield from (*self.sites, *self.levels, *self.record)
        if now < self.expires:
            yield from (*self.forecast, *self.wind)
        if self.times is not None:
            labels = {"network": self.network, "station": self.stations}
            yield risk.DATA_AGE.of(np.maximum(now - self.times.heard, 0).round(), **labels)
            yield risk.STALE.of(now - self.times.as_of > self.stale_after, **labels)

    def _after_hour(self, engine: Engine, issue: Issue | None) -> Self:
        """Scores and forecasts change only when an hour closes. A restored engine has no issue."""
        assert engine.hour is not None
        issued = gauges.LAST_FORECAST.of(engine.hour * HOUR_SECONDS, network=self.network)
        return replace(
            self,
            hour=engine.hour,
            record=(
                issued,
                *gauges.skill(engine),
                *(gauges.fits(self.network, issue) if issue else ()),
            ),
            forecast=tuple(gauges.forecast(engine, issue)),
            chances=gauges.chances(engine, issue) if issue else None,
        )

    def _expiry(self, times: risk.Times, now: float) -> float:
        """Old wind is not made new by being read now, unless it is being rehearsed."""
        if math.isfinite(self.stale_after):
            return times.newest + FRESH_SECONDS
        unchanged = self.times is not None and self.times.newest == times.newest
        return self.expires if unchanged else now + FRESH_SECONDS
