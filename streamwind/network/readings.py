"""What a network measured in one hour."""

from dataclasses import dataclass

from streamwind.arrays import Floats


@dataclass(frozen=True)
class HourReadings:
    """Hourly means, each of shape (stations,), in m/s and degrees. NaN is a gap."""

    hour: int
    speed: Floats
    direction: Floats
    gust: Floats
