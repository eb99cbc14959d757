"""Fan charts: the forecasts and alerts around a storm, at the station that it hit hardest."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from streamwind.arrays import Floats
from streamwind.charts.drawing import GREY, svg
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

LEAST_SHOWN = 2  # one row of charts


@dataclass(frozen=True)
class Fan:
    station: Station
    time: datetime
    peak: float
    cut_out: float
    chart: Markup


def fans(engine: Engine, storms: list[Storm]) -> list[Fan]:
    """Of those that reached cut-out, filled up to whole pairs with the next windiest spells."""
    reached = sum(storm.peak.strength >= 1 for storm in storms)
    return [_fan(engine, storm) for storm in storms[: max(LEAST_SHOWN, reached + reached % 2)]]


def _fan(engine: Engine, storm: Storm) -> Fan:
    index = int(np.nanargmax(storm.peak.speed / engine.alerts.thresholds.cut_out))
    station, peak = engine.network.stations[index], storm.peak.speed[index]
    cut_out = engine.alerts.thresholds.cut_out[index]

    layout = {"height_ratios": [3.2, 1], "hspace": 0.12}
    margins = {"left": 0.15, "right": 0.96, "bottom": 0.125, "top": 0.97}
    wind, risk = Figure((4.7, 3.5)).subplots(2, sharex=True, gridspec_kw=layout | margins)
    _draw_wind(wind, storm.moments, index)
    draw_limit(wind, cut_out)
    wind.set(ylim=(0, 1.35 * max(peak, cut_out)), ylabel="wind, m/s")
    _draw_risk(risk, storm.moments, index)
    wind.figure.align_ylabels()
    label_hours(risk, storm.moments[0].hour, storm.moments[-1].hour + 1)
    chart = svg(wind, f"Forecasts, observed wind and alerts at {station.id}")
    return Fan(station, time_of(storm.peak.hour), peak, cut_out, chart)


def _draw_wind(axes: Axes, moments: list[Moment], station: int) -> None:
    """The forecast for each hour as it was issued an hour before, under what then blew."""
    laws = [moment.forecast.law.at(0, station) for moment in moments]
    hours, quantiles = _unbroken(moments, [law.ppf(np.array(FAN_LEVELS)) for law in laws])
    draw_fan(axes, hours + 1, quantiles)
    draw_observed(axes, *_unbroken(moments, [moment.speed[station] for moment in moments]))


def _draw_risk(axes: Axes, moments: list[Moment], station: int) -> None:
    """A chance, and the level raised from it, stand from their issue time until the next."""
    chances = [moment.forecast.p_cut_out[HORIZONS - 1, station] for moment in moments]
    hours, chance = _unbroken(moments, chances)
    _, levels = _unbroken(moments, [moment.levels[station] for moment in moments])
    edges = np.append(hours, hours[-1] + 1)
    draw_levels(axes, edges, np.nan_to_num(levels).astype(np.int64), (1.12, 0.28))
    axes.stairs(chance, edges, fill=True, color=GREY, alpha=0.6)
    axes.set(ylim=(0, 1.42), ylabel="chance")
    axes.set_yticks([0, 0.5, 1], ["0", "50%", "100%"])


def _unbroken(moments: list[Moment], values: list[Floats]) -> tuple[Floats, Floats]:
    """Every hour from the first to the last, with NaN where the network was silent."""
    hours = np.arange(moments[0].hour, moments[-1].hour + 1.0)
    filled = np.full((len(hours), *np.shape(values[0])), np.nan)
    filled[[moment.hour - moments[0].hour for moment in moments]] = values
    return hours, filled
