import pandas as pd
import pytest

from streamwind.errors import InputError
from streamwind.network import Station
from streamwind.readers import read_stations, stations_from_frame


@pytest.mark.parametrize(
    "content",
    [
        "station,latitude,longitude,cut_out\n007,45.5,-9.25,\nNA,46,10,20\n",
        "Our masts;;;\n\nSTATION;Lat;Lon;Cut-out (m/s)\n007;45,5;−9,25;\n;;;\nNA;46;10;20\n".encode(
            "utf-16"
        ),
        "ID\tLongitude\tLatitude\tcut_out_kmh\n007\t9°15'W\t45°30'00\"N\tn/a\nNA\t10 E\t46 N\t72\n",
        '{"station": "007", "lat": 45.5, "lon": -9.25}\n'
        '{"station": "NA", "lat": 46, "lon": 10, "cut_out": 20}\n',
    ],
)
def test_stations_are_the_same_however_they_were_saved(save, content):
    assert read_stations(save(content)) == (
        Station("007", 45.5, -9.25),
        Station("NA", 46, 10, cut_out=20),
    )


def test_every_optional_column_is_read(save):
    text = (
        "station,name,latitude,longitude,side,elevation (ft),Sensor height,hub_height,cut_out,"
        "restart,owner\nA,Hill,1,2,west,1000,10 m,80,25,20,us\n"
    )
    assert read_stations(save(text)) == (Station("A", 1, 2, "Hill", "west", 304.8, 10, 80, 25, 20),)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("\nA,5200000,430000", "line 2: station 'A': latitude"),
        ("\nA,1,2\nB,-121,45", "line 3: station 'B': latitude"),
        ("\nA,1,", "line 2: station 'A'"),
        ("\nA,1,2\nA,1,3", "line 3: station 'A' is also on line 2"),
        ("\nA,45,5,9,2", "line 2"),
        ("\n,1,2", "line 2"),
        (",cut_out\nA,1,2,high", "line 2: 'high'"),
        (",cut_uot\nA,1,2,20", "did you mean 'cut_out'"),
        (",hub_height\nA,1,2,80", "needs a sensor_height"),
        ("\n", "no stations"),
    ],
)
def test_a_fault_in_a_stations_file_is_named_with_its_line(save, rows, cause):
    with pytest.raises(InputError, match=f"mast.csv: .*{cause}"):
        read_stations(save(f"station,latitude,longitude{rows}\n"))


def test_sides_that_differ_in_case_are_one(save):
    stations = read_stations(save("station,lat,lon,side\n-,deg,deg,-\nA,1,2,west\nB,1,3,West\n"))
    assert [station.side for station in stations] == ["west", "west"]


def test_missing_columns_are_named(save):
    with pytest.raises(InputError, match="no column for latitude or longitude"):
        read_stations(save("station,x,y\nA,1,2\n"))


def test_a_frame_of_stations_is_read_like_a_file():
    frame = pd.DataFrame({"station": [260], "lat": 52.1, "lon": 5.18, "side": None})
    assert stations_from_frame(frame.set_index("station")) == (Station("260", 52.1, 5.18),)
