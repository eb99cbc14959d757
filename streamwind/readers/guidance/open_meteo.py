"""Open-Meteo's hourly forecasts, as JSON or as the table that its site downloads."""

import re
from collections.abc import Mapping, Sequence
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd
import pyarrow as pa

from streamwind.arrays import Floats, Ints
from streamwind.errors import InputError
from streamwind.network.units import clean_direction, clean_speed, parse_unit
from streamwind.readers.diagnostics import NoWindError, quoted
from streamwind.readers.files.cells import Cells
from streamwind.readers.files.table import Table, text_of
from streamwind.readers.guidance.points import Answer
from streamwind.readers.guidance.steps import malformed, pool_members
from streamwind.readers.values.dates import parse_dates

# Older answers spell it windspeed_10m. A member's number comes before the model's name.
_KEY = re.compile(
    r"wind_?(?P<quantity>speed|direction|gusts)_(?P<height>\d+)m"
    r"(?:_member(?P<member>\d+))?(?:_(?P<model>(?!previous_day|spread)\w+))?"
)
_OFFSET = "utc_offset_seconds"
_DEFAULT_UNIT = "km/h"


def is_open_meteo(document: Any) -> bool:
    first = document[0] if isinstance(document, list) and document else document
    return isinstance(first, dict) and _OFFSET in first and "time" not in first


def open_meteo_answers(document: Any, speed_key: str | None = None) -> list[Answer]:
    """One for each location. `speed_key` chooses a height and a model, as in `wind_speed_80m`."""
    with malformed("Open-Meteo"):
        answers = []
        for place in document if isinstance(document, list) else [document]:
            hourly = place.get("hourly", {})
            columns = {
                key: np.array(values, dtype=float)
                for key, values in hourly.items()
                if _KEY.fullmatch(key)
            }
            times = Cells.of(pa.array(map(text_of, hourly.get("time", ())), pa.large_string()))
            seconds = _clock(times, float(place[_OFFSET]), None)
            answers.append(
                _answer(place, seconds, columns, place.get("hourly_units", {}), speed_key)
            )
        return answers


def is_open_meteo_table(table: Table) -> bool:
    return _OFFSET in table.preamble and not table.find("run_time")


def open_meteo_table(table: Table, speed_key: str | None, date_order: str | None) -> list[Answer]:
    """The lines above the header give each location's position and offset from UTC."""
    names = (normalize("NFKC", name).lower().replace(" ", "_") for name in table.names)
    titles = [re.fullmatch(r"(.*?)(?:_?\((.*)\))?", name, re.DOTALL) for name in names]
    units = {title[1]: title[2] for title in titles if title}
    columns = {
        title[1]: _numbers(table.cells(index))
        for index, title in enumerate(titles)
        if title and _KEY.fullmatch(title[1])
    }
    with malformed("Open-Meteo"):
        times = table.cells(table.index("time", "Open-Meteo's table"))
        # A table of days may follow, under a header of its own.
        hourly = ~np.logical_or.accumulate(times.matching("time")[times.codes])
        location = table.find("location_id")
        of_row = _numbers(table.cells(location[0])) if location else np.zeros(len(hourly))
        answers = []
        for place in _places(table.preamble):
            rows = np.flatnonzero(hourly & (of_row == float(place.get("location_id", 0))))
            own_times = Cells.of(times.column().take(rows))
            seconds = _clock(own_times, float(place[_OFFSET]), date_order)
            own = {key: values[rows] for key, values in columns.items()}
            answers.append(_answer(place, seconds, own, units, speed_key, table.lines[rows]))
        if not answers:
            raise ValueError("no position stands above its header")
        return answers


def _places(preamble: str) -> list[dict[str, str]]:
    lines = [line.replace('"', "") for line in preamble.splitlines()]
    first = next(i for i, line in enumerate(lines) if _OFFSET in line)
    separator = max("\t;,|", key=lines[first].count)
    names, *rows = (
        [cell.strip().replace(",", ".") for cell in line.split(separator)] for line in lines[first:]
    )
    places = []
    for row in rows:
        if not re.fullmatch(r"-?[\d.]+", row[0]):
            break
        places.append(dict(zip(names, row, strict=False)))
    return places


def _numbers(cells: Cells) -> Floats:
    return cells.numbers()[cells.codes]


def _clock(times: Cells, offset: float, date_order: str | None) -> Floats:
    """One offset holds for the whole answer, even across a change of the clocks."""
    if times.matching(r"\d{9,10}").all():
        return _numbers(times)  # timeformat=unixtime, which is UTC
    seconds = parse_dates(times, date_order, None).seconds[times.codes]
    if np.isnan(seconds).any():
        raise ValueError(f"the time {quoted(times.at(int(np.isnan(seconds).argmax())))}")
    return seconds - offset


def _answer(
    place: Mapping[str, Any],
    times: Floats,
    columns: Mapping[str, Floats],
    units: Mapping[str, str | None],
    speed_key: str | None,
    lines: Ints | None = None,
) -> Answer:
    keys = [key for name in columns if (key := _KEY.fullmatch(name))]
    chosen = _choose([key for key in keys if key["quantity"] == "speed"], columns, speed_key)
    members: dict[str | None, dict[str, Floats]] = {}
    for key in keys:
        quantity, values = key["quantity"].removesuffix("s"), columns[key[0]]
        # Gusts exist only at 10 m.
        beside = key["height"] == chosen["height"] or quantity == "gust"
        # A variable that the model lacks is all null, in the unit "undefined".
        if beside and key["model"] == chosen["model"] and not np.isnan(values).all():
            members.setdefault(key["member"], {"time": times})[quantity] = (
                clean_direction(values)
                if quantity == "direction"
                else clean_speed(values, parse_unit(units.get(key[0]) or _DEFAULT_UNIT))
            )
    steps = pd.concat(map(pd.DataFrame, members.values()), ignore_index=True)
    if len(members) > 1:
        steps = pool_members(steps, ["time"])
    elif lines is not None:
        steps["line"] = lines
    source = chosen[0] + f", {len(members)} members" * (len(members) > 1)
    north, east = float(place["latitude"]), float(place["longitude"])
    return Answer(north, east, int(times.min()), steps, source)


def _choose(
    speeds: Sequence[re.Match[str]], columns: Mapping[str, Floats], given: str | None
) -> re.Match[str]:
    """The lowest height of the first model that has values, unless another is asked for."""
    speeds = [key for key in speeds if not np.isnan(columns[key[0]]).all()]
    if not speeds:
        raise NoWindError(
            "Open-Meteo's answer has no hourly wind speeds; ask for hourly=wind_speed_10m, "
            "from a model that covers the place"
        )
    if given is None:
        return min(speeds, key=lambda key: int(key["height"]))
    if wanted := _KEY.fullmatch(given.split("(")[0].strip()):
        for key in speeds:
            if key["height"] == wanted["height"] and wanted["model"] in (None, key["model"]):
                return key
    offered = quoted(*(key[0] for key in speeds if not key["member"]))
    raise InputError(f"Open-Meteo's answer has no {quoted(given)}, only {offered}")
