"""One series, written in many layouts, gives the same hours or a question whose advice works."""

import csv
import io
import json
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamwind.errors import InputError
from streamwind.readers import ReadOptions, read_observations

ZONE = "Europe/Berlin"
# The second runs through the night in which Berlin's clocks went back.
STARTS = ["2024-03-04 18:00", "2023-10-28 21:00"]
UNITS = {"m/s": 1, "km/h": 3.6, "kn": 3600 / 1852, "mph": 3600 / 1609.344}
POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
LANGUAGES = [
    ("Time", "local", "Station", "Wind speed", "Wind direction", str),
    (
        "Zeit",
        "Ortszeit",
        "Messstelle",
        "Windgeschwindigkeit",
        "Windrichtung",
        lambda p: p.replace("E", "O"),
    ),
    (
        "Fecha",
        "hora local",
        "Estación",
        "Velocidad del viento",
        "Dirección",
        lambda p: p.replace("W", "O"),
    ),
    ("Aika", "paikallinen aika", "Havaintoasema", "Tuulen nopeus", "Tuulen suunta", str),
]


def series(start, minutes, seed):
    """Two stations for eight hours, each hour with one speed and one point of the compass."""
    random = np.random.default_rng(seed)
    hours = pd.date_range(start, periods=8, freq="h", tz="UTC")
    truth = pd.MultiIndex.from_product([hours, ["Hill", "Pier"]], names=["time", "station"])
    truth = truth.to_frame(index=False)
    truth["speed"] = random.integers(20, 150, len(truth)) / 10
    truth["direction"] = 22.5 * random.permutation(16)
    earlier = [
        truth.assign(time=truth["time"] - pd.Timedelta(minutes=m)) for m in range(0, 60, minutes)
    ]
    return truth, pd.concat(earlier).sort_values(["time", "station"], ignore_index=True)


@st.composite
def layouts(draw, rows):
    """A file's bytes, and the true answer to each question that it may draw."""

    def pick(*choices):
        return draw(st.sampled_from(choices))

    time, local, station, speed, direction, spell = pick(*LANGUAGES)
    preamble, answers, columns = [], {"timezone": "UTC"}, {}
    clock, times = pick("offset", "unix", "utc", "local"), rows["time"]
    if clock == "local":
        times, time, answers["timezone"] = times.dt.tz_convert(ZONE), f"{time} ({local})", ZONE
    form = pick("%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M", "%d/%m/%Y %H:%M:%S", "%Y%m%d%H%M")
    answers["date_order"] = "dmy"
    columns[time] = {
        "offset": times.dt.tz_convert(ZONE).map(pd.Timestamp.isoformat),
        "unix": times.map(lambda each: str(int(each.timestamp()))),
    }.get(clock, times.dt.strftime(form))
    columns[station] = rows["station"]

    answers["unit"] = unit = pick(*UNITS)
    value, place = rows["speed"] * UNITS[unit], pick("name", "cell", "column", "preamble", "hint")
    winds = {speed: value}
    if components := pick(False, False, True):
        angle = np.radians(rows["direction"])
        winds = {"u10": -value * np.sin(angle), "v10": -value * np.cos(angle)}
    mark = pick(".", ",")
    for name, values in winds.items():
        cells = values.map(lambda number: f"{number:.4f}".replace(".", mark))
        columns[f"{name} [{unit}]" if place == "name" else name] = cells + f" {unit}" * (
            place == "cell"
        )
    if place == "column":
        columns["unit"] = unit
    elif place == "preamble":
        preamble = [f"{speed}: {unit}"]
    elif place == "hint" and unit != "m/s":
        columns["Temperature (°F)"] = "41"
    if not components:
        columns[direction] = pick(
            rows["direction"].astype(str),
            ((rows["direction"] + 180) % 360 - 180).astype(str),
            rows["direction"].map(lambda angle: spell(POINTS.split()[int(angle / 22.5)])),
        )

    table = pd.DataFrame(columns)
    table = table[draw(st.permutations(list(table)))]
    table = pick(table, table[::-1], table.sort_values(station, kind="stable"))
    kind = pick(",", ";", "\t", "rows", "columns")
    if kind in ("rows", "columns"):
        data = table.to_dict("records" if kind == "rows" else "list")
        text = json.dumps(dict(line.split(": ") for line in preamble) | {"result": {"data": data}})
    else:
        out = io.StringIO()
        table.to_csv(out, sep=kind, index=False, quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL))
        text = "\n".join([*preamble, out.getvalue()]).replace("\n", pick("\n", "\r\n"))
    return text.encode(pick("utf-8", "utf-8-sig", "utf-16", "cp1252")), answers


@settings(max_examples=80, deadline=None, derandomize=True)
@given(st.data(), st.sampled_from(STARTS), st.sampled_from([10, 30, 60]), st.integers(0, 9))
def test_every_layout_gives_the_same_hours_or_a_question(
    tmp_path_factory, data, start, minutes, seed
):
    truth, rows = series(start, minutes, seed)
    content, answers = data.draw(layouts(rows))
    (path := tmp_path_factory.getbasetemp() / "layout").write_bytes(content)
    options = {}
    while True:
        try:
            table = read_observations([path], ReadOptions(**options)).table
            break
        except InputError as error:
            asked = re.search(r"--(timezone|unit|date-order)", str(error))
            assert asked, error
            option = asked[1].replace("-", "_")
            assert option not in options, error
            options[option] = answers[option]
    assert list(table["time"]) == list(truth["time"])
    assert list(table["station"]) == list(truth["station"])
    assert list(table["speed"]) == pytest.approx(list(truth["speed"]), abs=1e-3)
    assert abs((table["direction"] - truth["direction"] + 180) % 360 - 180).fillna(180).max() < 0.01
