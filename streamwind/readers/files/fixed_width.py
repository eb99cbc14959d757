"""The two layouts of NOAA's Integrated Surface Database that have no header."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from streamwind.readers.files.cells import Cells, join, to_floats
from streamwind.readers.files.grid import split_cells, stack_grids
from streamwind.readers.files.table import Table, table_of

_FULL = (
    r"\d{4}(?P<usaf>\w{6})(?P<wban>\d{5})(?P<time>\d{12}).(?P<north>[-+]\d{5})(?P<east>[-+]\d{6})"
    r".{19}(?P<direction>\d{3})(?P<direction_quality>.)(?P<type>.)(?P<speed>\d{4})"
    r"(?P<speed_quality>.)(?P<more>.*)"
)
_LITE = r"\d{4} [ \d]\d [ \d]\d [ \d]\d( +-?\d+){8} *"
_LITE_NAMES = "year month day hour temperature dew pressure direction speed sky rain rain6"


def is_isd(top: list[str]) -> bool:
    """Whether a file's first lines are in either layout."""
    return any(re.fullmatch(_LITE, line) for line in top[:1]) or any(
        re.fullmatch(_FULL, line) for line in top[:5]
    )


def isd_table(lines: pa.Array) -> Table:
    if re.fullmatch(_LITE, next(line for line in lines[:100].to_pylist() if line.strip())):
        return stack_grids("ISD-Lite", _LITE_NAMES.split(), [split_cells(lines, " ")], padded=False)

    rows = Cells(np.arange(len(lines)), lines)
    whole, numbers = rows.matching(_FULL), rows.codes + 1
    part = {name: texts.filter(whole) for name, texts in rows.groups(_FULL).items()}
    packed = ("direction", "direction_quality", "type", "speed", "speed_quality")
    columns = {
        "STATION": join(part["usaf"], "-", part["wban"]),
        "DATE": part["time"],
        "LATITUDE": pa.array(to_floats(part["north"]) / 1000).cast(pa.string()),
        "LONGITUDE": pa.array(to_floats(part["east"]) / 1000).cast(pa.string()),
        "WND": join(*(piece for name in packed for piece in (part[name], ","))),
        "OC1": pc.replace_substring_regex(
            part["more"], r"^(?:.*?ADD.*?OC1(\d{4})(.))?.*", r"\1,\2"
        ),
    }
    broken = {"that are not ISD records": numbers[~whole & ~rows.matching(r"\s*")]}
    return replace(table_of("ISD", columns, numbers[whole]), broken=broken)
