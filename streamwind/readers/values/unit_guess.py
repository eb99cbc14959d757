"""Which unit a column of speeds is in. It is m/s only if nothing in the file points elsewhere."""

import re

import numpy as np

from streamwind.arrays import Bools
from streamwind.errors import InputError
from streamwind.network.units import METRES_PER_SECOND, UNITS, Unit, parse_unit
from streamwind.readers.diagnostics import quoted
from streamwind.readers.files.metar import metars_in
from streamwind.readers.files.table import Table
from streamwind.readers.names.labels import Label, fold, units_in
from streamwind.readers.providers.catalogue import GENERAL
from streamwind.readers.providers.provider import Provider
from streamwind.readers.values.preamble import units_of
from streamwind.readers.values.speeds import BARE, Speeds

ASSUMED = "assumed; --unit sets another"
_FAHRENHEIT = (
    r"° ?f|deg(rees?)?[ _]?f|fahrenheit|[(\[]f[)\]]"
    r"|(te?mp|dew|dwp|air ?t)(erature|point|pt|in|out|\w*[ _.])?f"
)
_SYSTEM = r"unit\w*( system)?\W+(imperial|english|us|e|customary)|(imperial|english|us)[ _]units?"
# In prose, inches may be a pipe's and Imperial a college.
_IMPERIAL_LINE = re.compile(rf"(?:{_FAHRENHEIT}|{_SYSTEM}|in[ _.]?hg)(?![a-z])")
_IMPERIAL_COLUMN = re.compile(
    r"(imperial|inch(es)?|[(\[]in[)\]]|(rain|precip)(\w*_|rate)?in)(?![a-z])"
)
_CELSIUS = re.compile(r"(° ?c|deg\w*[ _]?c|celsius|\(c\)|te?mp\w*?[ _.]*c)(?![a-z])")
# Typical values that only °F and inches of mercury have, under names that give no unit.
_IMPERIAL_RANGES = (
    (re.compile(r"(air|out\w*|ambient|hourlydrybulb)?[ _]?temp(erature)?[ _]?(out|air)?"), 50, 125),
    (re.compile(r"\w*(press(ure)?|baro\w*|bar|alti(meter\w*)?)(_in)?"), 24, 32),
)
# km/h, mph and knots differ by 15% or more, and a METAR's speed is rounded to a knot.
_SAME_SPEED = 0.06
# Columns whose cells are looked at; a bound on the work in a wide file.
_SEARCHED_COLUMNS = 60


def stated_unit(
    table: Table, index: int, found: Label, given: str | None
) -> tuple[Unit, str] | None:
    """The unit that the column's name, the preamble or --unit gives, and which of them does."""
    name, option = table.names[index], parse_unit(given) if given else None
    if found.unknown_unit:
        beaufort = re.search("(?i)bft|beaufort", found.unknown_unit)
        if option and not beaufort:
            return option, "--unit"
        advice = "if that stands for m/s, 0.1 m/s, kn, km/h or mph, say which with --unit"
        raise InputError(
            f"{quoted(name)} is in an unknown unit, {quoted(found.unknown_unit)}; "
            + ("Beaufort forces are too coarse, so export speeds instead" if beaufort else advice)
        )
    stated, source = found.unit, "by the column's name"
    if not stated:
        mentioned, sure = units_of(table.preamble, name)
        if sure and len(mentioned) == 1:
            stated, source = next(iter(mentioned)), "by the preamble"
    if stated:
        return stated, source + ", not by --unit" * (option not in (None, stated))
    return (option, "--unit") if option else None


