"""One site: where it stands and when its turbines stop."""

import math
from dataclasses import dataclass

from streamwind.errors import InputError

_POSITIVE = ("sensor_height", "hub_height", "cut_out", "restart", "rated_power", "gust_cut_out")


@dataclass(frozen=True)
class Station:
    """Degrees, metres, m/s and kW. `cut_out`, `restart` and `gust_cut_out` override the network's.

    Turbines with the same `farm` are summed up together.
    """

    id: str
    latitude: float
    longitude: float
    name: str | None = None
    side: str | None = None
    elevation: float | None = None
    sensor_height: float | None = None
    hub_height: float | None = None
    cut_out: float | None = None
    restart: float | None = None
    farm: str | None = None
    rated_power: float | None = None
    gust_cut_out: float | None = None

    def __post_init__(self) -> None:
        if not self.id:
            raise InputError("a station has no identifier")
        if fault := self._fault():
            raise InputError(f"station {self.id!r}: {fault}")

    def _fault(self) -> str | None:
        advice = "coordinates are decimal degrees; are they swapped, or in metres?"
        if not -90 <= self.latitude <= 90:
            return f"latitude {self.latitude:.10g} is not between -90 and 90 ({advice})"
        if not -180 <= self.longitude <= 360:
            return f"longitude {self.longitude:.10g} is not between -180 and 360 ({advice})"
        for key in _POSITIVE:
            value = getattr(self, key)
            if value is not None and not 0 < value < math.inf:
                return f"{key} must be a positive number, not {value:g}"
        if self.hub_height is not None and self.sensor_height is None:
            return "hub_height needs a sensor_height, to scale the wind from one to the other"
        if self.cut_out is not None and self.restart is not None and self.restart > self.cut_out:
            return f"restart {self.restart:g} is above cut_out {self.cut_out:g}"
        if self.cut_out and self.gust_cut_out and self.gust_cut_out < self.cut_out:
            return f"gust_cut_out {self.gust_cut_out:g} is below cut_out {self.cut_out:g}"
        if self.farm is not None and not (isinstance(self.farm, str) and self.farm.strip()):
            return f"farm must be a name, not {self.farm!r}"
        return None
