"""Charts of the scores: skill, reliability, the conditional PIT and the alerts' trade-off."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from streamwind.charts.drawing import (
    BLUE,
    GREY,
    INK,
    label_points,
    new_axes,
    series_style,
    svg,
)
from streamwind.engine.settings import AlertSettings
from streamwind.models.registry import BASELINE
from streamwind.replay.report.findings import Record

HALF, THIRD = (4.7, 3.0), (3.2, 2.8)  # of the page's width, in inches
OFF_THE_CURVE = np.array([(0.9, -0.8), (-0.9, 0.8)])  # it rises to the right


def model_styles(scores: Record) -> dict[str, dict[str, Any]]:
    others = [name for name in scores["models"] if name != BASELINE]
    styles = {name: series_style(index) for index, name in enumerate(others)}
    return styles | {BASELINE: {"color": GREY, "marker": "x"}}


def key(style: Mapping[str, Any]) -> Markup:
    """A series' marker alone, for legends that the page sets as text and can wrap."""
    axes = Figure((0.16, 0.16)).add_axes((0, 0, 1, 1))
    axes.plot(0, 0, markersize=6.5, **style)
    axes.set_axis_off()
    return svg(axes, f"marker {style['marker']}")


def skill(scores: Record, score: str, label: str) -> Markup:
    """Each model's ratio to persistence by horizon, with its interval."""
    axes, styles = new_axes(*HALF), model_styles(scores)
    axes.axhline(1, color=GREY, linewidth=1.2)
    compared = [name for name in styles if name != BASELINE]
    for index, name in enumerate(compared):
        horizons = scores["models"][name]["horizons"].values()
        hours = np.arange(len(horizons)) + 1 + 0.05 * (index - (len(compared) - 1) / 2)
        ends = [figures[f"{score}_ratio_interval"] or [None, None] for figures in horizons]
        ratios = [figures[f"{score}_ratio"] for figures in horizons]
        axes.vlines(hours, *np.array(ends, dtype=float).T, color=styles[name]["color"], alpha=0.6)
        axes.plot(hours, np.array(ratios, dtype=float), **styles[name])
        axes.set_xlim(0.6, len(horizons) + 0.4)
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    axes.set(xlabel="hours ahead", ylabel="ratio to persistence")
    return svg(axes, f"{label} as a ratio to persistence, by horizon")


def reliability(scores: Record, horizon: str) -> Markup:
    axes = new_axes(*THIRD)
    axes.plot([0, 1], [0, 1], "--", color=INK, linewidth=0.8)
    for name, style in reversed(model_styles(scores).items()):
        observed = np.array(scores["models"][name]["horizons"][horizon]["reliability"], dtype=float)
        axes.plot(scores["reliability_levels"], observed, linewidth=1, markersize=3, **style)
    axes.set(xlim=(0, 1), ylim=(0, 1), xlabel="forecast quantile", ylabel="wind below it")
    _in_percent(axes)
    return svg(axes, f"Reliability diagram {horizon} h ahead")


def conditional_pit(scores: Record, name: str, horizons: Sequence[str]) -> Markup:
    """Bars for the first horizon, and outlines for any others."""
    edges = scores["conditional_pit_edges"]
    figures = [scores["models"][name]["horizons"][horizon] for horizon in horizons]
    first, *others = np.array([f["conditional_pit"] for f in figures], dtype=float) * 10
    axes, colour = new_axes(THIRD[0], 2.3), model_styles(scores)[name]["color"]
    axes.bar(edges[:-1], first, np.diff(edges), align="edge", color=colour, alpha=0.55, ec="white")
    for heights in others:
        axes.stairs(heights, edges, baseline=None, color=INK, linewidth=1.1)
    axes.axhline(1, color=INK, linestyle="--", linewidth=0.8)
    top = np.fmax.reduce([first, *others], axis=None, initial=1.8)
    axes.set(xlim=(0.6, 1), ylim=(0, 1.08 * top), xlabel="PIT", ylabel="ratio to the ideal")
    return svg(axes, f"Conditional PIT histogram of {name}")


def trade_off(alerts: Record, settings: AlertSettings) -> Markup:
    rows = alerts["trade_off"]
    points = np.array([(r["hours_alerted"], r["onsets_warned"] / alerts["onsets"]) for r in rows])
    axes = new_axes(4.7, 3.9)
    axes.plot(*points.T, "o-", color=BLUE, clip_on=False)
    axes.set(xlim=(0, 1.2 * points[:, 0].max() or 0.01), ylim=(-0.07, 1.1))
    axes.set(xlabel="time under alert", ylabel="cut-outs warned of")
    _in_percent(axes)

    names = {settings.watch: " (watch)", settings.warning: " (warning)"}
    labels = [f"{row['probability']}{names.get(row['probability'], '')}" for row in rows]
    chosen_first = np.argsort([row["probability"] not in names for row in rows], kind="stable")
    label_points(axes, [labels[i] for i in chosen_first], points[chosen_first], 9.5, OFF_THE_CURVE)
    return svg(axes, "Cut-outs warned of against hours under alert")


def _in_percent(axes: Axes) -> None:
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
        axis.set_major_formatter(lambda value, _: f"{100 * value:.4g}%")
