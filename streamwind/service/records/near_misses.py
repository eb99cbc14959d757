"""Fields that are named almost as ours. To ignore these would misread the wind."""

import re
from functools import lru_cache
from typing import Any

from streamwind.network.units import find_unit

_OF_SPEED = r"(wind|speed|windspeed|ws|wspd|velocity)"
_UNIT = r"(units?|unitsofmeasure|unitofmeasure(ment)?|uom|untis?|uints?|unites?|untit|unt)"
_MEANT = {
    "unit": re.compile(rf"{_OF_SPEED}?{_UNIT}(code|name)?|{_UNIT}{_OF_SPEED}"),
    "minutes": re.compile(r"(interval|period|duration)?(mins|minutes?|minuts|mintues|minuets)"),
}
_TURBINE = re.compile(r"unit[ _-]?(code|name|\d+)?", re.IGNORECASE)
_METRIC = ("", "metric", "si")


@lru_cache(256)
def meant_by(name: str) -> str | None:
    """The field of ours that another name resembles.

    >>> [meant_by(name) for name in ("units", "windSpeedUnit", "Minutes", "power_unit", "unit")]
    ['unit', 'unit', 'minutes', None, None]
    """
    plain = re.sub(r"[^a-z]", "", name.lower())
    return next(
        (ours for ours, like in _MEANT.items() if like.fullmatch(plain) and name != ours), None
    )


def stated_units(fields: dict[str, Any]) -> dict[str, str]:
    """Whatever states the speed's unit, by its field's name."""
    stated = {} if fields.get("unit") is None else {"unit": str(fields["unit"])}
    for name, value in fields.items():
        if meant_by(name) != "unit":
            continue
        text = value.get("speed") if isinstance(value, dict) else value
        if not isinstance(text, str) or text.strip().lower() in _METRIC:
            continue
        # A bare "Unit" may well name a turbine, and with a `unit` the others may be other fields'.
        if find_unit(text) or not (stated or _TURBINE.fullmatch(name)):
            stated[name] = text
    return stated