def guess_unit(
    table: Table,
    index: int,
    found: Label,
    given: str | None,
    nearby: set[Unit],
    provider: Provider = GENERAL,
) -> tuple[Unit, str]:
    """A speed column's unit, and who says so. `nearby` are the units of the file's other winds."""
    if stated := stated_unit(table, index, found, given) or _by_metars(table, index):
        return stated
    ask = f"{quoted(table.names[index])} has no unit, but {{}}; give --unit".format
    mentioned = (units_of(table.preamble, table.names[index])[0] | nearby) - {METRES_PER_SECOND}
    usual = {parse_unit(unit) for unit in provider.units}
    if mentioned - usual:
        names = " and ".join(sorted(unit.name for unit in mentioned))
        raise InputError(ask(f"the file mentions {names}"))
    if sign := _imperial_sign(table):
        raise InputError(ask(f"{quoted(sign)} is in American units, so it may be in mph"))
    if len(usual) > 1:
        raise InputError(ask(f"{provider.name} writes {' or '.join(provider.units)}"))
    if usual:
        return usual.pop(), f"assumed, as {provider.name} writes; --unit sets another"
    return METRES_PER_SECOND, ASSUMED


def unit_of_other_rows(speeds: Speeds, name: str, among: Bools) -> tuple[Unit, str] | None:
    """For the rows that name no unit, that of the others `among` which they stand."""
    if speeds.units is None:
        return None
    windy = speeds.values > 0
    bare = int((windy & (speeds.units == BARE)).sum())
    counts = np.bincount(speeds.units[(speeds.units != BARE) & (among | (not bare))], minlength=1)
    units = [UNITS[place] for place in np.flatnonzero(counts)]
    if not bare and units:
        return UNITS[counts.argmax()], "as the rows say"
    if len(units) == 1 and counts.sum() > bare:
        return units[0], "assumed where a row names none, as the others do; --unit sets another"
    # In the stream's own records, m/s is what a missing unit means.
    if {*units} - {METRES_PER_SECOND} and counts.sum() != bare:
        names = " and ".join(unit.name for unit in units)
        raise InputError(f"some of {quoted(name)} is in {names}, and some has no unit; give --unit")
    return None


def units_in_name(file_name: str) -> set[Unit]:
    """As in `wind_knots.csv`. Two or three capitals are as likely a station's code."""
    text = " " + re.sub(r"[-.]", " ", file_name)
    return {
        unit
        for unit, start, end in units_in(text)
        if re.fullmatch("[A-Z]?[a-z]{3,}", text[start:end])
    }


def _by_metars(table: Table, index: int) -> tuple[Unit, str] | None:
    """The unit in which the column agrees with the METARs on its rows."""
    if not (metars := metars_in(table)):
        return None
    cells = table.cells(index)
    numbers = cells.numbers()[cells.codes]
    if not (both := (numbers > 0) & (metars.speed > 0)).any():
        return None
    size = np.median(metars.speed[both] / numbers[both])
    unit = min(UNITS, key=lambda unit: abs(np.log(size * unit.per / unit.metres)))
    agrees = abs(size * unit.per / unit.metres - 1) < _SAME_SPEED
    return (unit, "by the METARs on its rows") if agrees else None


def _imperial_sign(table: Table) -> str | None:
    """A column or a line that is in °F or inches, unless another is in °C."""
    columns = range(min(len(table.names), _SEARCHED_COLUMNS))
    openings = {i: table.opening(i) for i in columns}
    texts = [*map(table.title, range(len(table.names)))]
    # A cell may carry its unit, as in "41 °F", or name the system that its row is in.
    texts += [
        f"{table.names[i]}: {cells.at(0)}"
        for i, cells in openings.items()
        if cells.mostly(r"[-\d.]+ ?(°? ?F|in|inHg|° ?C)") or "unit" in table.names[i].lower()
    ]
    plain = {text: fold(text).replace("º", "°") for text in [*texts, *table.preamble.splitlines()]}
    if any(map(_CELSIUS.search, plain.values())):
        return None
    signs = [text for text in plain if _IMPERIAL_LINE.search(plain[text])]
    if signs := signs + [text for text in texts if _IMPERIAL_COLUMN.search(plain[text])]:
        return signs[0]
    for index in columns:
        for pattern, lowest, highest in _IMPERIAL_RANGES:
            if pattern.fullmatch(fold(table.names[index])):
                numbers = table.sample(index).numbers()
                if 2 * ((numbers > lowest) & (numbers < highest)).sum() > len(numbers):
                    return table.names[index]
    return None
