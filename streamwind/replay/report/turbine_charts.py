"""A storm as a turbine met it: ten-minute wind, power, and the levels that were published."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes

from streamwind.charts.drawing import GREEN, PURPLE, svg
from streamwind.charts.fan import draw_limit, draw_observed, label_hours
from streamwind.engine.engine import Engine
from streamwind.hours import iso_minute
from streamwind.network import Station
from streamwind.network.readings import INTERVAL
from streamwind.replay.alerts.storms import TenMinuteStorm
from streamwind.replay.alerts.timeline import Cells
from streamwind.replay.report.fans import draw_risk, in_pairs, panels

HOURS_BEFORE, HOURS_AFTER = 7, 5  # chosen by eye, so that single records can be told apart


@dataclass(frozen=True)
class TurbineChart:
    station: Station
    time: datetime
    speed: float
    stopped: bool
    has_power: bool
    chart: Markup


def turbine_charts(engine: Engine, storms: list[TenMinuteStorm]) -> list[TurbineChart]:
    return [_chart(engine, storm) for storm in storms[: in_pairs(sum(s.is_onset for s in storms))]]


def _chart(engine: Engine, storm: TenMinuteStorm) -> TurbineChart:
    first, last = storm.end / 60 - HOURS_BEFORE, storm.end / 60 + HOURS_AFTER
    cells = storm.cells[(storm.cells["end"] >= 60 * first) & (storm.cells["end"] <= 60 * last)]
    hours, has_power = cells["end"] / 60, bool(np.isfinite(cells["output"]).any())
    station = engine.network.stations[storm.station]
    limit = engine.alerts.limits.configured.ten_minute_cut_out[storm.station]

    wind, *power, risk = panels([2.4, 1, 1.1] if has_power else [3.2, 1], 3.9)
    draw_observed(wind, hours, cells["speed"])
    wind.lines[0].set_markersize(3)
    draw_limit(wind, limit)
    wind.set(ylim=(0, 1.12 * max(np.nanmax(cells["speed"]), limit)), ylabel="wind, m/s")
    for axes in power:
        _draw_power(axes, cells)
    draw_risk(risk, np.append(hours, hours[-1] + INTERVAL / 60), cells["chance"], cells["level"])
    for axes in (wind, *power, risk):
        for stop in hours[cells["stop"]]:
            axes.axvline(stop, color=PURPLE, linewidth=1.1, zorder=1.5)
    wind.figure.align_ylabels()
    label_hours(risk, first, last)
    chart = svg(wind, f"Ten-minute wind, {'power, ' * has_power}chance and alerts at {station.id}")
    (cell,) = cells[cells["end"] == storm.end]
    time = datetime.fromisoformat(iso_minute(storm.end))
    return TurbineChart(station, time, float(cell["speed"]), bool(cell["stop"]), has_power, chart)


def _draw_power(axes: Axes, cells: Cells) -> None:
    """A mean stands over the ten minutes up to its time."""
    edges = np.append(cells["end"][0] - INTERVAL, cells["end"]) / 60
    axes.stairs(cells["output"].clip(0), edges, fill=True, color=GREEN, alpha=0.55)
    axes.set(ylim=(0, 1.15), ylabel="power")
    axes.set_yticks([0, 1], ["0", "rated"])
