"""From a weather model's wind to the station's: model output statistics, learned online."""

from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Floats
from streamwind.engine.guidance.held_runs import PAST, Timeline
from streamwind.models.guidance import AROUND
from streamwind.models.history import History
from streamwind.models.online.learning.inputs import Input, Inputs
from streamwind.models.online.learning.pending import LONGEST_BATCH, batch_hours
from streamwind.models.online.learning.ridge import PooledRidge
from streamwind.models.online.learning.small_arrays import clipped, or_zero
from streamwind.models.online.learning.stateful import Stateful
from streamwind.models.online.nowcast.conditions import (
    HARMONICS,
    SLIGHT_WEIGHT,
    USUAL_GUST_FACTOR,
    closeness,
    time_of_day,
)
from streamwind.network import Network

REACH = 3  # hours either side that tell of a front's timing

# All tuned, like the inputs' scales and the ridge's precisions.
HALF_LIFE = 1500  # hours
TYPICAL_SPEED = 7.0  # m/s
HUBER = 3.0  # expected errors
GAP_WEIGHT = 0.3  # an interpolated hour's variance grows by this share for each hour from a step


def around(speed: Floats) -> Floats:
    """Shape (hours, `AROUND`, stations): the neighbouring hours less each. Unknown is zero."""
    padded = np.full((len(speed) + 2 * REACH, speed.shape[1]), np.nan)
    padded[REACH:-REACH] = speed
    shifts = np.arange(len(speed))[:, None] + REACH + np.array([-1, 1, -2, 2, -3, 3])
    near = or_zero(padded[shifts] - speed[:, None])
    near[:, 2:4] = (near[:, 2:4] + near[:, 4:]) / 2
    return near[:, :4]


@dataclass(frozen=True)
class ModelWind:
    """Arrays by hour and station, with parts between the two."""

    speed: Floats
    direction: Floats
    time_of_day: Floats
    timeline: Timeline
    closeness: Floats


_DIRECTIONS = (*HARMONICS, "sin4", "cos4")


def _nearby(wind: ModelWind) -> Floats:
    """The neighbours' speed less the station's own: a model misplaces what it foresees."""
    weight = np.isfinite(wind.timeline.speed) @ wind.closeness
    return (wind.speed @ wind.closeness - weight * wind.speed) / (weight + SLIGHT_WEIGHT)


def _harmonics(heading: Floats) -> Floats:
    """Shape (hours, `_DIRECTIONS`, stations), from the powers of cos + i sin."""
    waves = np.empty((len(heading), len(_DIRECTIONS), heading.shape[1]))
    power = angle = 1j * heading.conj()
    for sine in range(0, len(_DIRECTIONS), 2):
        waves[:, sine], waves[:, sine + 1], power = power.imag, power.real, power * angle
    return waves


INPUTS = Inputs[ModelWind](
    Input("constant", lambda w: 1.0, scale=4),
    Input("speed", lambda w: w.speed, prior=1.0),
    Input("root_speed", lambda w: np.sqrt(w.speed * TYPICAL_SPEED) - w.speed),
    Input("around", lambda w: around(w.timeline.speed), prior=0.12, parts=AROUND),
    Input("older_run", lambda w: or_zero(w.timeline.older_speed - w.speed), prior=0.2),
    Input("nearby", _nearby, prior=0.1),
    Input("gust", lambda w: or_zero(w.timeline.gust - USUAL_GUST_FACTOR * w.speed)),
    Input("spread", lambda w: or_zero(w.timeline.spread)),
    Input("exposure", lambda w: w.direction * w.speed[:, None], scale=0.4, parts=_DIRECTIONS),
    Input("direction", lambda w: w.direction[:, :4], parts=HARMONICS[:4]),
    Input("time_of_day", lambda w: w.time_of_day[:, :4], parts=HARMONICS[:4]),
    Input(
        "speed_by_time",
        lambda w: w.time_of_day[:, :2] * w.speed[:, None],
        scale=0.15,
        parts=HARMONICS[:2],
    ),
    Input(
        "breeze",
        lambda w: (w.time_of_day[:, :2, None] * w.direction[:, None, :2]).reshape(
            len(w.speed), 4, -1
        ),
        parts=("sin_east", "sin_north", "cos_east", "cos_north"),
    ),
)


class Downscaling(Stateful):
    """One regression for each station, of its reading on the guidance for the same hour.

    A site's shelter is the same at every horizon, so it is learned once and serves them all.
    """

    stored = ("learned_until",)

    def __init__(self, network: Network) -> None:
        self._closeness = closeness(network)
        self.ridge = PooledRidge(
            INPUTS, 1, len(network), local=150, pooled=100, half_life=HALF_LIFE
        )
        self.learned_until = 0

    def predict(self, timeline: Timeline, hour: int) -> tuple[Floats, Floats]:
        """The local wind in each of the timeline's hours, and the inputs that `learn` needs."""
        speed = or_zero(timeline.speed)
        direction = _harmonics(timeline.heading)
        clock = time_of_day(hour - PAST + np.arange(len(speed)))
        inputs = INPUTS.matrix(
            ModelWind(speed, direction, clock, timeline, self._closeness), speed.shape
        )
        return self.ridge.predict(inputs, 0) + 0 * timeline.speed, inputs

    def learn(
        self,
        history: History,
        timeline: Timeline,
        local: Floats,
        inputs: Floats,
        error: Floats,
        case_weight: Floats,
    ) -> None:
        """Learn the hours since the last batch, if one is due. `error` is what `local` expects."""
        if history.hour - self.learned_until < batch_hours(history):
            return
        hours = min(history.hour - self.learned_until, LONGEST_BATCH)
        self.learned_until, rows = history.hour, slice(PAST + 1 - hours, PAST + 1)
        residual = clipped(history.speed(hours) - local[rows], HUBER * error[rows])
        weight = or_zero(case_weight / error[rows] ** 2 / (1 + GAP_WEIGHT * timeline.gap[rows]))
        self.ridge.learn(inputs[rows, None], (local[rows] + residual)[:, None], weight[:, None])
