"""Maps of the stations, with how each model sees them, and their wind roses."""

from dataclasses import dataclass

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from streamwind.arrays import Ints
from streamwind.charts.drawing import GREY, label_points, series_style, svg
from streamwind.engine.engine import Engine
from streamwind.models.base import Layout
from streamwind.network import Network
from streamwind.replay.report.evidence import SECTORS

WIDTH = 4.7  # inches, half of the page
LABEL_LENGTH = 12  # characters; chosen by eye, as are the charts' sizes and margins
LABEL_SIDES = np.array([(1, 0), (-1, 0), (0, -1), (0, 1)])


@dataclass(frozen=True)
class Map:
    """`models` all have this mesh or these neighbours."""

    kind: str
    models: list[str]
    chart: Markup


@dataclass(frozen=True)
class Petal:
    """One sector's hours up to a class of speed. Its area is in proportion to them."""

    degrees: float
    speed_class: int
    radius: float


def maps(engine: Engine) -> list[Map]:
    """One for each different view of the network; with none, one of the stations alone."""
    network = engine.network
    if not network.distances.any():
        return []
    views: dict[tuple[str, str], tuple[Layout, list[str]]] = {}
    for name, scored in engine.models.items():
        layout = scored.model.layout()
        if layout.meshes or any(layout.neighbours.values()):
            kind = "mesh" if layout.meshes else "neighbours"
            views.setdefault((kind, repr(layout.neighbours)), (layout, []))[1].append(name)
    drawn = [Map(kind, names, _map(network, view)) for (kind, _), (view, names) in views.items()]
    return drawn or [Map("stations", [], _map(network, Layout()))]


def dominant_directions(engine: Engine) -> dict[str, tuple[float, ...]]:
    layouts = [scored.model.layout() for scored in engine.models.values()]
    return {s: found for layout in layouts for s, found in layout.dominant_directions.items()}


def petals(counts: Ints) -> list[Petal]:
    """From counts by sector and class of speed. The longest come first, to be painted over."""
    reach = counts.cumsum(axis=1)
    return [
        Petal(360 * sector / SECTORS, speed, np.sqrt(reach[sector, speed] / reach.max()))
        for sector, speed in np.argwhere(counts)[::-1]
    ]


def _map(network: Network, layout: Layout) -> Markup:
    low, high = network.positions.min(axis=0), network.positions.max(axis=0)
    span = high - low + 0.2 * (high - low).max()
    inches = WIDTH * np.array([1, np.clip(span[1] / span[0], 0.5, 1.15)])
    half = inches * (span / inches).max() / 2  # a kilometre is as long either way
    (west, south), (east, north) = (low + high) / 2 - half, (low + high) / 2 + half
    axes = Figure(tuple(inches)).add_axes((0, 0, 1, 1), xlim=(west, east), ylim=(south, north))
    axes.set_axis_off()
    _draw_scale(axes, east - west)

    for index, (side, members) in enumerate(network.sides.items()):
        style = series_style(index)
        if side in layout.meshes:
            nodes, triangles = layout.meshes[side]
            axes.triplot(*nodes.T, triangles, color=style["color"], linewidth=0.4, alpha=0.4)
        axes.plot(*network.positions[members].T, linestyle="", markersize=5.5, zorder=3, **style)
    links = [
        network.positions[[network.index[station], network.index[other]]]
        for station, others in layout.neighbours.items()
        for other in others
    ]
    alpha = min(0.6, 60 / max(len(links), 1) + 0.05)  # fainter in a crowd
    axes.add_collection(LineCollection(links, color=GREY, linewidth=0.5, alpha=alpha))
    names = [s if len(s) <= LABEL_LENGTH else f"{s[: LABEL_LENGTH - 1]}…" for s in network.ids]
    label_points(axes, names, network.positions, 8.5, LABEL_SIDES)
    return svg(axes, "Map of the stations")


def _draw_scale(axes: Axes, width: float) -> None:
    """A bar of a round length, for a map so many kilometres wide."""
    ticks = MaxNLocator(8, steps=[1, 2, 5]).tick_values(0, width)
    bar = AnchoredSizeBar(axes.transData, ticks[1], f"{ticks[1]:g} km", "lower right", 0.5, sep=3)
    bar.patch.set(edgecolor="none", alpha=0.8)
    axes.add_artist(bar)
