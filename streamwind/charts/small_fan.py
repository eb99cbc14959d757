"""The fan at the size of a card, written straight as SVG, so that a page can hold thousands.

Time is in hours since 1970, and NaN leaves a gap. The page's style has `small_fan.css`.
"""

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup

from streamwind.arrays import Floats, Ints
from streamwind.charts.fan import BANDS, FAN_LEVELS, LEVEL_COLOURS
from streamwind.engine.alerts.alert import Level

# In the drawing's own units, which are fine enough for whole numbers.
WIDTH, HEIGHT = 1000, 400
LEFT, RIGHT, TOP, BOTTOM = 58, 992, 14, 336
STRIP = 16  # the height of the levels' strip, under the axis
MOST_TICKS = 5


class SmallFan:
    def __init__(self, first: float, last: float, top: float) -> None:
        """It shows from hour `first` to `last`, and from no wind to `top`."""
        self._first, self._last, self._top = first, last, top
        step = 10 * (1 + int(top // 50))
        rows = {speed: self._y(speed) for speed in range(0, int(top) + 1, step)}
        grid = "".join(f"M{LEFT} {y}H{RIGHT}" for y in rows.values())
        labels = "".join(
            f'<tspan x="{LEFT - 10}" y="{y + 12}">{s}</tspan>' for s, y in rows.items()
        )
        self._parts = [f'<path class="rules" d="{grid}"/><text class="end">{labels}</text>']

    def draw_fan(self, hours: Floats, quantiles: Floats) -> None:
        """`quantiles` is (hours, FAN_LEVELS)."""
        x, y = self._scaled(hours, quantiles.T)
        across, rows = np.diff(x), dict(zip(FAN_LEVELS, y, strict=True))
        around = np.concatenate([across, [0], -across[::-1]])
        for (low, high), colour in BANDS.items():
            outline = np.concatenate([rows[high], rows[low][::-1]])
            self._parts.append(f'<path fill="{colour}" d="{_line(x[0], around, outline)}"/>')
        self._parts.append(f'<path class="median" d="{_line(x[0], across, rows[0.5])}"/>')

    def draw_observed(self, hours: Floats, speed: Floats) -> None:
        """A lone reading is a dot, and the newest a larger one."""
        heard = np.isfinite(speed)
        if not heard.any():
            return
        x, y = self._scaled(hours[heard], speed[heard])
        joined = np.concatenate([[False], heard[:-1]])[heard]
        points = zip(x.tolist(), y.tolist(), joined.tolist(), strict=True)
        path = "".join(f"L{a} {b}" if line else f"M{a} {b}h0" for a, b, line in points)
        self._parts.append(
            f'<path class="wind" d="{path}"/><circle cx="{x[-1]}" cy="{y[-1]}" r="9"/>'
        )

    def draw_limits(self, before: float, now: float, after: float) -> None:
        path = f"M{LEFT} {self._y(before)}H{self._x(now)}V{self._y(after)}H{RIGHT}"
        self._parts.append(f'<path class="limit" d="{path}"/>')

    def draw_now(self, now: float) -> None:
        """A line at `now`, and the axis in hours from it."""
        step = next((s for s in (3, 6, 12) if self._last - self._first <= s * MOST_TICKS), 24)
        ahead = range(-step * int((now - self._first) / step), round(self._last - now) + 1, step)
        labels = "".join(
            f'<tspan x="{min(self._x(now + h), WIDTH - 60)}">{f"{h:+} h" if h else "0"}</tspan>'
            for h in ahead
        )
        self._parts.append(
            f'<path class="now" d="M{self._x(now)} {TOP}V{BOTTOM + STRIP}"/>'
            f'<text y="{HEIGHT - 8}">{labels.replace("-", "−")}</text>'
        )

    def draw_levels(self, changes: Sequence[tuple[float, Level]], now: float) -> None:
        """Each level stands from its time until the next one's, and the last until `now`."""
        edges = [self._x(hour) for hour, _ in changes] + [self._x(now)]
        for (_, level), start, end in zip(changes, edges, edges[1:], strict=False):
            if level in LEVEL_COLOURS and end > LEFT:
                path = f"M{min(start, end - 4)} {BOTTOM}H{end}v{STRIP}H{min(start, end - 4)}"
                self._parts.append(f'<path fill="{LEVEL_COLOURS[level]}" d="{path}"/>')

    def svg(self, description: str) -> Markup:
        opening = Markup('<svg class="small-fan" viewBox="0 0 {} {}" role="img" aria-label="{}">')
        return opening.format(WIDTH, HEIGHT, description) + Markup("".join(self._parts) + "</svg>")

    def _x(self, hour: float) -> int:
        share = (hour - self._first) / (self._last - self._first)
        return round(LEFT + (RIGHT - LEFT) * min(max(share, 0), 1))

    def _y(self, speed: float) -> int:
        return round(BOTTOM - (BOTTOM - TOP) * min(speed / self._top, 1))

    def _scaled(self, hours: Floats, speeds: Floats) -> tuple[Ints, Ints]:
        x = np.interp(hours, (self._first, self._last), (LEFT, RIGHT))
        y = np.interp(speeds, (0, self._top), (BOTTOM, TOP))
        return x.round().astype(np.int64), y.round().astype(np.int64)


def _line(left: int, across: Ints, heights: Ints) -> str:
    """In relative steps, which take half the text.

    >>> _line(5, np.array([10, 10]), np.array([7, 9, 4]))
    'm5 7 10 2 10 -5'
    """
    steps = np.empty(2 * len(heights), dtype=np.int64)
    steps[:2], steps[2::2], steps[3::2] = (left, heights[0]), across, heights[1:] - heights[:-1]
    return "m" + str(steps.tolist())[1:-1].replace(",", "")
