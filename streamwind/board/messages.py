"""What the board reads of each record. Other fields are dropped, and so are the samples.

Times become hours since 1970, as the charts take them.
"""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, TypeAdapter

from streamwind.arrays import Floats
from streamwind.charts.fan import FAN_LEVELS
from streamwind.engine.alerts.alert import Level
from streamwind.engine.settings import MAX_HORIZON

# These bound what one record can make the board hold. They are set by hand.
LONGEST_TEXT, LONGEST_SERIES = 1000, 200
OUTLOOK_HOURS = 24  # as the rule StormExpected looks
_LEVELS = {level.label: level for level in Level}
_YEARS = range(1800, 3000)  # well inside what dates can be worked out for


def _hours(text: object) -> float:
    time = datetime.fromisoformat(str(text))
    if time.tzinfo is None or time.year not in _YEARS:
        raise ValueError("expected a time with its offset from UTC")
    return time.timestamp() / 3600


Time = Annotated[float, BeforeValidator(_hours)]
Text = Annotated[str, Field(max_length=LONGEST_TEXT)]
Amount = Annotated[float, Field(ge=0, le=1e9)]
Chance = Annotated[float, Field(ge=0, le=1)]
Named = Annotated[Level, BeforeValidator(lambda label: _LEVELS.get(str(label), label))]
Place = tuple[str, str]
"""A network, and a station or farm in it."""


class _Message(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, hide_input_in_errors=True)


class Wind(_Message):
    end: Time
    speeds: tuple[Amount | None, ...] = Field(max_length=LONGEST_SERIES)


class _Status(_Message):
    network: Text
    level: Named
    as_of: Time | None = None
    probability: Chance | None = None
    megawatts_expected: Amount | None = None
    megawatts_rated: Amount | None = None


class FarmStatus(_Status):
    kind: Literal["farm"] = "farm"
    farm: Text
    megawatts_90: Amount | None = None


class StationStatus(_Status):
    kind: Literal["station"] = "station"
    station: Text
    name: Text | None = None
    farm: Text | None = None
    model: Text | None = None
    since: Time | None = None
    threshold: Amount | None = None
    hourly_threshold: Amount | None = None
    speed: Amount | None = None
    speed_time: Time | None = None
    hourly_wind: Wind | None = None
    ten_minute_wind: Wind | None = None


Status = StationStatus | FarmStatus
STATUS: TypeAdapter[Status] = TypeAdapter(Annotated[Status, Field(discriminator="kind")])


class Alert(_Message):
    id: Text
    network: Text
    station: Text
    issue_time: Time
    as_of: Time | None = None
    level: Named
    previous: Named
    probability: Chance
    threshold: Amount

    @property
    def time(self) -> float:
        return self.issue_time if self.as_of is None else self.as_of


class _Horizon(_Message):
    quantiles: dict[Chance, Amount] = Field(min_length=1)
    p_cut_out: Annotated[float, Field(ge=0)]


class _Forecast(_Message):
    network: Text
    station: Text
    model: Text
    issue_time: Time
    status: Text = "ok"
    observed: Amount | None = None
    horizons: list[_Horizon] = Field(min_length=1, max_length=MAX_HORIZON)


@dataclass(frozen=True, eq=False)
class Forecast:
    """`quantiles` is (horizons, FAN_LEVELS), at `levels`: the nearest that were published."""

    place: Place
    model: str
    hour: float
    status: str
    observed: float | None
    levels: tuple[float, ...]
    quantiles: Floats
    outlook: float
    """The chance of cut-out within `outlook_hours`."""

    @property
    def outlook_hours(self) -> int:
        return min(OUTLOOK_HOURS, len(self.quantiles))

    @classmethod
    def decode(cls, value: bytes) -> Self:
        read = _Forecast.model_validate_json(value)
        shared = sorted(set.intersection(*(set(ahead.quantiles) for ahead in read.horizons)))
        levels = tuple(min(shared, key=lambda p: abs(p - wanted)) for wanted in FAN_LEVELS)
        quantiles = np.array([[ahead.quantiles[p] for p in levels] for ahead in read.horizons])
        place, outlook = (read.network, read.station), read.horizons[:OUTLOOK_HOURS][-1].p_cut_out
        issued = read.model, read.issue_time, read.status, read.observed
        return cls(place, *issued, levels, quantiles, min(outlook, 1))
