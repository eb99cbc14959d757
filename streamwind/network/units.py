"""Units of wind speed, and which numbers can be wind at all. Files and messages share both."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from streamwind.arrays import Floats
from streamwind.errors import InputError

# Above any mean wind on record and below 99, the smallest of the usual codes for "no reading".
FASTEST = 90.0


@dataclass(frozen=True)
class Unit:
    """`per` of this unit are `metres` m/s. A ratio, so that 21 tenths come to exactly 2.1."""

    name: str
    metres: float
    per: float
    spellings: str


_METRE = r"(m|met(er|re|ro|r|ri)[sn]?|м)"
_PER = r"(/|p|per|pro|par|por|i)"
_SECOND = r"(s|sn|se[ck]|se[ckg][ou]n[dt][eoi]?s?|с|сек)"
_HOUR = r"(h|hr|hour|u|uur|t|std|stunde|heure|hora|ч)"
_PER_SECOND = rf"{_METRE}({_PER}{_SECOND}|s1?)"

METRES_PER_SECOND = Unit("m/s", 1, 1, rf"{_PER_SECOND}|米/秒")
TENTHS = Unit("0.1 m/s", 1, 10, rf"(0[.,]1|1/10|tenths?(of)?a?){_PER_SECOND}|dm/s")
KNOTS = Unit(
    "kn",
    1852,
    3600,
    r"kn|kts?|knts?|knots?|knoten|knopen|knop|n(oe|œ)?uds|n[uo]d[oi]s?|nós|уз"
    rf"|nauticalmiles?{_PER}?{_HOUR}",
)
UNITS = (
    METRES_PER_SECOND,
    KNOTS,
    Unit("km/h", 1000, 3600, rf"(km|kilomet(er|re)s?|км){_PER}?{_HOUR}1?|kph"),
    Unit("mph", 1609.344, 3600, rf"mph|(mi|miles?){_PER}?(h|hr|hour)1?"),
    Unit("ft/s", 0.3048, 1, rf"fps|(ft|feet){_PER}?{_SECOND}1?"),
    Unit("cm/s", 1, 100, rf"cm{_PER}?{_SECOND}1?"),
    TENTHS,
)

# How many of each unit of direction make a full turn.
DIRECTION_UNITS = {
    "degrees": 360,
    "tens": 36,
    "32nds": 32,
    "sixteenths": 16,
    "eighths": 8,
    "radians": 2 * np.pi,
}


@lru_cache(1024)
def find_unit(text: str) -> Unit | None:
    """The unit that the whole of a text spells, if any.

    >>> [find_unit(text).name for text in ("Knots", "m s⁻¹", "miles/hour")]
    ['kn', 'm/s', 'mph']
    """
    plain = unicodedata.normalize("NFKC", text).casefold()
    # The WMO's and UDUNITS' vocabularies put their name first, as in wmoUnit:km_h-1.
    plain = re.sub(r"^\w*units?:|[\s_*^·−-]|\.(?!\d)", "", plain)
    return next((unit for unit in UNITS if re.fullmatch(unit.spellings, plain)), None)


def parse_unit(text: str) -> Unit:
    """As `find_unit`, but an unknown unit is refused."""
    if unit := find_unit(text):
        return unit
    known = ", ".join(unit.name for unit in UNITS)
    raise InputError(f"unknown unit of speed {text[:40]!r}; use one of {known}")


def clean_speed(values: ArrayLike, unit: Unit = METRES_PER_SECOND) -> Floats:
    """Speeds or gusts in m/s. Codes such as 9999 and −99.99, and impossible values, become NaN."""
    given = np.asarray(values, dtype=float)
    with np.errstate(over="ignore"):
        speed = given * unit.metres / unit.per
    # 99.9 km/h is an ordinary storm; 99.9 knots or mph is far more often a code than a hurricane.
    code = ((given == 99.9) | (given == 99.99)) & (speed > 40)
    return np.where((speed >= 0) & (speed <= FASTEST) & ~code, np.abs(speed), np.nan)


def wind_of_components(east: Floats, north: Floats) -> tuple[Floats, Floats]:
    """The speed, and the direction that the wind comes from; a calm has none.

    >>> wind_of_components(np.array([3.0]), np.array([0.0]))
    (array([3.]), array([270.]))
    """
    speed = np.hypot(east, north)
    return speed, np.where(speed > 0, np.degrees(np.arctan2(-east, -north)) % 360, np.nan)


def clean_direction(values: ArrayLike) -> Floats:
    """Directions in degrees. Whatever lies outside 0 to 360, such as 999, becomes NaN."""
    given = np.asarray(values, dtype=float)
    return np.where((given >= 0) & (given <= 360), given, np.nan)
