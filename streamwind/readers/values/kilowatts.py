"""From cells to a turbine's power in kW. No fault in them costs a row its wind."""

import re

import numpy as np
import pyarrow.compute as pc

from streamwind.arrays import Floats
from streamwind.network.power import POWER_CODES, clean_power, find_power_unit, to_kilowatts
from streamwind.readers.diagnostics import ReadReport, line_numbers, quoted
from streamwind.readers.files.cells import Cells
from streamwind.readers.files.table import Table

# kW. The largest turbines built are rated at 26 MW.
LARGEST_TURBINE = 30_000.0
# With no unit, more values above that than this share are watts or a farm's. Set by judgement.
_FEW_SPIKES = 0.05
OTHER_UNIT = re.compile(r"(?i)%|(?<![a-z])([km]?wh|[km]va|[km]?var|gw|hp|p\.?u)(?![a-z])")


def power_numbers(cells: Cells, unit: str, decimals: Cells) -> tuple[Floats, Floats]:
    """For each distinct text, its number and its kW; NaN if it is no power.

    A unit in the cell beats `unit`. `decimals` is a column of the same file, whose decimal mark
    tells whether 1,500 is in the thousands.
    """
    # Spreadsheets and SAP write an idle turbine's −2.5 as (2.5) and 2.5-.
    cells, marks = cells.plain().sub(r"^\(([\d.,]+)\)$|^([\d.,]+)-$", r"-\1\2"), " '"
    if unit != "MW":
        commas, points = (decimals.matching(rf".*[{m}]\d.*")[decimals.codes].sum() for m in ",.")
        marks += "." if commas > points else ","
    for mark in marks:
        grouped = cells.matching(rf"-?[1-9]\d{{0,2}}([{mark}]\d{{3}})+([.,]\d+)?( ?k?W)?")
        if mark in ".," and not (grouped | ~cells.matching(f".*[{mark}].*")).all():
            continue
        cells = Cells(
            cells.codes, pc.if_else(grouped, cells.sub(f"[{mark}]", "").texts, cells.texts)
        )
    numbers, suffixes = cells.quantities()
    power = np.full(len(numbers), np.nan)
    for own, pattern in ((unit, ""), ("W", "W"), ("kW", "(?i)kW"), ("MW", "MW")):
        rows = suffixes.matching(pattern)[suffixes.codes]
        power[rows] = to_kilowatts(numbers[rows], own)
    return numbers, power


def read_power(
    table: Table, index: int, title: str, speed: int, report: ReadReport
) -> Floats | None:
    """kW or NaN for each row; None if the unit is unclear. `speed` is the wind's column."""
    name, cells = quoted(table.names[index]), table.cells(index)
    stated = find_power_unit(title) or _unit_in_preamble(table, index)
    if other := OTHER_UNIT.search(title):
        report.assume("power", f"left out: {name} is in {quoted(other[0])}, not W, kW or MW")
        return None
    numbers, power = power_numbers(cells, stated or "kW", table.cells(speed))
    power = np.where(np.isin(numbers, POWER_CODES), np.nan, clean_power(power))[cells.codes]
    known = power[~np.isnan(power)]
    stated_in_cells = cells.mostly(r".*\d ?[kKM]?W")
    if not (stated or stated_in_cells) and (known > LARGEST_TURBINE).sum() > max(
        1, _FEW_SPIKES * len(known)
    ):
        report.assume(
            "power", f"left out: {name} is too high for a turbine's kW; put W or kW in its name"
        )
        return None
    unit = "as its cells say" if stated_in_cells else stated or "kW (assumed)"
    if "power" not in report.facts or "left out" in report.facts["power"]:
        say = report.note if stated or stated_in_cells else report.assume
        say("power", f"column {name}, {unit}")
    if (bad := np.isnan(power) & cells.matching(r".*\d.*")[cells.codes]).any():
        report.note("power", f"unreadable or impossible on {line_numbers(table.lines[bad])}")
    return power


def _unit_in_preamble(table: Table, index: int) -> str | None:
    """`Power in MW` gives the unit. `Rated power: 2 MW`, with its number, does not."""
    about = re.compile(rf"(?i)\bpower\b|\b{re.escape(table.names[index])}\b")
    lines = [line for line in table.preamble.splitlines() if about.search(line)]
    units = {find_power_unit(line) for line in lines if not re.search(r"\d", line)} - {None}
    return units.pop() if len(units) == 1 else None
