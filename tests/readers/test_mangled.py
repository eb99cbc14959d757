"""Whatever is done to a file, reading it gives a sound table or an InputError."""

import gzip
import io
from contextlib import suppress

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamwind.errors import InputError
from streamwind.readers import ReadOptions, read_observations, read_stations, write_clean
from tests.readers.files.test_file_types import SAVED
from tests.readers.observations.test_unseen_layouts import LAYOUTS

EXAMPLES = 400
ISD = (
    "0000720538001642021010100354+40167-105167FM-15+154199999V0202301N001510335319N0160ADDOC100901"
)
OBSERVATIONS = [
    *LAYOUTS.values(),
    *((content, {}) for content in SAVED.values()),
    (f"{ISD}\n{ISD.replace('0035', '0135')}\n", {}),
    ("2014 01 01 01   -11   -42 10243   210    26 -9999 -9999 -9999\n" * 2, {}),
    ('STATION,DATE,WND,OC1\n1,2024-01-01T00:20:00,"090,1,N,0040,1","0090,1"\n', {}),
    ("time,A,B\n2025-10-26 02:00,1,2\n2025-10-26 02:00,3,4\n", {"timezone": "Europe/Berlin"}),
]
STATIONS = "station,name,lat,lon,hub_height,sensor_height\nA,Hill,45.5,9°15'W,80,10\nB,,46,10,,\n"
SCRAPS = [*"\n\r\t ,;\"'-+:./()*#09eé٣²\0", "\n\n", "1e999", "9" * 30, "speed", "time", "\ufeff"]


@st.composite
def mangled(draw, content):
    data = content.encode() if isinstance(content, str) else content
    scraps = st.sampled_from(SCRAPS).map(str.encode) | st.binary(max_size=2)
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.sampled_from(range(len(data) + 1)))
        end = start + draw(st.sampled_from([0, 0, 1, 1, 2, 8, 40, len(data)]))
        data = data[:start] + draw(scraps | st.just(data[start:end] * 2)) + data[end:]
    return data


@settings(max_examples=EXAMPLES)
@given(st.data())
def test_mangled_observations_give_a_table_or_a_message(tmp_path_factory, data):
    content, options = data.draw(st.sampled_from(OBSERVATIONS))
    path = tmp_path_factory.getbasetemp() / "mangled"
    path.write_bytes(data.draw(mangled(content)))
    with suppress(InputError):
        observations = read_observations([path], ReadOptions(**options))
        table = observations.table
        assert table["speed"].between(0, 90).all()
        assert table["time"].is_monotonic_increasing
        assert not table.duplicated(["time", "station"]).any()
        assert all(report.lines() for report in observations.reports)
        write_clean(table, io.BytesIO())


@settings(max_examples=EXAMPLES // 2)
@given(mangled(STATIONS))
def test_mangled_stations_give_stations_or_a_message(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "mangled"
    path.write_bytes(content)
    with suppress(InputError):
        assert all(abs(station.latitude) <= 90 for station in read_stations(path))


@pytest.mark.parametrize("filler", ["-", " ", '"', "a ", "time ", "lat,"])
def test_a_preamble_of_very_long_lines_does_not_hang(read, filler):
    preamble = (filler * (5000 // len(filler)) + "\n") * 150
    assert read(preamble + "time,speed\n2024-03-15 13:00,5\n").speeds == [5]


@given(st.lists(st.text(min_size=1, max_size=6).filter(str.isprintable), min_size=1, max_size=4))
def test_any_station_name_survives_the_clean_csv(tmp_path_factory, names):
    names = sorted({name.strip() or "A" for name in names})
    table = pd.DataFrame(
        {"time": pd.Timestamp("2024-03-15 13:00Z"), "station": names, "speed": 5.0}
    )
    path = tmp_path_factory.getbasetemp() / "clean.csv.gz"
    with gzip.open(path, "wb") as file:
        write_clean(table.astype({"station": "category"}), file)
    assert list(read_observations([path]).table["station"]) == names
