"""Charts of the scores: skill, reliability, the conditional PIT and the alerts' trade-off."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, MultipleLocator
from numpy.typing import NDArray

from streamwind.charts.drawing import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    label_points,
    new_axes,
    series_style,
    svg,
)
from streamwind.engine.settings import AlertSettings
from streamwind.models.registry import BASELINE
from streamwind.replay.report.alert_findings import Record

HALF, THIRD = (4.7, 3.0), (3.2, 2.8)  # of the page's width, in inches
OFF_THE_CURVE = np.array([(-0.9, 0.8), (0, 1), (0.9, -0.8)])  # it rises, above the rule's
ROOT_TICKS = (0.0001, 0.0005, 0.002, 0.01, 0.05, 0.2, 0.5)  # far enough apart on a root scale
MOST_MARKERS = 12  # along a line; with more horizons, only every sixth has one
YARDSTICK_STYLES: dict[str, dict[str, Any]] = {
    "EMOS": {"color": ORANGE, "marker": "*"},
    "raw run": {"color": PURPLE, "marker": "+"},
}
RULE_STYLES: dict[str, dict[str, Any]] = {
    "our alerts": {"color": BLUE, "marker": "o"},
    "speed rule": {"color": GREY, "marker": "x"},
}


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


def keys(styles: Mapping[str, Mapping[str, Any]]) -> dict[str, Markup]:
    return {name: key(style) for name, style in styles.items()}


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
        low, high = np.array(ends, dtype=float).T
        if len(hours) > MOST_MARKERS:
            axes.fill_between(hours, low, high, color=styles[name]["color"], alpha=0.15, lw=0)
        else:
            axes.vlines(hours, low, high, color=styles[name]["color"], alpha=0.6)
        _plot_by_horizon(axes, hours, ratios, styles[name])
    axes.set(ylabel="ratio to persistence")
    return svg(axes, f"{label} as a ratio to persistence, by horizon")


def against_yardsticks(scores: Record, score: str, label: str) -> Markup:
    """Each model's score by horizon beside the raw run's and EMOS's, on the same cases."""
    axes, horizons = new_axes(*HALF), scores["guidance"]["horizons"].values()
    rows = [row["models"] | {"EMOS": row["emos"], "raw run": row["raw"]} for row in horizons]
    cases = np.array([row["cases"] for row in horizons])
    del rows[np.flatnonzero(2 * cases >= cases.max())[-1] + 1 :]  # few runs reach further
    for name, style in yardstick_styles(scores).items():
        _plot_by_horizon(axes, np.arange(len(rows)) + 1, [row[name][score] for row in rows], style)
    axes.set(ylim=(0, 1.05 * axes.get_ylim()[1]), ylabel="m/s")
    return svg(axes, f"{label} by horizon, beside the raw run and EMOS")


def yardstick_styles(scores: Record) -> dict[str, dict[str, Any]]:
    """Without persistence, whose error at two days would flatten the rest."""
    return {n: s for n, s in model_styles(scores).items() if n != BASELINE} | YARDSTICK_STYLES


def _plot_by_horizon(
    axes: Axes, hours: NDArray[Any], figures: list[float | None], style: Mapping[str, Any]
) -> None:
    many = len(hours) > MOST_MARKERS
    marked = [0, *range(5, len(hours), 6)] if many else None
    axes.plot(hours, np.array(figures, dtype=float), markevery=marked, **style)
    axes.set(xlim=(0 if many else 0.6, len(hours) + (1 if many else 0.4)), xlabel="hours ahead")
    axes.xaxis.set_major_locator(MultipleLocator(6) if many else MaxNLocator(8, integer=True))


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
    false_time = np.array([row["false_time"] for row in rows])
    ours, rule = (
        np.array([(row["warned"], row["rule_warned"]) for row in rows]).T / alerts["onsets"]
    )
    axes, points = new_axes(4.7, 3.9), np.column_stack([false_time, ours])
    axes.plot(false_time, rule, "--", clip_on=False, **RULE_STYLES["speed rule"])
    axes.plot(false_time, ours, clip_on=False, **RULE_STYLES["our alerts"])
    axes.set_xscale("function", functions=(lambda x: np.sqrt(np.abs(x)), np.square))
    axes.set(xlim=(0, 1.2 * false_time.max() or 0.01), ylim=(-0.07, 1.1))
    axes.set(xlabel="time under a false alert (root scale)", ylabel="warned of")
    _in_percent(axes)
    end = axes.get_xlim()[1]
    axes.set_xticks([0, *(tick for tick in ROOT_TICKS if end / 100 < tick <= end)])

    names = {settings.watch: " (watch)", settings.warning: " (warning)"}
    labels = [f"{row['probability']}{names.get(row['probability'], '')}" for row in rows]
    chosen_first = np.argsort([row["probability"] not in names for row in rows], kind="stable")
    label_points(axes, [labels[i] for i in chosen_first], points[chosen_first], 9.5, OFF_THE_CURVE)
    return svg(axes, "Events warned of against false time, for our alerts and the speed rule")


def _in_percent(axes: Axes) -> None:
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
        axis.set_major_formatter(lambda value, _: f"{100 * value:.4g}%")
