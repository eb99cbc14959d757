"""Coordinates, as people write them and as files of observations carry them."""

import re
import unicodedata
from contextlib import suppress

import numpy as np

from streamwind.arrays import Ints
from streamwind.errors import InputError
from streamwind.network import Station
from streamwind.readers.files.cells import NUMBER
from streamwind.readers.files.table import Table
from streamwind.readers.names.labels import Label
from streamwind.readers.providers.provider import Provider
from streamwind.readers.values.preamble import position_of

_PART = r"(\d+(?:\.\d*)?|\.\d+)"
_ANGLE = re.compile(
    rf"([NSEW]?) ?([-+]?){_PART}(?:[°o: ]+{_PART}(?:['′’: ]+{_PART})?)?[°o'′’\"” ]*([NSEW]?)",
    re.ASCII,
)


def parse_degrees(text: str) -> float | None:
    """
    >>> [parse_degrees(text) for text in ("-9,5", "9.5° W", "9°30'00\\"W", "west")]
    [-9.5, -9.5, -9.5, None]
    """
    plain = unicodedata.normalize("NFKC", text[:40]).replace("−", "-").replace(",", ".")
    if re.fullmatch(NUMBER, plain, re.ASCII):
        return float(plain)
    if not (found := _ANGLE.fullmatch(plain.strip(" '"))):
        return None
    before, sign, degrees, minutes, seconds, after = found.groups("0")
    if max(float(minutes), float(seconds)) >= 60:
        return None
    angle = float(degrees) + float(minutes) / 60 + float(seconds) / 3600
    return -angle if sign == "-" or {before, after} & {"S", "W"} else angle


def stations_in_columns(
    table: Table, labels: list[Label], names: list[str], station: Ints
) -> list[Station]:
    """Each station where its last row with coordinates puts it."""
    roles = [each.role for each in labels]
    if "latitude" not in roles or "longitude" not in roles:
        return []
    north, east = (table.cells(roles.index(role)) for role in ("latitude", "longitude"))
    given = north.matching(r".*\d.*")[north.codes] & east.matching(r".*\d.*")[east.codes]
    last = dict(zip(station[given].tolist(), np.flatnonzero(given).tolist(), strict=True))
    return _located([(names[code], north.at(row), east.at(row)) for code, row in last.items()])


def stations_in_heading(preamble: str, provider: Provider, names: list[str]) -> list[Station]:
    if provider.coordinates:
        found = re.finditer(provider.coordinates, preamble, re.MULTILINE)
        sites = [{"station": names[0]} | site.groupdict() for site in found]
        return _located([(site["station"], site["latitude"], site["longitude"]) for site in sites])
    position = position_of(preamble)
    return _located([(names[0], *position)]) if position and len(names) == 1 else []


def _located(positions: list[tuple[str, str, str]]) -> list[Station]:
    """Loggers write zeros, and archives 99.999, for a place that they don't know."""
    stations = []
    for name, north, east in positions:
        latitude, longitude = parse_degrees(north), parse_degrees(east)
        if latitude is not None and longitude is not None and (latitude or longitude):
            with suppress(InputError):
                stations.append(Station(name, latitude, longitude))
    return stations
