import pytest

from tests.readers.samples import hourly

INFLUX = """\
#group,false,false,true,true,false,false,true,true,true
#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,dateTime:RFC3339,double,string,string,string
#default,_result,,,,,,,,
,result,table,_start,_stop,_time,_value,_field,_measurement,turbine
"""
RANGE = "2024-03-01T00:00:00Z,2024-03-02T00:00:00Z"


@pytest.mark.parametrize("fields", [["wind_speed"], ["wind_dir", "wind_speed", "temperature"]])
def test_an_influx_query_is_read_by_the_fields_that_its_cells_name(read, fields):
    series = [(field, turbine) for field in fields for turbine in ("T1", "T2")]
    rows = [
        f",,{table},{RANGE},2024-03-01T0{hour}:00:00Z,"
        f"{hour + int(turbine[1]) / 10 if field == 'wind_speed' else 200},{field},scada,{turbine}"
        for table, (field, turbine) in enumerate(series)
        for hour in (5, 6)
    ]
    result = read(INFLUX + "\n".join(rows))
    assert result.speeds == [5.1, 5.2, 6.1, 6.2]
    assert result.stations == ["T1", "T2"] * 2
    assert result.times[::2] == ["2024-03-01 05:00", "2024-03-01 06:00"]
    assert result.directions == [200 if "wind_dir" in fields else None] * 4


def test_a_lone_parameter_gives_its_unit(read):
    assert read(hourly("time,channel,value", "Wind speed (km/h),36")).speeds == [10]


def test_values_that_the_user_names_are_read_as_they_stand(read):
    text = hourly("time,channel,value", "wind_speed,5", "wind_speed,6")
    assert read(text, speed_column="value").speeds == [5, 6]


def test_a_column_of_sensors_is_not_one_of_parameters(refusal):
    assert "--speed-column" in refusal(hourly("time,sensor,value", "WS1,5", "WS2,6"))


def test_the_column_that_names_the_speed_beats_one_that_is_only_called_so(read):
    rows = "5,wind_speed,scada,T1", "6,wind_speed,mast,M1"
    assert read(hourly("time,_value,_field,_measurement,station", *rows)).speeds == [5, 6]
