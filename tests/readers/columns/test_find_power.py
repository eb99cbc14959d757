import pandas as pd
import pytest

from streamwind.readers import ReadOptions, read_frame

ONE, TWO = "2024-03-15 13:00", "2024-03-15 14:00"


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("power", "1500"),
        ("ActivePower", "1500"),
        ("LV ActivePower (kW)", "1500"),
        ("Grd_Prod_Pwr_Avg", "1500"),
        ("wtc_ActPower_mean", "1500"),
        ("Patv", "1500"),
        ("Power 10min avg", "1500"),
        ("Wirkleistung [kW]", "1500"),
        ("P (kW)", "1500"),
        ("Output [MW]", "1.5"),
        ("power_mw", "1.500"),
        ("active_power_W", "1500000"),
        ("Power (W)", '"1,500,000"'),
        ("power", '"1,500"'),
        ("power", "1.5 MW"),
    ],
)
def test_active_power_is_read_in_kilowatts(read, name, cell):
    assert read(f"time,speed,{name}\n{ONE},12.5,{cell}\n").powers == [1500]


OTHERS = [
    "Reactive power (kvar)",
    "Apparent power (kVA)",
    "Power setpoint (kW)",
    "Theoretical_Power_Curve (KWh)",
    "Potential power default PC (kW)",
    "Grd_Prod_PsblePwr_Avg",
    "Power factor",
    "Power_max",
    "Power min (kW)",
    "Power_Std",
    "Energy Export (kWh)",
    "Battery power (W)",
    "SolarPower_W",
    "Power (V)",
    "Wind power density (W/m2)",
    "Power (%)",
    "P",
]


@pytest.mark.parametrize("name", OTHERS)
def test_other_kinds_of_power_are_never_read(read, name):
    assert read(f"time,speed,{name}\n{ONE},12,7\n").powers == [None]


def test_active_power_is_found_among_the_others(read):
    text = f"time,speed,{','.join(OTHERS)},Generator power,Power (kW)\n"
    assert read(f"{text}{ONE},12,{'7,' * len(OTHERS)}8,900\n").powers == [900]


def test_engies_power_is_its_mean(shared, read):
    assert {-1.89, 176.45} < set(read(shared / "formats/scada/test_df.csv").powers)


def test_an_unclear_column_is_left_out_until_it_is_chosen(read, refusal):
    text = f"time,speed,Power 1,Power 2\n{ONE},12,700,800\n"
    unclear = read(text)
    assert (unclear.speeds, unclear.powers) == ([12], [None])
    assert "left out: 'Power 1', 'Power 2'" in unclear.report
    assert read(text, power_column="Power 2").powers == [800]
    assert "--power-column: no column 'kW'" in refusal(text, power_column="kW")


def test_watts_without_their_unit_are_left_out(read):
    result = read(f"time,speed,power\n{ONE},12,1500000\n{TWO},6,200000\n")
    assert (result.speeds, result.powers) == ([12, 6], [None, None])
    assert "too high for a turbine's kW" in result.report


@pytest.mark.parametrize("top", ["time,speed,power\n,m/s,MW", "Power in MW\ntime,speed,power"])
def test_the_unit_may_stand_above_or_below_the_name(read, top):
    assert read(f"{top}\n{ONE},12,2.05\n{TWO},6,0.4\n").powers == [2050, 400]


@pytest.mark.parametrize("cell", ["-2.5", "−2.5", "(2.5)", "2.5-"])
def test_an_idle_turbine_draws_power(read, cell):
    assert read(f"time,speed,power\n{ONE},1.5,{cell}\n").powers == [-2.5]


def test_a_point_groups_thousands_among_decimal_commas(read):
    assert read(f"time;speed;power\n{ONE};12,5;1.500\n{TWO};6,5;400\n").powers == [1500, 400]


@pytest.mark.parametrize("bad", ["", "ERR", "-999", "9999", "1e30", "1e999", "12 kvar", "1.2.3"])
def test_a_bad_power_does_not_lose_the_speed(read, bad):
    result = read(f"time,speed,power\n{ONE},12,{bad}\n{TWO},2,-3\n")
    assert (result.speeds, result.powers) == ([12, 2], [None, -3])


def test_a_wide_table_pairs_each_turbine_with_its_power(read):
    header = "time,T1_speed,T11_speed,T11_{0},T1_{0}\n"
    assert read(f"{header.format('power')}{ONE},5,6,200,100\n").powers == [100, 200]
    assert read(f"{header.format('x')}{ONE},5,6,200,100\n", power_column="*_x").powers == [100, 200]


def test_a_row_for_each_parameter_may_hold_power(read):
    text = f"time,parameter,value,unit\n{ONE},wind speed,9,m/s\n{ONE},active power,1.2,MW\n"
    assert read(text).powers == [1200]


def test_a_frame_takes_the_option():
    frame = pd.DataFrame({"time": [ONE], "speed": [9.0], "y": [812.5]})
    assert read_frame(frame, ReadOptions(power_column="y")).records["power"].item() == 812.5
