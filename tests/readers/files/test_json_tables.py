"""Each document holds 5 and 6 m/s from the east, at 13:00 and 14:00 UTC."""

import json

import pandas as pd
import pytest

TIMES, SPEEDS = ["2024-03-15T13:00:00Z", "2024-03-15T14:00:00Z"], [5, 6]
PAIRS = list(zip(TIMES, SPEEDS, strict=True))
ROWS = [{"time": time, "speed": speed, "direction": 90} for time, speed in PAIRS]
FRAME = pd.DataFrame(ROWS)
DOCUMENTS = {
    "wrapped": {"status": "ok", "made": TIMES[1], "links": [{"a": 1}] * 9, "data": {"items": ROWS}},
    "columns with units and an offset": {
        "utc_offset_seconds": 3600,
        "timezone": "Europe/Berlin",
        "hourly_units": {"wind_speed_10m": "km/h", "wind_direction_10m": "°"},
        "hourly": {
            "time": ["2024-03-15T14:00", "2024-03-15T15:00"],
            "wind_speed_10m": [18, 21.6],
            "wind_direction_10m": [90, 90],
        },
    },
    "columns in each station": {
        "UNITS": {"wind_speed": "kph"},
        "STATION": [
            {
                "STID": "A",
                "PERIOD_OF_RECORD": {"start": "2001-01-01T00:00:00Z", "end": TIMES[1]},
                "OBSERVATIONS": {
                    "date_time": TIMES,
                    "wind_speed_set_1": [18, 21.6],
                    "wind_direction_set_1": [90, 90],
                },
            }
        ],
    },
    "values with their units": {
        "features": [
            {
                "geometry": {"coordinates": [1.5, 2.5]},
                "properties": {
                    "timestamp": time,
                    "windDirection": {"unitCode": "wmoUnit:degree_(angle)", "value": 90},
                    "windSpeed": {"unitCode": "wmoUnit:km_h-1", "value": 3.6 * speed},
                    "cloudLayers": [{"base": {"value": 300}}, {"base": {"value": 900}}],
                },
            }
            for time, speed in PAIRS
        ]
    },
    "parameters in each time": {
        "data": [
            {
                "sourceId": "SN1:0",
                "referenceTime": time,
                "observations": [
                    {"elementId": "wind_speed", "value": speed, "unit": "m/s", "qualityCode": 0},
                    {"elementId": "wind_from_direction", "value": 90, "unit": "degrees"},
                ],
            }
            for time, speed in PAIRS
        ]
    },
    "a feature for each value": {
        "features": [
            {
                "id": f"{name}{time}",
                "properties": {"parameterId": name, "observed": time, "value": v},
            }
            for time, speed in PAIRS
            for name, v in (("wind_speed", speed), ("wind_dir", 90))
        ]
    },
    "a list of weather in each row": {
        "list": [
            {
                "dt": 1710507600 + 3600 * n,
                "wind": {"speed": 5 + n, "deg": 90},
                "weather": [{"id": 1}],
            }
            for n in range(2)
        ]
    },
    "columns keyed by time": {
        "properties": {
            "parameter": {
                "WS10M": {"2024031513": 5, "2024031514": 6},
                "WD10M": {"2024031513": 90, "2024031514": 90},
            }
        }
    },
    "names, units and rows": {
        "table": {
            "columnNames": ["time", "wspd", "wd"],
            "columnTypes": ["String", "float", "float"],
            "columnUnits": ["UTC", "km/h", "degrees"],
            "rows": [[time, 3.6 * speed, 90] for time, speed in PAIRS],
        }
    },
    "an object for each column": {
        "timestamps": TIMES,
        "parameters": {
            "ff": {"unit": "m/s", "data": SPEEDS},
            "dd": {"unit": "°", "data": [90, 90]},
        },
    },
    "a series for each parameter": {
        "windSpeed": [{"ts": time, "value": speed} for time, speed in PAIRS],
        "windDirection": [{"ts": time, "value": 90} for time in TIMES],
    },
    "rows as lists": [list(ROWS[0]), *(list(row.values()) for row in ROWS)],
    **{
        f"pandas' {o}": json.loads(FRAME.to_json(orient=o))
        for o in ("split", "columns", "index", "table")
    },
    "keyed by time": json.loads(FRAME.set_index("time").to_json(orient="index")),
}


@pytest.mark.parametrize("document", DOCUMENTS.values(), ids=DOCUMENTS)
def test_the_table_is_found_wherever_it_lies(read, document):
    result = read(json.dumps(document))
    assert result.times == ["2024-03-15 13:00", "2024-03-15 14:00"]
    assert (result.speeds, result.directions) == ([5, 6], [90, 90])


@pytest.mark.parametrize(
    "document",
    [
        {"A": ROWS, "B": ROWS},
        {"stations": {"A": {"data": ROWS}, "B": {"data": ROWS}}},
        [{"station": name, "data": ROWS} for name in "AB"],
    ],
)
def test_no_stations_series_is_left_behind(read, document):
    assert read(json.dumps(document)).stations == [*"ABAB"]


def test_a_key_for_units_is_evidence(refusal):
    assert "--unit" in refusal(json.dumps({"units": "imperial", "data": ROWS}))
