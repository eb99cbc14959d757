"""A file or frame that lists stations, read strictly: any bad row is an error."""

from pathlib import Path

import numpy as np
import pandas as pd

from streamwind.errors import InputError
from streamwind.network import Station
from streamwind.readers.diagnostics import NoWindError, errors_in, line_numbers, quoted
from streamwind.readers.files.archives import unpacked_files
from streamwind.readers.files.delimited import Header, Row
from streamwind.readers.files.file_types import read_tables
from streamwind.readers.files.table import Table, frame_table
from streamwind.readers.names.labels import is_unit, label, words
from streamwind.readers.names.vocabulary import IDENTIFIER, NAME
from streamwind.readers.stations.optional_columns import read_optional_columns
from streamwind.readers.stations.remote import warn_of_remote_stations
from streamwind.readers.values.coordinates import parse_degrees
from streamwind.readers.values.identifiers import station_codes

_NEEDED = "a stations file needs the columns station, latitude and longitude"


def read_stations(path: Path) -> tuple[Station, ...]:
    """The first table with coordinates in a file, archive or workbook."""
    cause = ""
    for source in unpacked_files(Path(path)):
        try:
            with errors_in(source.place):
                stations = _stations(next(iter(read_tables(source, _find_header).values())))
        except NoWindError as error:
            cause = str(error)
        else:
            warn_of_remote_stations(stations, source.place)
            return stations
    raise InputError(f"{cause or path}; {_NEEDED}")


def stations_from_frame(frame: pd.DataFrame) -> tuple[Station, ...]:
    with errors_in("the stations"):
        return _stations(frame_table("a frame", frame))


def _find_header(rows: list[Row]) -> Header | None:
    """The row that names the most of station, latitude and longitude, each in a short cell."""
    needed = {"station", "latitude", "longitude"}
    scores = [
        len(needed & {label(cell).role for cell in row[:100] if len(words(cell)) < 5})
        for row in rows
    ]
    if not any(scores):
        return None
    best = int(np.argmax(scores))
    below = rows[best + 1] if best + 1 < len(rows) else [""]
    units = any(map(is_unit, below)) and (not below[0] or is_unit(below[0]))
    return Header(best, best + 1 + units, scores[best])


def _stations(table: Table) -> tuple[Station, ...]:
    identifier, north, east = _required_columns(table)
    for reason, lines in table.broken.items():
        if len(lines):
            raise InputError(f"{line_numbers(lines)}: a row {reason}")
    names, codes = station_codes(table, identifier)
    latitudes, longitudes = table.cells(north), table.cells(east)
    optional = read_optional_columns(table, {identifier, north, east}, latitudes)

    stations: dict[str, tuple[int, Station]] = {}
    for row, line in enumerate(table.lines):
        name, texts = names[codes[row]], (latitudes.at(row), longitudes.at(row))
        is_note = not any(texts) and (name.startswith("#") or len(name.split()) > 3)
        if is_note or texts == (table.names[north], table.names[east]):
            continue
        with errors_in(f"line {line}"):
            latitude, longitude = map(parse_degrees, texts)
            if latitude is None or longitude is None:
                raise InputError(f"station {quoted(name)}: {quoted(*texts)} are not coordinates")
            station = Station(name, latitude, longitude, **{k: v[row] for k, v in optional.items()})
            earlier, same = stations.setdefault(name, (line, station))
            if same != station:
                raise InputError(f"station {quoted(name)} is also on line {earlier}")
    if not stations:
        raise InputError("it lists no stations")
    return tuple(station for _, station in stations.values())


def _required_columns(table: Table) -> tuple[int, int, int]:
    labels = [label(name) for name in table.names]

    def preference(index: int) -> int:
        name = "".join(words(table.names[index]))
        if labels[index].role == "station":
            return 2 + 2 * labels[index].rank
        return 5 if IDENTIFIER.fullmatch(name.removeprefix("asset")) else bool(NAME.fullmatch(name))

    roles, identifier = [each.role for each in labels], max(range(len(labels)), key=preference)
    missing = [role for role in ("latitude", "longitude") if role not in roles]
    if missing := ["station"] * (not preference(identifier)) + missing:
        raise NoWindError(f"no column for {' or '.join(missing)} among {quoted(*table.names)}")
    for role in ("latitude", "longitude"):
        if roles.count(role) > 1 and len(table.find(role)) != 1:
            raise InputError(f"several columns are the {role}; name only one of them {role}")
    north, east = ((table.find(r) or [roles.index(r)])[0] for r in ("latitude", "longitude"))
    return identifier, north, east
