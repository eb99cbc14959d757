"""Grids' fields at the stations, put together as wind. A run may be spread over many files."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pandas as pd

from streamwind.arrays import Floats, Ints
from streamwind.errors import InputError
from streamwind.network import Station
from streamwind.network.units import clean_speed, wind_of_components
from streamwind.readers.diagnostics import ReadReport, listed, quoted
from streamwind.readers.guidance.interpolation import Stencil
from streamwind.readers.guidance.steps import Request, Steps, pool_members

# Where a file doesn't say; the standard height of an anemometer.
USUAL_HEIGHT = 10.0
_STEP = ["run_time", "time", "station"]


@dataclass(frozen=True)
class Field:
    """One quantity (u, v, speed, direction or gust) at one height, in m/s or degrees.

    The times and members have shape (cases,), and `at_nodes` (cases, stations, 4). `turn` is the
    angle from east to the axis of u, anticlockwise in radians.
    """

    place: str
    quantity: str
    height: float
    run_time: Ints
    time: Ints
    member: Ints
    at_nodes: Floats
    stencil: Stencil
    turn: Floats


def require_positions(request: Request) -> Sequence[Station]:
    if not (stations := request.placed_stations()):
        raise InputError(
            "a grid is read at the stations' positions; give --stations FILE, with the columns "
            "station, latitude and longitude"
        )
    return stations


@contextmanager
def grids_extra(kind: str) -> Iterator[None]:
    """Around the import of a library that only the extra installs."""
    try:
        yield
    except (ImportError, RuntimeError) as error:  # ecCodes raises the latter without its C library
        raise InputError(
            f"reading {kind} needs the extra [grids] ({error}); "
            "install it with: pip install 'streamwind[grids]'"
        ) from None


def steps_of_fields(fields: Sequence[Field], request: Request) -> Steps:
    places = list(dict.fromkeys(field.place for field in fields))
    report = ReadReport(places[0] + f" and {len(places) - 1:,} more" * (len(places) > 1))
    report.note("format", "a grid")
    stations = request.placed_stations()
    names = [station.id for station in stations] or [request.only_station() or "station"]
    inside = np.any([field.stencil.inside for field in fields], axis=0)
    if outside := [name for name, found in zip(names, inside, strict=True) if not found]:
        raise InputError(
            f"{report.place}: outside the grid: {quoted(*outside)}. Check the coordinates in the "
            "stations file, download a larger area, or convert with --stations that are inside"
        )
    height = _height(fields, request.options.speed_column, report)
    rows = pd.concat(
        _rows(field, names)
        for field in fields
        if field.height == height or field.quantity == "gust"
    )
    members = _wind(rows.groupby([*_STEP, "member"], as_index=False).last(), report)
    if (count := members["member"].nunique()) > 1:
        report.note("spread", f"of {count} members, whose mean is the speed")
    steps = pool_members(members, _STEP).dropna(subset="speed")
    if steps.empty:
        raise InputError(
            f"{report.place}: no step has a wind speed, or both components, at the stations; "
            "if u and v are in separate files, give both"
        )
    delay = request.delay_seconds(report, f"{report.place}: a grid has no available_time")
    columns = {name: values.to_numpy() for name, values in steps.items()}
    return Steps.of(report, available_time=columns["run_time"] + delay, **columns)


def _height(fields: Sequence[Field], given: str | None, report: ReadReport) -> float:
    heights = sorted({field.height for field in fields if field.quantity in ("u", "v", "speed")})
    if not heights:
        raise InputError(
            f"{report.place}: it has no mean wind near the ground, as speed or u and v"
        )
    offered = listed(f"{height:g}m" for height in heights)
    height = min(heights, key=lambda each: abs(each - USUAL_HEIGHT))
    if given:
        number = re.search(r"\d+(\.\d+)?", given)
        if not number or (height := float(number[0])) not in heights:
            raise InputError(
                f"--speed-column: the grid's wind is at {offered}, not {quoted(given)}"
            )
    others = f" (--speed-column chooses among {offered})" * (len(heights) > 1)
    report.note("speed", f"at {height:g} m{others}")
    return height


def _rows(field: Field, names: list[str]) -> pd.DataFrame:
    if field.quantity == "direction":
        bearing = field.stencil.blend(np.exp(1j * np.radians(field.at_nodes)))
        values = np.angle(bearing, deg=True) % 360
    else:
        values = field.stencil.blend(field.at_nodes)
    cases = {
        name: getattr(field, name).repeat(len(names)) for name in ("run_time", "time", "member")
    }
    columns = {"station": np.tile(names, len(values)), field.quantity: values.ravel()}
    if field.quantity == "u":
        columns["turn"] = np.tile(field.turn, len(values))
    return pd.DataFrame(cases | columns)


def _wind(rows: pd.DataFrame, report: ReadReport) -> pd.DataFrame:
    """Each member's speed, direction and gust. A stated speed or direction beats components."""
    rows = rows.reindex(columns=[*_STEP, "member", "u", "v", "turn", "speed", "direction", "gust"])
    speed, direction = wind_of_components(rows["u"].to_numpy(), rows["v"].to_numpy())
    if (rows["turn"].abs() > 1e-6).any():
        report.note("direction", "turned from the grid's axes to north")
    elif (rows["u"].notna() & rows["turn"].isna() & rows["direction"].isna()).any():
        report.note("direction", "left out, as the file doesn't show how its axes lie")
    turned = (direction - np.degrees(rows["turn"])) % 360
    return rows.assign(
        speed=clean_speed(np.where(rows["speed"].isna(), speed, rows["speed"])),
        direction=rows["direction"].fillna(turned),
        gust=clean_speed(rows["gust"]),
    )
