import pandas as pd
import pytest

from streamwind.errors import InputError
from streamwind.readers import read_stations, stations_from_frame


def one(save, names, cells):
    (station,) = read_stations(save(f"station,lat,lon,{names}\nT1,48.4,5.5,{cells}\n", "list.csv"))
    return station


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("rated_power", "2050"),
        ("Rated power (MW)", "2.05"),
        ("rated_power_kW", '"2,050"'),
        ("capacity_mw", "2.05"),
        ("Nominal Power [W]", "2050000"),
        ("Power (MW)", "2.05"),
        ("Nennleistung", "2.05 MW"),
    ],
)
def test_rated_power_is_read_in_kilowatts(save, name, cell):
    assert one(save, name, cell).rated_power == 2050


@pytest.mark.parametrize("name", ["farm", "Wind Farm", "windpark", "Plant name", "project"])
def test_a_farm_is_read_under_its_usual_names(save, name):
    assert one(save, name, "Haute Borne").farm == "Haute Borne"


def test_the_plainest_of_several_synonyms_is_read(save):
    station = one(save, "project,farm,capacity,rated_power", "Phase 2,Hill,8200,2050")
    assert (station.farm, station.rated_power) == ("Hill", 2050)


def test_a_capacity_that_is_no_power_is_passed_over(save):
    assert one(save, "capacity", "large").rated_power is None
    assert one(save, "Capacity (MWh)", "20").rated_power is None


def test_a_gust_limit_is_read_in_its_unit(save):
    assert one(save, "cut_out,Gust cut-out (km/h)", "25,108").gust_cut_out == pytest.approx(30)


def test_a_frame_carries_farms_in_any_case_and_with_gaps():
    frame = pd.DataFrame({"station": [*"ABC"], "lat": 48.0, "lon": 5.0})
    frame = frame.assign(farm=["Hill", "hill", None], rated_power=[2050, None, 900])
    assert [(s.farm, s.rated_power) for s in stations_from_frame(frame)] == [
        ("hill", 2050),
        ("hill", None),
        (None, 900),
    ]


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        *(("Rated_power", cell) for cell in ("big", "-5", "0", "2 kVA", "1e12")),
        *(("gust_cut_out", cell) for cell in ("high", "0", "999")),
        ("farm", "#REF!"),
    ],
)
def test_a_bad_value_is_named_with_its_file_line_and_column(save, name, cell):
    with pytest.raises(InputError, match=f"list.csv: line 2: '{cell}' in column '{name}'"):
        one(save, name, cell)


@pytest.mark.parametrize(
    ("names", "cells", "cause"),
    [
        ("cut_out,gust_cut_out", "25,20", "line 2: .*gust_cut_out 20 is below cut_out 25"),
        ("rated_pwer", "2050", "did you mean 'rated_power'"),
        ("rated_power (GW)", "2", "not W, kW or MW"),
        ("Hub_height_m", "80", "needs a sensor_height"),
        ("Hub_height_m,Rated_power", "80,", "needs a sensor_height"),
        ("Hub_height_m,Rated_power,type", "80,2050,Met mast", "needs a sensor_height"),
    ],
)
def test_what_would_move_the_alerts_unseen_is_refused(save, names, cells, cause):
    with pytest.raises(InputError, match=cause):
        one(save, names, cells)


@pytest.mark.parametrize("rating", ["2050", "2.05"])
def test_an_asset_table_has_its_sensors_at_the_hub(save, rating):
    (turbine,) = read_stations(
        save(
            "Wind_turbine_name,Latitude,Longitude,elevation_m,Rated_power,Hub_height_m,Model\n"
            f"R1,48.4569,5.5847,411,{rating},80,MM82\n"
        )
    )
    assert (turbine.sensor_height, turbine.hub_height, turbine.rated_power) == (80, 80, 2050)


def test_a_small_turbine_stays_in_kilowatts_and_a_stated_sensor_where_it_is(save):
    station = one(save, "rated_power,hub_height,sensor_height", "6,15,10")
    assert (station.rated_power, station.sensor_height) == (6, 10)
