"""One network as it stood at its last commit."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from streamwind.arrays import Floats
from streamwind.engine.engine import Engine
from streamwind.engine.issue import Issue
from streamwind.models.history import latest
from streamwind.service.metrics import gauges
from streamwind.service.metrics.exposition import Block

HOUR_SECONDS = 3600


@dataclass(frozen=True)
class View:
    """It shares nothing with the engine, so a scrape reads it while the next hour is fitted."""

    network: str
    stations: tuple[str, ...]
    sites: tuple[Block, ...]
    levels: tuple[Block, ...] = ()
    hour: int | None = None
    heard: Floats | None = None  # each station's last hour with a usable reading
    record: tuple[Block, ...] = ()
    weather: tuple[Block, ...] = ()
    weather_expires: float = 0.0

    @classmethod
    def of(cls, engine: Engine) -> Self:
        return cls(engine.network.name, engine.network.ids, tuple(gauges.sites(engine)))

    def updated(self, engine: Engine, issue: Issue | None, backfill: bool, now: float) -> Self:
        """Scores and forecasts are read only if an hour has closed since this view."""
        levels = (
            gauges.BACKFILL.of(backfill, network=self.network),
            gauges.ALERT_LEVEL.of(
                engine.alerts.levels, network=self.network, station=self.stations
            ),
        )
        if engine.hour is None:
            return replace(self, levels=levels)
        view = replace(self, levels=levels, heard=self._heard(engine))
        if engine.hour == self.hour:
            return view
        issue_time = engine.hour * HOUR_SECONDS
        return replace(
            view,
            hour=engine.hour,
            record=(
                gauges.LAST_FORECAST.of(issue_time, network=self.network),
                *gauges.skill(engine),
                *(gauges.fits(self.network, issue) if issue else ()),
            ),
            weather=tuple(gauges.weather(engine, issue)),
            # A restart must not make a stored forecast new again.
            weather_expires=(now if issue else issue_time) + engine.horizons * HOUR_SECONDS,
        )

    def blocks(self, now: float) -> Iterator[Block]:
        yield from (*self.sites, *self.levels, *self.record)
        if now < self.weather_expires:
            yield from self.weather
        if self.heard is not None:
            age = np.maximum(now - self.heard * HOUR_SECONDS, 0).round()
            yield gauges.DATA_AGE.of(age, network=self.network, station=self.stations)

    def _heard(self, engine: Engine) -> Floats:
        """A station with nothing in the ring was last heard before it began, at the latest."""
        history = engine.history
        span = min(history.age, history.capacity)
        heard = history.hour - np.minimum(latest(history.speed(span))[1], span)
        if self.heard is None:
            return heard
        return np.where(heard > history.hour - span, heard, np.minimum(heard, self.heard))
