import numpy as np
import pytest

from tests.readers.samples import hourly


@pytest.mark.parametrize(
    "header",
    [
        "u,v",
        "U10M,V10M",
        "10u,10v",
        "uas,vas",
        "UGRD,VGRD",
        "wind_u,wind_v",
        "Ux,Uy",
        "u_component_of_wind_10m,v_component_of_wind_10m",
        "u-component_of_wind_height_above_ground,v-component_of_wind_height_above_ground",
        "Zonal wind (m/s),Meridional wind (m/s)",
        "wind_speed_u,wind_speed_v",
        "Wind East (m/s),Wind North (m/s)",
        "Vent zonal,Vent méridien",
        "windU,windV",
    ],
)
def test_components_are_a_speed_and_a_direction(read, header):
    result = read(hourly(f"time,{header}", "3,4", "-5,0", "0,0"))
    assert (result.speeds, result.directions) == ([5, 5, 0], [216.87, 90, None])
    assert set(result.stations) == {"mast"}


def test_components_keep_their_unit_their_codes_and_their_stations(read):
    assert read(hourly("time,v (km/h),u (km/h),w (km/h)", "-18,0,1", "-999,3,1")).speeds == [5]
    result = read(hourly("time,Hill_u,Hill_v,Pier_u,Pier_v", "3,4,6,8"))
    assert (result.stations, result.speeds) == (["Hill", "Pier"], [5, 10])


def test_components_that_are_never_negative_draw_a_warning(read):
    result = read(hourly("time,wind_east,wind_north", "3,4"))
    assert result.speeds == [5]
    assert "never negative" in result.assumptions


def test_a_speed_is_preferred_to_components(read):
    assert read(hourly("time,u10,v10,wind_speed", "3,4,5.5")).speeds == [5.5]


def test_one_of_several_pairs_is_chosen_as_the_message_says(read, refusal):
    text = hourly("time,u10,v10,u100,v100", "3,4,6,-8")
    assert "'u100,v100'; choose with --speed-column" in refusal(text)
    assert read(text, speed_column="u100,v100").speeds == [10]
    assert read(text, speed_column="u100").speeds == [10]


def test_booms_and_currents_are_not_components_of_wind(refusal):
    assert "several columns" in refusal(hourly("time,wind speed east,wind speed north", "5,6"))
    assert "--speed-column" in refusal(hourly("time,current_u,current_v", "1,-1"))


@pytest.mark.parametrize(
    "header", ["T2M,PS", "ta,hr", "tair,sst", "pm10,no2", "Ta,Td", "lai_hv,cp", "skt,blh10"]
)
def test_other_weather_is_not_taken_for_stations(read, refusal, header):
    text = hourly(f"time,{header}", *(f"{10 + n},{20 - n}" for n in range(8)))
    assert "'*'" in refusal(text)
    assert set(read(text, speed_column="*").stations) == set(header.split(","))


def test_columns_of_unlike_size_are_not_stations(refusal):
    assert "--speed-column" in refusal(hourly("time,Kosteus,Sade", *["80,0.1", "82,0.3"] * 4))


def test_odd_names_are_stations_if_their_winds_rise_and_fall_together(read):
    wind = 8 + 4 * np.sin(np.arange(48) / 5)
    result = read(hourly("time,n1,hub_b", *(f"{w:.1f},{0.8 * w:.1f}" for w in wind)))
    assert set(result.stations) == {"n1", "hub_b"}
    assert "taken for a station's speed" in result.assumptions


@pytest.mark.parametrize(
    "header",
    [
        ",A,A,B,B\ntime,speed,direction,speed,direction",
        ",A,,B,\ntime,speed,direction,speed,direction",
        "time,A,,B,\n,speed,direction,speed,direction",
        "station,A,A,B,B\nquantity,speed,direction,speed,direction\ntime,,,,",
        "time,speed,direction,speed,direction\n,A,A,B,B",
        ",A,A,B,B\ntime,speed,direction,speed,direction\n,m/s,deg,m/s,deg",
        "time,A speed (m/s),A direction (deg),B speed (m/s),B direction (deg)",
    ],
)
def test_a_header_of_two_lines_names_each_stations_columns(read, header):
    result = read(hourly(header, "5,90,6,180"))
    assert (result.stations, result.speeds, result.directions) == (["A", "B"], [5, 6], [90, 180])


def test_names_that_are_split_over_two_lines_are_joined(read):
    top = "\t\tWind\tWind\tHi\tHi\nDate\tTime\tSpeed\tDir\tSpeed\tDir\n"
    result = read(top + "15/03/24\t13:00\t5\tENE\t9\tE\n")
    assert (result.speeds, result.directions, result.gusts) == ([5], [67.5], [9])


@pytest.mark.parametrize("name", ["ship speed (kn)", "SOG speed", "Water speed (m/s)"])
def test_what_else_moves_is_not_the_wind(read, name):
    result = read(hourly(f"time,{name},wind speed", "12,5"))
    assert (result.stations, result.speeds) == (["mast"], [5])


def test_a_station_may_be_named_after_what_moves(read):
    assert read(hourly("time,Ship Shoal speed,Bay speed", "5,6")).stations == ["Bay", "Ship Shoal"]


def test_a_bare_speed_on_a_vessel_is_questioned(read, refusal):
    assert "--speed-column" in refusal(hourly("time,speed (kn),wind (m/s)", "12,5"))
    assert "vehicle's" in read(hourly("time,heading,speed", "100,5")).assumptions
    assert "--speed-column" in refusal(hourly("time,true wind speed,apparent wind speed", "5,9"))
