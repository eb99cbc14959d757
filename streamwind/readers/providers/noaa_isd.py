"""NOAA's Integrated Surface Database packs a value and its quality flag into one cell."""

import pyarrow as pa
import pyarrow.compute as pc

from streamwind.readers.files.table import Table

_ERRONEOUS = pa.array(["3", "7"])


def unpack_wind(table: Table) -> Table:
    """`WND` is direction, quality, type, speed, quality. `OC1` is gust, quality."""
    wind = table.cells(table.names.index("WND"))
    part = wind.groups(r"(?P<d>\d+),(?P<dq>.),(?P<type>.),(?P<s>\d+),(?P<sq>.).*")
    calm = pc.and_(pc.equal(part["type"], "C"), pc.equal(part["s"], "9999"))
    columns = {
        "WND speed": _unless_erroneous(pc.if_else(calm, "0", part["s"]), part["sq"]).take(
            wind.codes
        ),
        "WND direction": _unless_erroneous(part["d"], part["dq"]).take(wind.codes),
    }
    if "OC1" in table.names:
        gust = table.cells(table.names.index("OC1"))
        part = gust.groups(r"(?P<g>\d+),(?P<gq>.)")
        columns["OC1 gust"] = _unless_erroneous(part["g"], part["gq"]).take(gust.codes)
    return table.with_columns(columns)


def _unless_erroneous(values: pa.Array, quality: pa.Array) -> pa.Array:
    return pc.if_else(pc.is_in(quality, _ERRONEOUS), "", values)
