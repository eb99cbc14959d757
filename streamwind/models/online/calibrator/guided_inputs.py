"""The inputs by which guidance corrects a forecast. A new one is one entry here.

Speeds are in units of the expected error, so that stations and horizons can share priors. The
scales and priors were tuned.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Floats
from streamwind.models.guidance import AROUND, BIAS_HALF_LIVES, Guidance, Unguided
from streamwind.models.online.learning.inputs import Input, Inputs
from streamwind.models.online.nowcast.conditions import COMPONENTS, HARMONICS


@dataclass(frozen=True)
class Combination:
    """The unguided forecast and the guidance, each weighted by its precision. All in m/s."""

    unguided: Unguided
    guidance: Guidance
    median: Floats
    """The unguided one, but never below calm."""
    foretold: Floats
    """The guidance's speed, or the median where there is none."""
    weight: Floats
    """The guidance's share."""
    centre: Floats
    error: Floats
    difference: Floats
    """`foretold` less `median`."""
    pull: Floats
    """`centre` less `median`."""
    change: Floats
    """The guidance's own, from the present."""

    def nearby(self, values: Floats) -> Floats:
        return values @ self.unguided.neighbour_weights.T


@dataclass(frozen=True)
class Corrected:
    """The same with the corrected centre, and what the spread needs besides."""

    base: Combination
    centre: Floats
    time_of_day: Floats
    unguided_calm: Floats

    def size(self, speed: Floats) -> Floats:
        """The log of 1 plus a difference's size in errors, which no wild value can make large."""
        return np.log1p(np.abs(speed) / self.base.error)


def _growing(first: float, last: float) -> Callable[[Floats], Floats]:
    """A prior that moves from one value at the first hour to another after several."""
    return lambda ahead: last + (first - last) * np.exp((1 - ahead) / 3)


def _residual_by_change(c: Combination) -> Floats:
    """An error is partly a share of the wind, and so grows and fades with it."""
    growth = np.log((c.foretold + 2) / (c.guidance.present + 2))
    return c.guidance.residuals[0] * growth * (1 - c.weight)


CENTRE = Inputs[Combination](
    Input("constant", lambda c: c.error, prior=0.1),
    Input("difference", lambda c: c.pull * (1 - c.weight), scale=3, prior=_growing(-0.15, 0.25)),
    Input("guided_change", lambda c: c.change * (1 - c.weight), prior=_growing(0.4, 0.55)),
    Input("unguided_change", lambda c: (c.median - c.unguided.speed) * (1 - c.weight), prior=-0.4),
    Input("residual", lambda c: c.guidance.residuals, scale=0.5, parts=("now", "last")),
    Input("residual_by_change", _residual_by_change, prior=0.1),
    Input(
        "residual_by_turn",
        lambda c: c.guidance.residuals[0] * c.guidance.turn * (1 - c.weight),
        prior=-0.15,
    ),
    Input(
        "bias",
        lambda c: c.guidance.bias * c.weight[:, None],
        prior=0.1,
        parts=tuple(BIAS_HALF_LIVES),
    ),
    Input("diurnal_bias", lambda c: c.guidance.diurnal_bias * c.weight, scale=1.5, prior=0.12),
    Input("nearby_residual", lambda c: c.nearby(c.guidance.residuals[0])),
    Input("nearby_change", lambda c: c.nearby(c.centre - c.unguided.speed), scale=0.5),
    Input("around", lambda c: c.guidance.around[:, :2], prior=0.07, parts=AROUND[:2]),
    Input(
        "around", lambda c: c.guidance.around[:, 2:], prior=_growing(-0.03, 0.1), parts=AROUND[2:]
    ),
    Input("revision", lambda c: c.guidance.revision * c.weight, prior=-0.08),
    Input(
        "anomaly",
        lambda c: c.centre - c.unguided.mean_speed,
        scale=0.3,
        prior=lambda ahead: 0.09 - 0.004 * ahead,
    ),
    Input(
        "high_anomaly",
        lambda c: np.maximum(c.centre - 1.5 * c.unguided.mean_speed, 0),
        scale=0.5,
        prior=0.05,
    ),
    Input("pull_by_gap", lambda c: c.pull * c.guidance.gap, scale=0.3, prior=-0.08),
    Input("pull_by_age", lambda c: c.pull * c.guidance.age, scale=2, prior=-0.05),
    Input("pull_by_spread", lambda c: c.pull * c.guidance.spread, prior=-0.05),
    Input("pull_by_error", lambda c: c.pull * c.guidance.recent_errors[1], prior=0.05),
)

TAILS = Inputs[Corrected](
    Input("constant", lambda c: 1.0, prior=lambda ahead: 0.005 * ahead - 0.05),
    Input("log_centre", lambda c: np.log((c.centre + 1) / (c.base.unguided.mean_speed + 1))),
    Input("difference", lambda c: np.tanh(c.base.difference / c.base.error / 3), prior=0.04),
    Input("recent_error", lambda c: c.base.unguided.recent_errors[1], prior=0.05),
)

SPREAD = Inputs[
    Corrected
](
    *TAILS,
    Input("level", lambda c: 1.0, scale=2),  # a second constant, which learns faster
    Input("weight", lambda c: c.base.weight - 0.5, scale=2, prior=-0.04),
    Input("last_error", lambda c: c.base.unguided.recent_errors[0], prior=0.04),
    Input("guidance_error.hours", lambda c: c.base.guidance.recent_errors[0], prior=0.07),
    Input("guidance_error.days", lambda c: c.base.guidance.recent_errors[1], prior=-0.12),
    Input(
        "size_of_difference", lambda c: c.size(c.base.difference) - 0.6, prior=_growing(0.14, 0.04)
    ),
    Input("size_of_change", lambda c: c.size(c.base.change) - 0.6),
    Input("size_of_revision", lambda c: c.size(c.base.guidance.revision), prior=0.2),
    Input(
        "unsteadiness",
        lambda c: c.size(np.abs(c.base.guidance.around).mean(axis=1)) - 0.4,
        scale=2,
        prior=_growing(0.08, 0.18),
    ),
    Input("ensemble_spread", lambda c: c.base.guidance.spread * c.base.weight, scale=2, prior=0.25),
    Input("gap", lambda c: c.base.guidance.gap * c.base.weight, scale=0.5, prior=0.05),
    Input("age", lambda c: c.base.guidance.age, scale=2, prior=0.08),
    Input("turn", lambda c: c.base.guidance.turn, prior=_growing(0.15, 0.07)),
    Input("heading", lambda c: c.base.guidance.heading, parts=COMPONENTS),
    Input("time_of_day", lambda c: c.time_of_day[:, :2], parts=HARMONICS[:2]),
)

CALM = Inputs[Corrected](
    Input("constant", lambda c: 1.0),
    Input("unguided", lambda c: c.unguided_calm + 3, scale=0.5, prior=-0.1),
    Input("log_ratio", lambda c: np.log((c.centre + 0.5) / (c.base.median + 0.5)), prior=-2.2),
    Input("margin", lambda c: np.minimum(c.centre / c.base.error, 8) - 2, scale=0.5, prior=-0.5),
)
