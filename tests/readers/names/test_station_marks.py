from tests.readers.samples import hourly


def test_a_farms_export_keeps_each_turbines_direction_gust_and_power(read):
    signals = {
        "Ambient WindSpeed Avg.": (5, 6),
        "Ambient WindSpeed Max.": (8, 9),
        "Ambient WindDir Relative Avg.": (-2, 3),
        "Ambient WindDir Absolute Avg.": (200, 210),
        "Grid Production Power Avg.": (100, 200),
    }
    columns = [
        (f"WTG0{turbine}_{signal}", value)
        for signal, values in signals.items()
        for turbine, value in enumerate(values, 1)
    ]
    header = ",".join(f"{name} ({serial})" for serial, (name, _) in enumerate(columns, 1))
    result = read(hourly(f"time,{header}", ",".join(str(value) for _, value in columns)))
    assert (result.speeds, result.gusts) == ([5, 6], [8, 9])
    assert (result.directions, result.powers) == ([200, 210], [100, 200])


def test_a_station_takes_nothing_from_one_whose_name_begins_alike(read):
    header = "time,Bay speed,Bay Hill speed,Hood River speed"
    header += ",Bay Hill dir abs,Hood Canal dir,Bay Hill power,Hood Canal power"
    result = read(hourly(header, "5,6,7,200,300,100,900"))
    assert result.stations == ["Bay", "Bay Hill", "Hood River"]
    assert (result.directions, result.powers) == ([None, 200, None], [None, 100, None])
