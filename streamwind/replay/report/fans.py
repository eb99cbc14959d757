"""Fan charts: the forecasts and alerts around a storm, at the station that it hit hardest."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from streamwind.arrays import Floats, Ints
from streamwind.charts.drawing import GREY, PURPLE, svg
from streamwind.charts.fan import (
    FAN_LEVELS,
    draw_fan,
    draw_levels,
    draw_limit,
    draw_observed,
    label_hours,
)
from streamwind.engine.engine import HORIZONS, Engine
from streamwind.hours import time_of
from streamwind.network import Station
from streamwind.replay.report.evidence import Moment, Storm

ROW = 2  # charts side by side


@dataclass(frozen=True)
class Fan:
    station: Station
    time: datetime
    peak: float
    cut_out: float
    chart: Markup


@dataclass(frozen=True)
class Outlook:
    """One forecast out to its horizon, issued `lead` hours before a storm's peak."""

    station: Station
    issued: datetime
    lead: int
    chart: Markup


def fans(engine: Engine, storms: list[Storm]) -> list[Fan]:
    """Of those that reached cut-out, filled up to whole pairs with the next windiest spells."""
    reached = sum(storm.peak.strength >= 1 for storm in storms)
    return [_fan(engine, storm) for storm in storms[: in_pairs(reached)]]


def outlooks(engine: Engine, storms: list[Storm]) -> list[Outlook]:
    """For the strongest storms that have a forecast from hours before their peak."""
    issues = [(storm, issue) for storm in storms if (issue := _issue_before(engine, storm))]
    return [_outlook(engine, *issue) for issue in issues[:ROW]]


def in_pairs(wanted: int) -> int:
    return max(ROW, wanted + wanted % ROW)


def panels(heights: list[float], inches: float) -> list[Axes]:
    """Half of the page wide, one above another on the same hours."""
    margins = {"left": 0.15, "right": 0.96, "bottom": 0.44 / inches, "top": 0.97}
    layout = {"height_ratios": heights, "hspace": 0.14} | margins
    figure = Figure((4.7, inches))
    return list(figure.subplots(len(heights), sharex=True, squeeze=False, gridspec_kw=layout).flat)


def draw_risk(axes: Axes, edges: Floats, chance: Floats, levels: Ints) -> None:
    """A chance, and the level raised from it, stand from their issue time until the next."""
    draw_levels(axes, edges, levels, (1.12, 0.28))
    axes.stairs(chance, edges, fill=True, color=GREY, alpha=0.6)
    axes.set(ylim=(0, 1.42), ylabel="chance")
    axes.set_yticks([0, 0.5, 1], ["0", "50%", "100%"])


def _fan(engine: Engine, storm: Storm) -> Fan:
    """The forecast for each hour as it was issued an hour before, under what then blew."""
    index, cut_out = _hardest_hit(engine, storm)
    station, peak, moments = engine.network.stations[index], storm.peak.speed[index], storm.moments
    wind, risk = panels([3.2, 1], 3.5)
    laws = [moment.forecast.law.at(0, index) for moment in moments]
    hours, quantiles = _unbroken(moments, [law.ppf(np.array(FAN_LEVELS)) for law in laws])
    draw_fan(wind, hours + 1, quantiles)
    _draw_wind(wind, storm, index, cut_out)

    _, standing = _unbroken(
        moments, [np.array([m.chance[index], m.levels[index]]) for m in moments]
    )
    chance, levels = standing.T
    draw_risk(risk, np.append(hours, hours[-1] + 1), chance, np.nan_to_num(levels).astype(np.int64))
    wind.figure.align_ylabels()
    label_hours(risk, hours[0], hours[-1] + 1)
    chart = svg(wind, f"Forecasts, observed wind and alerts at {station.id}")
    return Fan(station, time_of(storm.peak.hour), peak, cut_out, chart)


def _issue_before(engine: Engine, storm: Storm) -> Moment | None:
    """The earliest with the peak in its first half; if any run reached the peak, one that did."""
    index, peak = _hardest_hit(engine, storm)[0], storm.peak.hour
    issues = [m for m in storm.moments if HORIZONS <= peak - m.hour <= engine.horizons // 2]
    covered = [m for m in issues if np.isfinite(m.raw_run[peak - m.hour - 1, index])]
    return next(iter(covered or issues), None)


def _outlook(engine: Engine, storm: Storm, issue: Moment) -> Outlook:
    index, cut_out = _hardest_hit(engine, storm)
    station, hours = (
        engine.network.stations[index],
        issue.hour + np.arange(1, engine.horizons + 1, dtype=np.float64),
    )
    wind, risk = panels([3.2, 1], 3.5)
    quantiles = issue.forecast.quantiles(FAN_LEVELS)[..., index].T
    draw_fan(wind, hours, quantiles)
    wind.plot(hours, issue.raw_run[:, index], color=PURPLE, linewidth=1.4)
    _draw_wind(wind, storm, index, cut_out)
    wind.set_ylim(top=max(wind.get_ylim()[1], quantiles[:, -2].max()))

    edges = np.append(issue.hour, hours)
    risk.stairs(issue.forecast.p_cut_out[:, index], edges, fill=True, color=GREY, alpha=0.6)
    risk.set(ylim=(0, 1.05), ylabel="by then")
    risk.set_yticks([0, 0.5, 1], ["0", "50%", "100%"])
    wind.figure.align_ylabels()
    label_hours(risk, issue.hour, hours[-1])
    chart = svg(wind, f"One forecast out to {engine.horizons} hours at {station.id}")
    return Outlook(station, time_of(issue.hour), storm.peak.hour - issue.hour, chart)


def _hardest_hit(engine: Engine, storm: Storm) -> tuple[int, float]:
    limits = engine.alerts.limits.configured.cut_out
    index = int(np.nanargmax(storm.peak.speed / limits))
    return index, limits[index]


def _draw_wind(axes: Axes, storm: Storm, station: int, cut_out: float) -> None:
    speeds = [moment.speed[station] for moment in storm.moments]
    draw_observed(axes, *_unbroken(storm.moments, speeds))
    draw_limit(axes, cut_out)
    axes.set(ylim=(0, 1.35 * max(storm.peak.speed[station], cut_out)), ylabel="wind, m/s")


def _unbroken(moments: list[Moment], values: list[Floats]) -> tuple[Floats, Floats]:
    """Every hour from the first to the last, with NaN where the network was silent."""
    hours = np.arange(moments[0].hour, moments[-1].hour + 1.0)
    filled = np.full((len(hours), *np.shape(values[0])), np.nan)
    filled[[moment.hour - moments[0].hour for moment in moments]] = values
    return hours, filled
