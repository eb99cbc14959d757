"""What a list may say of its stations besides their place: heights, limits, farm and rating."""

import logging
import re
from difflib import get_close_matches
from typing import Any

import numpy as np

from streamwind.arrays import Bools, Floats
from streamwind.errors import InputError
from streamwind.network.power import HIGHEST_POWER, find_power_unit
from streamwind.network.units import FASTEST, METRES_PER_SECOND
from streamwind.readers.diagnostics import quoted
from streamwind.readers.files.cells import Cells
from streamwind.readers.files.table import Table
from streamwind.readers.names.labels import label, words
from streamwind.readers.names.vocabulary import NAME
from streamwind.readers.values.identifiers import station_codes
from streamwind.readers.values.kilowatts import LARGEST_TURBINE, OTHER_UNIT, power_numbers

log = logging.getLogger(__name__)

_FOOT = 0.3048
# Patterns for a name's words, joined, without its unit.
_HEIGHTS = {
    "elevation": "elev(ation)?|alt(itude)?",
    "sensor_height": "(sensor|anemometer|measurement)height",
    "hub_height": "hubheight",
}
_SPEEDS = {
    "cut_out": "cutout(wind)?(speed)?",
    "restart": "restart(wind)?(speed)?",
    "gust_cut_out": "(gustcutout|cutoutgust|gustlimit)(wind)?(speed)?",
}
_TEXTS = {"name": f"(station|site)?({NAME.pattern})", "side": "side"}
_UNIT = "(m|ms|mps|ft|feet|kn|kts?|knots|mph|kmh|[km]?w)?"
# A list may well have several of these synonyms. The earliest here is read.
_SYNONYMS = {
    "farm": [
        "farm",
        "(wind)?farm(name|id)?",
        "((wind)?park|parc(eolien)?|parque(eolico)?|(wind|power)?plant)(name|id)?",
        "project(name|id)?",
    ],
    "rated_power": [
        "ratedpower",
        "(rated|nominal|nameplate|installed)(power|capacity|output)|p(rated|nom)|nennleistung"
        "|puissancenominale|potencianominal|(turbine|power)rating",
        "(turbine)?capacity|(rated|rating|power)(?=[km]w)",
    ],
}
# A limit that is misspelt, and so ignored, would move every alert.
_SPELT_EXACTLY = [*_SPEEDS, "sensor_height", "hub_height", "rated_power"]
# difflib's similarity from which a name is a misspelling: one wrong letter in `cut_out` gives 0.86.
_MISSPELT = 0.85
# Metres. Turbines of a few kW stand on masts of 10 to 30 m, and those of megawatts from about 60 m.
_LOWEST_MEGAWATT_HUB = 50
_MISSING = r"(?i)|n/?a|#n/a|nan|null|none|-+"
_NO_FARM = r"(?i)n/a|#n/a|nan|null|-+"
_MAST = r"(?i)(met[ _-]?)?(mast|tower)|met|lidar|sodar"

Columns = dict[str, list[Any]]


def read_optional_columns(table: Table, taken: set[int], latitudes: Cells) -> Columns:
    """Each row's value for the fields of `Station` that the table has, in its units."""
    columns: Columns = {}
    free = [index for index in range(len(table.names)) if index not in taken]
    for index in free:
        name, title = table.names[index], table.title(index)
        patterns = _HEIGHTS | _SPEEDS | _TEXTS
        key = next((key for key, pattern in patterns.items() if _is(name, pattern)), None)
        if key is None:
            known = any(_is(name, p) for synonyms in _SYNONYMS.values() for p in synonyms)
            near = get_close_matches(name.lower(), _SPELT_EXACTLY, 1, _MISSPELT)
            if near and not known:
                raise InputError(f"unknown column {quoted(name)}; did you mean {near[0]!r}?")
        elif key in columns and key != "name":
            raise InputError(f"two columns are the {key}")
        elif key in _TEXTS:
            columns.setdefault(key, _texts(table, index, any_case=key == "side"))
        elif key in _HEIGHTS:
            feet = {"ft", "feet"} & {*words(title)}
            columns[key] = _listed(_numbers(table, index, "m") * (_FOOT if feet else 1.0))
        else:
            unit = label(title).unit or METRES_PER_SECOND
            speeds = _numbers(table, index, "m/s") * (unit.metres / unit.per)
            if key == "gust_cut_out":
                impossible = (speeds <= 0) | (speeds > FASTEST)
                _refuse(table, index, impossible, f"is not a gust of up to {FASTEST:g} m/s")
            columns[key] = _listed(speeds)

    farm, rating = (
        next((i for p in _SYNONYMS[key] for i in free if _is(table.names[i], p)), None)
        for key in ("farm", "rated_power")
    )
    if farm is not None:
        columns["farm"] = _farms(table, farm)
    if rating is not None and not _is_another_capacity(table, rating):
        hubs = np.array(columns.get("hub_height", np.nan), float)
        columns["rated_power"] = _listed(_rated_powers(table, rating, latitudes, hubs))
        _put_sensors_at_hubs(table, columns)
    return columns


