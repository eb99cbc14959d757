"""The wind near the ground in a GRIB file, through ecCodes."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from functools import partial
from typing import Any

import numpy as np

from streamwind.arrays import Floats
from streamwind.errors import InputError
from streamwind.network import Station
from streamwind.readers.diagnostics import NoWindError
from streamwind.readers.files.archives import UnpackedFile
from streamwind.readers.guidance.fields import USUAL_HEIGHT, Field, grids_extra, require_positions
from streamwind.readers.guidance.interpolation import Stencil, stencil_of
from streamwind.readers.guidance.steps import Request

# ecCodes' short names. A number in front is the height.
_QUANTITIES = {
    "u": r"\d*u",
    "v": r"\d*v",
    "speed": r"ws|\d+si",
    "direction": r"\d*wdir",
    "gust": r"gust|(max_)?i?10fg\d?|fg10",
}
# A bulletin's heading may come first. The eighth byte of a message is its edition.
_START = re.compile(rb"GRIB...[\x01\x02]", re.DOTALL)
_SEARCHED_BYTES = 200
# Code table 4.7: the plain and the weighted mean of an ensemble. The rest are not wind.
_ENSEMBLE_MEANS = (0, 1)


def is_grib(data: bytes) -> bool:
    return bool(_START.search(data, 0, _SEARCHED_BYTES))


def grib_fields(source: UnpackedFile, request: Request, grids: dict[str, Stencil]) -> list[Field]:
    """`grids` remembers the stations' places in each grid, from one file to the next."""
    with grids_extra("GRIB"):
        import eccodes
    stations = require_positions(request)
    try:
        found = (m.field(source.place, stations, grids) for m in _messages(eccodes, source.data))
        fields = [field for field in found if field]
    except (eccodes.CodesInternalError, ValueError) as error:
        raise InputError(f"it cannot be read as GRIB ({error}); download it again") from None
    if not fields:
        raise NoWindError("it is GRIB with no wind at a height above the ground, such as 10u, 10v")
    return fields


def _messages(eccodes: Any, data: bytes) -> Iterator["_Message"]:
    # NOAA packs u and v in one message, which ecCodes parts only when told to, and only in a file.
    with tempfile.TemporaryFile() as file:
        file.write(data)
        file.seek(0)
        eccodes.codes_grib_multi_support_on()
        try:
            while (handle := eccodes.codes_grib_new_from_file(file)) is not None:
                try:
                    yield _Message(eccodes, handle)
                finally:
                    eccodes.codes_release(handle)
        finally:
            eccodes.codes_grib_multi_support_reset_file(file)
            eccodes.codes_grib_multi_support_off()


class _Message:
    def __init__(self, eccodes: Any, handle: int) -> None:
        self._eccodes, self._handle = eccodes, handle
        self._array = partial(eccodes.codes_get_double_array, handle)

    def field(
        self, place: str, stations: Sequence[Station], grids: dict[str, Stencil]
    ) -> Field | None:
        name = self._get("shortName", "")
        quantity = next((q for q, names in _QUANTITIES.items() if re.fullmatch(names, name)), None)
        if (
            quantity is None
            or self._get("typeOfLevel", "") not in ("heightAboveGround", "surface")
            or (quantity != "gust" and self._get("stepType", "") not in ("instant", "avg"))
            or self._get("derivedForecast", 0) not in _ENSEMBLE_MEANS
            or self._get("probabilityType", -1) >= 0
            or self._get("percentileValue", -1) >= 0
        ):
            return None
        if (grid := self._get("md5GridSection", "")) not in grids:
            north, east = map(self._coordinate, ("latitudes", "longitudes"))
            grids[grid] = stencil_of(north, east, stations)
        stencil = grids[grid]
        self._eccodes.codes_set(self._handle, "missingValue", missing := 1e30)
        at_nodes = self._in_rows(self._array("values")).ravel()[stencil.nodes]
        turn = np.zeros(len(stations))
        if self._get("uvRelativeToGrid", 0) and not re.match("reduced|regular", self._grid_type):
            turn = stencil.turn + np.pi * self._get("iScansNegatively", 0)
        in_name = re.match(r"\d+", name)
        return Field(
            place,
            quantity,
            float(in_name[0] if in_name else self._get("level", 0) or USUAL_HEIGHT),
            np.array([self._seconds("data")]),
            np.array([self._seconds("validity")]),
            np.array([self._get("perturbationNumber", 0)]),
            np.where(at_nodes == missing, np.nan, at_nodes)[None],
            stencil,
            turn,
        )

    @property
    def _grid_type(self) -> str:
        return str(self._get("gridType", ""))

    def _get(self, key: str, default: Any) -> Any:
        if not self._eccodes.codes_is_defined(self._handle, key):
            return default
        return self._eccodes.codes_get(self._handle, key, type(default))

    def _seconds(self, which: str) -> int:
        stamp = f"{self._get(f'{which}Date', 0):08}{self._get(f'{which}Time', 0):04}"
        return int(datetime.strptime(stamp, "%Y%m%d%H%M").replace(tzinfo=UTC).timestamp())

    def _coordinate(self, key: str) -> Floats:
        if self._grid_type in ("unstructured_grid", "sh"):
            raise NoWindError("its grid has no coordinates; get the model on a regular grid")
        return self._in_rows(self._array(key), scanned=False)

    def _in_rows(self, flat: Floats, scanned: bool = True) -> Floats:
        """As (rows, columns), if the grid has them. Only values run to and fro, not positions."""
        columns, rows = self._get("Ni", 0), self._get("Nj", 0)
        if columns * rows != len(flat):
            return flat
        by_column = self._get("jPointsAreConsecutive", 0)
        lines = flat.reshape((columns, rows) if by_column else (rows, columns))
        if scanned and self._get("alternativeRowScanning", 0):
            lines[1::2] = lines[1::2, ::-1].copy()
        return lines.T if by_column else lines
