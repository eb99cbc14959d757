"""What all charts share: colours, a size that suits a phone, and SVG for the page."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from streamwind.arrays import Floats

# Okabe and Ito's colours, which readers with any common colour blindness tell apart.
BLUE, ORANGE, GREEN, VERMILION = "#0072b2", "#e69f00", "#009e73", "#d55e00"
SKY, PURPLE, YELLOW = "#56b4e9", "#cc79a7", "#f0e442"
INK, GREY, FAINT = "#1c2733", "#66727f", "#e3e8ed"

_COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, INK)
_MARKERS = "osD^vP<>X"

_STYLE = {
    "svg.fonttype": "none",  # text stays text, in the reader's fonts
    "svg.hashsalt": "streamwind",  # the same replay gives the same page
    "text.parse_math": False,
    "font.family": "DejaVu Sans",  # wide, so what is laid out for it fits in any other
    "font.size": 9.5,
    "text.color": INK,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": FAINT,
    "grid.linewidth": 0.6,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "lines.linewidth": 1.4,
    "lines.markersize": 4.5,
}


@contextmanager
def house_style() -> Iterator[None]:
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # The browser sets the text, so it does not matter what Matplotlib's font lacks.
        warnings.filterwarnings("ignore", "(Glyph .* missing|Matplotlib currently does not)")
        yield


def series_style(index: int) -> dict[str, Any]:
    """A colour and a marker, so that colour is never the only difference."""
    return {"color": _COLOURS[index % len(_COLOURS)], "marker": _MARKERS[index % len(_MARKERS)]}


def new_axes(width: float, height: float) -> Axes:
    """Sizes are in inches. Fixed margins take half the time of an automatic layout."""
    left, bottom, rim = 0.74 / width, 0.5 / height, 0.22
    box = (left, bottom, 1 - left - rim / width, 1 - bottom - rim / height)
    return Figure((width, height)).add_axes(box)


def label_points(
    axes: Axes, texts: Sequence[str], positions: Floats, size: float, sides: Floats
) -> None:
    """Put each text on the first free one of `sides` of its point, or leave it out of a crowd."""
    to_points = 72 / axes.figure.dpi
    points = axes.transData.transform(positions) * to_points
    taken = [Bbox([point - 2.5, point + 2.5]) for point in points]
    frame = Bbox(axes.bbox.get_points() * to_points)
    for text, position, point in zip(texts, positions, points, strict=True):
        half = np.array([0.33 * len(text), 0.5]) * size
        for offset in (half + 5) * sides:
            box = Bbox([point + offset - half, point + offset + half])
            if not box.count_overlaps(taken) and frame.count_contains(box.get_points()) == 2:
                label = axes.annotate(text, position, offset, textcoords="offset points")
                label.set(size=size, ha="center", va="center")
                taken.append(box)
                break


def svg(axes: Axes, description: str) -> Markup:
    """The figure as an element that takes its container's width. Matplotlib escapes its text."""
    text = io.StringIO()
    axes.figure.savefig(text, format="svg", transparent=True)  # type: ignore[union-attr]
    head, body = text.getvalue().split("</metadata>", 1)
    (view_box,) = re.findall(r'viewBox="([^"]+)"', head)
    body = re.sub(r'<g id="[^"]*"', "<g", body)  # they would repeat from chart to chart
    opening = Markup('<svg class="chart" viewBox="{}" role="img" aria-label="{}">')
    return opening.format(view_box, description) + Markup(body)
