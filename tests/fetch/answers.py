"""Open-Meteo's answers and errors, in the forms that its source gives them."""

import pandas as pd


def forecast(start, speeds):
    times = pd.date_range(start, periods=len(speeds), freq="h").strftime("%Y-%m-%dT%H:%M")
    return {
        "latitude": 45.0,
        "longitude": -121.0,
        "utc_offset_seconds": 0,
        "hourly_units": {"wind_speed_10m": "m/s", "wind_gusts_10m": "undefined"},
        "hourly": {
            "time": list(times),
            "wind_speed_10m": speeds,
            "wind_gusts_10m": [None] * len(speeds),
        },
    }


def error(status, reason, **headers):
    return status, {"error": True, "reason": reason}, headers


def limit(period):
    return error(429, f"{period} API request limit exceeded. Please try again later.")
