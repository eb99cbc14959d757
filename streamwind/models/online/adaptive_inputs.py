"""The inputs from which `adaptive` predicts the wind's change. A new one is one entry here.

What was not measured is zero. The scales were tuned.
"""

from dataclasses import replace

import numpy as np

from streamwind.arrays import Floats
from streamwind.models.online.learning.inputs import Input, Inputs
from streamwind.models.online.learning.small_arrays import or_zero
from streamwind.models.online.nowcast.climatology import COMING_HOURS, DIURNAL_MEANS, Situation
from streamwind.models.online.nowcast.conditions import (
    COMPONENTS,
    HARMONICS,
    LAST_RECORDS,
    TRENDS,
    last_record_weight,
)


def _wind_shift(s: Situation) -> Floats:
    """The change of the wind's vector over two hours."""
    now = s.now
    shift = or_zero(now.headings[-1] * now.speed - now.headings[0] * now.recent[-3])
    shift = shift / now.volatility
    return np.array([shift.real, shift.imag])


def _veer(s: Situation) -> Floats:
    """The sine of the angle through which the wind has turned in two hours."""
    return or_zero((s.now.headings[0] * s.now.headings[-1].conj()).imag)


def _direction_harmonics(s: Situation) -> Floats:
    east, north = s.now.heading
    return np.array([east, north, 2 * east * north, east**2 - north**2])


def _nearby(own: Input[Situation]) -> Input[Situation]:
    """The same input at the neighbours, weighted by distance."""
    return replace(own, name=f"nearby_{own.name}", formula=lambda s: s.nearby(own.formula(s)))


def _upwind(own: Input[Situation]) -> Input[Situation]:
    """The same, weighted also by how far upwind they lie."""
    return replace(own, name=f"upwind_{own.name}", formula=lambda s: s.upwind(own.formula(s)))


_TRENDS = Input[Situation]("trend", lambda s: s.now.trends, parts=TRENDS)
_DEFICIT = Input[Situation]("deficit", lambda s: s.deficit, scale=0.5)
_GUSTINESS = Input[Situation]("gustiness", lambda s: s.gustiness, scale=0.5)
_WIND = Input[Situation](
    "wind", lambda s: s.now.heading * (s.now.speed / s.now.volatility), 0.25, parts=COMPONENTS
)
_LAST_RECORD = Input[Situation]("last_record", lambda s: s.now.last_records[0], scale=2)
_LOCAL = Inputs[Situation](
    _TRENDS,
    Input("veer", _veer, scale=2),
    Input("diurnal_change", lambda s: s.diurnal_change, scale=2, parts=DIURNAL_MEANS),
)

SHARED = Inputs[Situation](
    Input("constant", lambda s: 1.0),
    _DEFICIT,
    _GUSTINESS,
    Input("wind_shift", _wind_shift, scale=0.5, parts=COMPONENTS),
    Input("time_of_day", lambda s: s.now.time_of_day, parts=HARMONICS),
    Input("anomaly_by_time", lambda s: s.now.time_of_day[:2] * s.now.anomaly, parts=HARMONICS[:2]),
    _WIND,
    Input("direction", _direction_harmonics, parts=HARMONICS[:4]),
    *_LOCAL,
    *map(_nearby, _LOCAL),
    *map(_upwind, (_TRENDS, _DEFICIT, _GUSTINESS)),
    Input(
        "anomaly_by_diurnal_change",
        lambda s: s.diurnal_change[-COMING_HOURS:] * s.now.anomaly,
        parts=DIURNAL_MEANS[-COMING_HOURS:],
    ),
    replace(_LAST_RECORD, prior=lambda ahead: last_record_weight(ahead) / 2),
    _nearby(_LAST_RECORD),
    _upwind(_LAST_RECORD),
    Input("earlier_records", lambda s: s.now.last_records[1:], scale=2, parts=LAST_RECORDS[1:]),
)
"""These mean the same at every station, so the network pools their coefficients."""

PER_NEIGHBOUR = Inputs[Situation](
    Input("anomaly", lambda s: s.now.anomaly),
    Input("above_hours_mean", lambda s: s.now.trend("above_hours_mean")),
    _WIND,
)
"""Each station also has these of each of its nearest neighbours."""
