"""The fan: a forecast's intervals over time, with the wind that blew, the limit and the levels.

Time is in hours since 1970, and may be fractional. NaN leaves a gap.
"""

import math

import numpy as np
from matplotlib.axes import Axes

from streamwind.arrays import Floats, Ints
from streamwind.charts.drawing import BLUE, INK, ORANGE, VERMILION, YELLOW
from streamwind.engine.alerts.alert import Level
from streamwind.hours import time_of

BANDS = {(0.01, 0.99): "#dcecf7", (0.05, 0.95): "#aed3ec", (0.25, 0.75): "#6fb0db"}
FAN_LEVELS = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
LEVEL_COLOURS = {Level.WATCH: YELLOW, Level.WARNING: ORANGE, Level.CUT_OUT: "#8c3200"}
MOST_TICKS = 8  # labels such as "18 h" that fit across half of the page


def draw_fan(axes: Axes, hours: Floats, quantiles: Floats) -> None:
    """`quantiles` is (hours, FAN_LEVELS)."""
    at_level = dict(zip(FAN_LEVELS, quantiles.T, strict=True))
    for (low, high), colour in BANDS.items():
        axes.fill_between(hours, at_level[low], at_level[high], color=colour, linewidth=0)
    axes.plot(hours, at_level[0.5], color=BLUE, linewidth=1)


def draw_observed(axes: Axes, hours: Floats, speed: Floats, markers: bool = True) -> None:
    axes.plot(hours, speed, ".-" if markers else "-", color=INK, linewidth=0.9)


def draw_limit(axes: Axes, limit: float) -> None:
    axes.axhline(limit, color=VERMILION, linestyle="--", linewidth=1.1)


def draw_levels(axes: Axes, edges: Floats, levels: Ints, band: tuple[float, float]) -> None:
    """Level i stands from edge i to edge i + 1. `band` is the strip's bottom and its height."""
    for level, colour in LEVEL_COLOURS.items():
        changes = np.flatnonzero(np.diff(levels == level, prepend=False, append=False))
        spans = [(start, end - start) for start, end in edges[changes].reshape(-1, 2)]
        axes.broken_barh(spans, band, color=colour, linewidth=0.3)


def label_hours(axes: Axes, first: float, last: float) -> None:
    """Show from `first` to `last`, with ticks at round hours of UTC and the date at midnight."""
    step = next((s for s in (3, 6, 12) if last - first < s * MOST_TICKS), 24)
    ticks = range(step * math.ceil(first / step), math.floor(last) + 1, step)
    labels = [f"{t:%H} h" + ("" if t.hour else f"\n{t.day} {t:%b}") for t in map(time_of, ticks)]
    axes.set_xticks(ticks, labels)
    axes.set_xlim(first, last)