def _is(name: str, pattern: str) -> bool:
    plain = "".join(words(re.split(r"[(\[]", name)[0])) + (find_power_unit(name) or "").lower()
    return bool(re.fullmatch(f"({pattern}){_UNIT}([km]?w)?", plain))


def _texts(table: Table, index: int, any_case: bool) -> list[str | None]:
    texts, codes = station_codes(table, index)
    if any_case:
        spellings = {text.casefold(): text for text in texts}
        texts = [spellings[text.casefold()] for text in texts]
    return [texts[code] or None for code in codes]


def _farms(table: Table, index: int) -> list[str | None]:
    names = _texts(table, index, any_case=True)
    broken = np.array([bool(re.search(r"[\x00-\x1f]|^#[A-Z/0]+[!?]$", n or "")) for n in names])
    _refuse(table, index, broken, "is not a farm's name")
    return [None if re.fullmatch(_NO_FARM, name or "") else name for name in names]


def _is_another_capacity(table: Table, index: int) -> bool:
    """A bare "capacity" may be of anything, and is a rating only if it holds numbers."""
    title = table.title(index)
    if words(title)[0] != "capacity" or find_power_unit(title):
        return False
    return bool(OTHER_UNIT.search(title)) or not table.cells(index).mostly(r"[\d., ]+([kM]?W)?")


def _rated_powers(table: Table, index: int, latitudes: Cells, hubs: Floats) -> Floats:
    cells, title = table.cells(index), table.title(index)
    name, unit = quoted(table.names[index]), find_power_unit(title)
    if other := OTHER_UNIT.search(title):
        raise InputError(f"column {name} is in {quoted(other[0])}, not W, kW or MW")
    power = power_numbers(cells, unit or "kW", latitudes)[1][cells.codes]
    given = ~cells.matching(_MISSING)[cells.codes]
    _refuse(table, index, given & np.isnan(power), "is not a power in W, kW or MW")
    _refuse(table, index, power < 0, "is not a positive power")
    _refuse(table, index, power > HIGHEST_POWER, "is more than any farm's power; is it in W?")
    # Asset tables rate their masts at nothing.
    _refuse(table, index, (power == 0) & ~_masts(table), "is not a positive power")
    power[power == 0] = np.nan
    bare = not unit and not cells.matching(".*W").any()
    small = (power < LARGEST_TURBINE / 1000) & (hubs >= _LOWEST_MEGAWATT_HUB)
    if bare and small.any() and (small | np.isnan(power) | np.isnan(hubs)).all():
        log.warning("the stations' %s is taken as MW: as kW it is too little for such hubs", name)
        return power_numbers(cells, "MW", latitudes)[1][cells.codes] * np.sign(power)
    return power


def _put_sensors_at_hubs(table: Table, columns: Columns) -> None:
    """What has a rated power is a turbine, and its own anemometer stands on its nacelle."""
    if hubs := columns.get("hub_height"):
        sensors = columns.setdefault("sensor_height", [None] * len(hubs))
        for row, mast in enumerate(_masts(table)):
            if sensors[row] is None and columns["rated_power"][row] and not mast:
                sensors[row] = hubs[row]


def _masts(table: Table) -> Bools:
    """The rows that a column of types calls a mast."""
    for index, name in enumerate(table.names):
        if _is(name, "(asset|station|device)?(type|kind)"):
            cells = table.cells(index)
            return cells.matching(_MAST)[cells.codes]
    return np.zeros(len(table.lines), bool)


def _numbers(table: Table, index: int, unit: str) -> Floats:
    cells = table.cells(index)
    values = cells.sub(f" ?{unit}$", "").numbers()
    bad = ~np.isfinite(values) & ~cells.matching(_MISSING)
    _refuse(table, index, bad[cells.codes], "is not a number")
    return values[cells.codes]


def _refuse(table: Table, index: int, bad: Bools, fault: str) -> None:
    if bad.any():
        row = int(bad.argmax())
        cell, name = quoted(table.cells(index).at(row)), quoted(table.names[index])
        raise InputError(f"line {table.lines[row]}: {cell} in column {name} {fault}")


def _listed(values: Floats) -> list[float | None]:
    return [None if np.isnan(value) else value for value in values.tolist()]
