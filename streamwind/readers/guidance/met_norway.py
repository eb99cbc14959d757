"""MET Norway's Locationforecast 2.0, compact or complete."""

from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from streamwind.network.units import clean_direction, clean_speed, parse_unit
from streamwind.readers.guidance.points import Answer
from streamwind.readers.guidance.steps import malformed

_SPEED, _DIRECTION, _GUST = "wind_speed", "wind_from_direction", "wind_speed_of_gust"


def is_met_norway(document: Any) -> bool:
    properties = document.get("properties") if isinstance(document, dict) else None
    return isinstance(properties, dict) and "timeseries" in properties


def met_norway_answer(document: Any) -> Answer:
    """Its `updated_at` is when the forecast was published, some hours after the model started."""
    with malformed("MET Norway"):
        longitude, latitude = map(float, document["geometry"]["coordinates"][:2])
        meta, series = document["properties"]["meta"], document["properties"]["timeseries"]
        times = np.array([_seconds(step["time"]) for step in series], dtype=np.int64)
        details = [step["data"]["instant"]["details"] for step in series]
        speed, direction, gust = (
            np.array([each.get(name) for each in details], dtype=float)
            for name in (_SPEED, _DIRECTION, _GUST)
        )
        unit = parse_unit(meta["units"][_SPEED])
        steps = {
            "time": times,
            "speed": clean_speed(speed, unit),
            "direction": clean_direction(direction),
            "gust": clean_speed(gust, unit),
        }
        published = _seconds(meta["updated_at"])
        run_time = min(published, int(times.min()))
        return Answer(latitude, longitude, run_time, pd.DataFrame(steps), _SPEED, published)


def _seconds(time: str) -> int:
    parsed = datetime.fromisoformat(time)
    if parsed.tzinfo is None:
        raise ValueError(f"the time {time!r} has no zone")
    return round(parsed.timestamp())
