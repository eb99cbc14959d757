"""What a user may state about files that don't say it themselves."""

from dataclasses import dataclass

from streamwind.errors import InputError
from streamwind.network.units import DIRECTION_UNITS, parse_unit
from streamwind.readers.timezones import parse_zone


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The reading options of the command line, under the same names."""

    timezone: str | None = None
    unit: str | None = None
    direction_unit: str | None = None
    stamp: str | None = None
    date_order: str | None = None
    station: str | None = None
    speed_column: str | None = None
    direction_column: str | None = None
    time_column: str | None = None
    station_column: str | None = None
    power_column: str | None = None

    def __post_init__(self) -> None:
        if self.stamp not in (None, "start", "end"):
            raise InputError(f"--stamp must be start or end, not {self.stamp!r}")
        if self.date_order not in (None, "dmy", "mdy", "ymd"):
            raise InputError(f"--date-order must be dmy, mdy or ymd, not {self.date_order!r}")
        if self.direction_unit not in (None, *DIRECTION_UNITS):
            known = ", ".join(DIRECTION_UNITS)
            raise InputError(
                f"--direction-unit must be one of {known}, not {self.direction_unit!r}"
            )
        if self.unit is not None:
            parse_unit(self.unit)
        if self.timezone is not None:
            parse_zone(self.timezone)
        if self.station is not None and not (self.station.strip() and self.station.isprintable()):
            raise InputError(f"--station must be a name, not {self.station!r}")
