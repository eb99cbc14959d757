"""What a network measured in one hour."""

from dataclasses import dataclass

from streamwind.arrays import Floats


@dataclass(frozen=True)
class HourReadings:
    """Hourly means, each of shape (stations,), in m/s and degrees. NaN is a gap.

    Where there are shorter records, `ten_minute_speeds` has the hour's six means, oldest first.
    """

    hour: int
    speed: Floats
    direction: Floats
    gust: Floats
    ten_minute_speeds: Floats | None = None
