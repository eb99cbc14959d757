"""A change of level, and its record."""

import hashlib
import json
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from streamwind.engine.alerts.farms import FarmRisk
from streamwind.hours import iso, iso_minute


class Level(IntEnum):
    CLEAR = 0
    NO_DATA = 1
    WATCH = 2
    WARNING = 3
    CUT_OUT = 4

    @property
    def label(self) -> str:
        return self.name.lower()


@dataclass(frozen=True)
class Alert:
    """`probability` is that of reaching `threshold`, in m/s at the sensor, within three hours.

    For a turbine with a stop curve it is that of a stop, and `threshold` is the curve's median.
    """

    network: str
    station: str
    hour: int
    as_of: int
    """Event time, in minutes since 1970."""
    sequence: int
    """How many changes the station has had before with this `as_of`."""
    model: str
    level: Level
    previous: Level
    probability: float
    threshold: float
    message: str
    farm: FarmRisk | None

    def is_stale(self, now: float, after_hours: float) -> bool:
        """`now` is the wall clock, in seconds since 1970."""
        return 60 * self.as_of < now - 3600 * after_hours

    def to_record(self, backfill: bool = False, stale: bool = False) -> dict[str, Any]:
        identity = [self.network, self.station, self.hour, self.level, self.previous]
        if self.as_of != 60 * self.hour or self.sequence:  # the rest keep the ids of format 1
            identity += [self.as_of, self.sequence]
        farm = self.farm
        return {
            "schema": 1,
            "id": hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:24],
            "network": self.network,
            "station": self.station,
            "farm": farm and farm.name,
            "issue_time": iso(self.hour),
            "as_of": iso_minute(self.as_of),
            "model": self.model,
            "message": self.message,
            "level": self.level.label,
            "previous": self.previous.label,
            "probability": self.probability,
            "threshold": self.threshold,
            "farm_probability": farm and farm.probability,
            "megawatts_expected": farm and farm.megawatts_expected,
            "megawatts_90": farm and farm.megawatts_90,
            "backfill": backfill,
            "stale": stale,
        }
