"""Units of active power, and which numbers can be power at all. Files and messages share both."""

import re

import numpy as np
from numpy.typing import ArrayLike

from streamwind.arrays import Floats

# kW. A station may stand for a whole farm, and the largest have a few GW.
HIGHEST_POWER = 1e7
# kW. An idle turbine draws tens of kW. The usual codes, from −999 down, lie below.
_LOWEST_POWER = -900.0
# Codes for "no reading" in any unit, and a 16-bit register's ends. 999 is a common output in kW.
POWER_CODES = (
    *(-99.9, -99.99, -999, -999.9, -9999, -99999),
    *(9999, 9999.9, 9999.99, 99999, 99999.9, 999999),
    *(-32768, 32767, 65535),
)
_WATTS = {"W": 1, "kW": 1_000, "MW": 1_000_000}
_UNITS = {"kW": "kw|kilowatts?|квт", "MW": "mw|megawatts?|мвт", "W": "w|watts?|вт"}


def find_power_unit(text: str) -> str | None:
    """W, kW or MW, if the text holds one as a word of its own or as the end of a name.

    >>> [find_power_unit(text) for text in ("P [MW]", "ActivePowerkW", "Energy (kWh)", "W/m2")]
    ['MW', 'kW', None, None]
    """
    for unit, spellings in _UNITS.items():
        start = r"(?<![^\W_])" if unit == "W" else r"(?:(?<![^\W\d_])|(?<=power))"
        if re.search(rf"(?i){start}(?:{spellings})(?![^\W_]|/)", text):
            return unit
    return None


def to_kilowatts(values: ArrayLike, unit: str) -> Floats:
    """Rounded to a milliwatt, so that 2.05 MW are exactly 2050 kW."""
    given = np.asarray(values, dtype=float)
    with np.errstate(over="ignore"):
        return given if unit == "kW" else (given * _WATTS[unit] / _WATTS["kW"]).round(6)


def clean_power(values: ArrayLike) -> Floats:
    """Power in kW. Codes such as −999 and 9999, and impossible values, become NaN."""
    power = np.asarray(values, dtype=float)
    code = np.isin(power, POWER_CODES)
    return np.where((power >= _LOWEST_POWER) & (power <= HIGHEST_POWER) & ~code, power, np.nan)
