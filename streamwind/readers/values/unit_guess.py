"""Which unit a column of speeds is in: by its name, the preamble or --unit, or else m/s."""

import re

from streamwind.errors import InputError
from streamwind.network.units import (
    METRES_PER_SECOND,
    Unit,
    parse_unit,
)
from streamwind.readers.columns.labels import Label
from streamwind.readers.diagnostics import quoted
from streamwind.readers.files.table import Table
from streamwind.readers.values.preamble import units_of

ASSUMED = "assumed; --unit sets another"


def guess_unit(
    table: Table, index: int, found: Label, given: str | None, nearby: set[Unit]
) -> tuple[Unit, str]:
    """A speed column's unit, and who says so. `nearby` are the units of the file's gusts."""
    name, option = table.names[index], parse_unit(given) if given else None
    if found.unknown_unit:
        if option and not re.search("(?i)bft|beaufort", found.unknown_unit):
            return option, "--unit"
        raise InputError(
            f"{quoted(name)} is in an unknown unit, {quoted(found.unknown_unit)}; "
            "if that stands for m/s, 0.1 m/s, kn, km/h or mph, say which with --unit"
        )
    stated, source = found.unit, "by the column's name"
    if not stated:
        mentioned, sure = units_of(table.preamble, name)
        if sure and len(mentioned) == 1:
            stated, source = next(iter(mentioned)), "by the preamble"
    if stated:
        return stated, source + ", not by --unit" * (option not in (None, stated))
    if option:
        return option, "--unit"
    if others := (mentioned | nearby) - {METRES_PER_SECOND}:
        names = " and ".join(sorted(unit.name for unit in others))
        raise InputError(f"{quoted(name)} has no unit, but the file mentions {names}; give --unit")
    return METRES_PER_SECOND, ASSUMED
