"""The page. A station's card is drawn again only when what it shows has changed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from streamwind.arrays import Floats
from streamwind.board.latest import Contents
from streamwind.board.messages import Forecast, Place, StationStatus, Wind
from streamwind.board.notices import duration, late_after, notices
from streamwind.board.view import Site, view
from streamwind.charts.fan import BANDS, FAN_LEVELS
from streamwind.charts.pages import templates
from streamwind.charts.small_fan import SmallFan
from streamwind.engine.alerts.alert import Level
from streamwind.engine.settings import LEAST_HORIZON, EngineSettings
from streamwind.hours import EPOCH, HOUR
from streamwind.network import Network
from streamwind.network.readings import PER_HOUR

REFRESH_SECONDS = 3  # set by hand, as are the next two
PAST_HOURS = 12, 24  # drawn: half of the horizon, within these
HEADROOM = 1.2  # above the limit, so that stations with one limit share a scale
_WORDS = {level: level.label.replace("_", " ") for level in Level} | {Level.CUT_OUT: "cut-out"}


@dataclass(frozen=True)
class _Card:
    site: Site
    doubted: bool
    name_network: bool


class Page:
    def __init__(self, settings: EngineSettings, networks: Sequence[Network]) -> None:
        self._settings, self._networks = settings, networks
        shared = {"words": _WORDS, "Level": Level, "clock": _clock, "percent": _percent}
        environment = templates("streamwind.board")
        self._page = environment.get_template("board.html", globals=shared)
        self._card = environment.get_template("station.html", globals=shared)
        self._drawn: dict[Place, tuple[_Card, Markup]] = {}

    def render(self, contents: Contents, now: float) -> str:
        shown = view(contents, self._networks, self._settings.models[0])
        stale_after = self._settings.alerts.stale_after_hours
        warnings = notices(contents, shown, stale_after, now)
        doubted = {name for notice in warnings for name in notice.doubted}
        several = len(shown.networks) > 1
        cards = [_Card(site, site.status.network in doubted, several) for site in shown.sites]
        self._drawn = {card.site.place: (card, self._draw(card)) for card in cards}
        times = [site.status.as_of for site in shown.sites if site.status.as_of is not None]
        return self._page.render(
            view=shown,
            notices=warnings,
            doubted=doubted,
            as_of=max(times, default=None),
            rehearsal=math.isinf(stale_after),
            cards=[markup for _, markup in self._drawn.values()],
            percentiles=_percentiles(next((s.forecast for s in shown.sites if s.forecast), None)),
            refresh_seconds=REFRESH_SECONDS,
        )

    def _draw(self, card: _Card) -> Markup:
        site, status = card.site, card.site.status
        if (drawn := self._drawn.get(site.place)) and drawn[0] == card:
            return drawn[1]
        age = (status.as_of or 0) - (status.speed_time or math.inf)
        current = site.forecast and (status.as_of or 0) - site.forecast.hour < LEAST_HORIZON
        return Markup(
            self._card.render(
                vars(card),
                status=status,
                forecast=site.forecast if current else None,
                silence=duration(3600 * age) if age >= late_after(site) else None,
                chart=_chart(site, self._settings.horizon),
            )
        )


def _chart(site: Site, horizon: int) -> Markup:
    status, forecast = site.status, site.forecast
    if (now := status.as_of) is None:
        return Markup()
    horizon = len(forecast.quantiles) if forecast else horizon
    first = now - min(max(PAST_HOURS[0], horizon / 2), PAST_HOURS[1])
    hours, speeds = _observed(status, first)
    ahead = forecast.quantiles[:, -2].max() if forecast else 0
    top = max(HEADROOM * (status.threshold or 10), 1.05 * np.fmax.reduce(speeds, initial=ahead))
    fan = SmallFan(first, now + horizon, top)
    if forecast and forecast.hour + horizon > now:
        quantiles = forecast.quantiles
        if forecast.observed is not None:  # so that the fan opens from the wind
            quantiles = np.vstack([np.full(len(FAN_LEVELS), forecast.observed), quantiles])
        valid = np.linspace(forecast.hour, forecast.hour + horizon, horizon + 1, dtype=np.float64)
        fan.draw_fan(valid[-len(quantiles) :], quantiles)
    fan.draw_now(now)
    if status.threshold:
        fan.draw_limits(status.threshold, now, status.hourly_threshold or status.threshold)
    fan.draw_observed(hours, speeds)
    changes = [(alert.time, alert.level) for alert in site.alerts]
    if status.since is not None:  # its alert may be older than those that were read
        changes = [*(c for c in changes if c[0] < status.since), (status.since, status.level)]
    fan.draw_levels(changes, now)
    return fan.svg("The recent wind and its forecast")


def _observed(status: StationStatus, first: float) -> tuple[Floats, Floats]:
    """Hourly means, and ten-minute ones from where those begin."""
    hourly, short = _series(status.hourly_wind, 1), _series(status.ten_minute_wind, 1 / PER_HOUR)
    heard = short[0, np.isfinite(short[1])]
    start, end = (heard[0], heard[-1]) if len(heard) else (math.inf, math.inf)
    parts = [hourly[:, hourly[0] < start], short[:, (start <= short[0]) & (short[0] <= end)]]
    parts.append(hourly[:, hourly[0] > end])
    series = np.concatenate(parts, axis=1)
    if status.speed_time and not (series[0] >= status.speed_time - 1e-6).any():
        series = np.column_stack([series, [status.speed_time, status.speed or 0]])  # on arrival
    hours, speeds = series[:, series[0] >= first]
    return hours, speeds


def _series(wind: Wind | None, step: float) -> Floats:
    if wind is None:
        return np.empty((2, 0))
    return np.array([wind.end - step * np.arange(len(wind.speeds))[::-1], wind.speeds], dtype=float)


def _percentiles(forecast: Forecast | None) -> dict[str, str]:
    """Each band's colour by the levels that it really spans, the innermost first."""
    level = dict(zip(FAN_LEVELS, forecast.levels if forecast else FAN_LEVELS, strict=True))
    spans = [(level[low], level[high], colour) for (low, high), colour in BANDS.items()]
    named = {f"{100 * a:g}–{100 * b:g}%": colour for a, b, colour in spans if a < b}
    return dict(reversed(named.items()))


def _clock(hours: float, today: float | None = None) -> str:
    """With the date, unless that is `today`'s.

    >>> _clock(393980.5), _clock(393980.5, 393981), _clock(393980.5, 393990)
    ('11 Dec 2014, 20:30', '20:30', '11 Dec 20:30')
    """
    time = EPOCH + round(60 * hours) * HOUR / 60
    if today is None:
        return f"{time.day} {time:%b %Y, %H:%M}"
    return f"{time:%H:%M}" if hours // 24 == today // 24 else f"{time.day} {time:%b %H:%M}"


def _percent(chance: float | None) -> str:
    """
    >>> [_percent(chance) for chance in (None, 0.002, 0.25, 0.998, 1)]
    ['–', '<1%', '25%', '>99%', '100%']
    """
    if chance is None:
        return "–"
    return "<1%" if chance < 0.01 else ">99%" if 0.99 < chance < 1 else f"{chance:.0%}"
