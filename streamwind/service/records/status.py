"""Each station's and farm's present state, as a record of the compacted status topic."""

import math
from collections.abc import Iterator

import numpy as np
import orjson

from streamwind.arrays import Floats
from streamwind.engine.alerts.alert import Level
from streamwind.engine.engine import Engine
from streamwind.hours import iso_minute
from streamwind.network import Network
from streamwind.service.records.encoding import SAMPLE_DECIMALS, SCHEMA, encode
from streamwind.state import State

RECENT_HOURS = 24  # so that a reader can draw the last day without going through its forecasts
RECENT_INTERVALS = 72  # twelve hours of ten-minute means, if the engine holds as many
CHANCE_DECIMALS = 4  # a chance that moves by less is no news


def keys(network: Network) -> list[str]:
    """Its stations' keys and then its farms'. JSON, since a name may hold any separator.

    >>> from streamwind.network import Station
    >>> keys(Network("west", [Station("T1", 45, -121, farm="Ridge")]))
    ['["west","station","T1"]', '["west","farm","Ridge"]']
    """
    names = {"station": network.ids, "farm": network.farms}
    return [orjson.dumps([network.name, kind, n]).decode() for kind in names for n in names[kind]]


def records(engine: Engine) -> dict[str, bytes]:
    """By key. Nothing in them depends on the wall clock."""
    alerts = engine.alerts
    clock = np.nan if alerts.clock is None else alerts.clock
    as_of = np.fmax(np.fmax(clock, alerts.newest[1]), alerts.changed_at)
    stations = list(_stations(engine, as_of))
    common = {"schema": SCHEMA, "network": engine.network.name}
    values = [encode(common | own) for own in (*stations, *_farms(engine, stations))]
    return dict(zip(keys(engine.network), values, strict=True))


def _stations(engine: Engine, as_of: Floats) -> Iterator[State]:
    alerts, history, ten_minutes = engine.alerts, engine.history, engine.intervals.history
    # A station of which nothing is known yet is not "clear".
    levels = np.maximum(alerts.levels, np.isnan(as_of) * Level.NO_DATA)
    chance = np.where(levels == Level.CUT_OUT, 1, alerts.probability + 0 * as_of)
    rated = np.array([station.rated_power or np.nan for station in engine.network.stations])
    columns = {
        "level": [Level(level).label for level in levels],
        "since": _times(alerts.changed_at),
        "as_of": _times(as_of),
        "probability": chance.round(CHANCE_DECIMALS).tolist(),
        "threshold": alerts.limit.round(SAMPLE_DECIMALS).tolist(),
        "hourly_threshold": alerts.thresholds.cut_out.round(SAMPLE_DECIMALS).tolist(),
        "speed": alerts.newest[0].round(SAMPLE_DECIMALS).tolist(),
        "speed_time": _times(alerts.newest[1]),
        "megawatts_rated": (rated / 1000).tolist(),
        "megawatts_expected": (chance * rated / 1000).round(CHANCE_DECIMALS).tolist(),
        "hourly_wind": _recent(
            history.speed(min(RECENT_HOURS, history.capacity)), 60 * history.hour
        ),
        "ten_minute_wind": _recent(ten_minutes.speed[-RECENT_INTERVALS:], ten_minutes.end or 0),
    }
    for index, station in enumerate(engine.network.stations):
        named = {"station": station.id, "name": station.name, "farm": station.farm}
        figures = {field: column[index] for field, column in columns.items()}
        yield {"kind": "station", **named, "model": alerts.model, **figures}


def _farms(engine: Engine, stations: list[State]) -> Iterator[State]:
    for farm in engine.alerts.farms:
        members = [stations[index] for index in engine.network.farms[farm.name]]
        as_of = max((member["as_of"] for member in members if member["as_of"]), default=None)
        risk = {
            "probability": farm.probability,
            "megawatts_expected": farm.megawatts_expected,
            "megawatts_90": farm.megawatts_90,
        }
        rated = float(np.nansum([member["megawatts_rated"] for member in members]))
        yield {
            "kind": "farm",
            "farm": farm.name,
            "level": max(Level[member["level"].upper()] for member in members).label,
            "as_of": as_of,
            **{field: as_of and x and round(x, CHANCE_DECIMALS) for field, x in risk.items()},
            "megawatts_rated": round(rated, CHANCE_DECIMALS) or None,
        }


def _recent(speeds: Floats, end: int) -> list[State | None]:
    """`speeds` is (times, stations). NaN is encoded as null."""
    time, heard = iso_minute(end), np.isfinite(speeds).sum(axis=0).tolist()
    series = speeds.T.round(SAMPLE_DECIMALS).tolist()
    return [{"end": time, "speeds": s} if h else None for s, h in zip(series, heard, strict=True)]


def _times(minutes: Floats) -> list[str | None]:
    texts = {m: iso_minute(int(m)) for m in set(minutes.tolist()) if math.isfinite(m)}
    return [texts.get(minute) for minute in minutes.tolist()]
