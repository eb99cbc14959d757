"""Users' files, read into one clean hourly table."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from streamwind.errors import InputError
from streamwind.network import Station
from streamwind.network.units import clean_direction, clean_speed
from streamwind.readers.options import ReadOptions

__all__ = [
    "Observations",
    "ReadOptions",
    "decode_text",
    "read_observations",
    "read_stations",
    "stations_for",
    "stations_from_frame",
    "tidy_frame",
]
_DEFAULTS = ReadOptions()


@dataclass(frozen=True)
class Report:
    place: str
    rows: int

    def lines(self) -> list[str]:
        return [f"{self.place}: {self.rows:,} rows"]


@dataclass(frozen=True)
class Observations:
    table: pd.DataFrame
    stations: tuple[Station, ...]
    reports: tuple[Report, ...]


def decode_text(data: bytes, place: str) -> str:
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{place} is not UTF-8") from None


def tidy_frame(frame: pd.DataFrame, options: ReadOptions = _DEFAULTS) -> pd.DataFrame:
    table = frame.reindex(columns=["time", "station", "speed", "direction", "gust"])
    table = table.assign(
        time=pd.to_datetime(table["time"], utc=True).dt.as_unit("s"),
        station=table["station"].astype(str).astype("category"),
        speed=clean_speed(table["speed"]),
        direction=clean_direction(table["direction"]),
        gust=clean_speed(table["gust"]),
    )
    return table.dropna(subset="speed").sort_values(["time", "station"], ignore_index=True)


def read_observations(paths: Iterable[Path], options: ReadOptions = _DEFAULTS) -> Observations:
    frames = {str(path): pd.read_csv(path, converters={"station": str}) for path in paths}
    reports = tuple(Report(place, len(frame)) for place, frame in frames.items())
    return Observations(tidy_frame(pd.concat(frames.values())), (), reports)


def stations_from_frame(frame: pd.DataFrame) -> tuple[Station, ...]:
    rows = frame.astype({"station": str}).rename(columns={"station": "id"}).to_dict("records")
    return tuple(Station(**{k: v for k, v in row.items() if pd.notna(v)}) for row in rows)


def read_stations(path: Path) -> tuple[Station, ...]:
    return stations_from_frame(pd.read_csv(path, converters={"station": str}))


def stations_for(observations: Observations, path: Path | None) -> tuple[Station, ...]:
    if path:
        return read_stations(path)
    if len(names := observations.table["station"].unique()) != 1:
        raise InputError("give the stations' coordinates with --stations")
    return (Station(names[0], 0.0, 0.0),)
