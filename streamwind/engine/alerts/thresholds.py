"""Turbine limits, converted to what each station's sensor would read."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from streamwind.arrays import Floats
from streamwind.engine.settings import AlertSettings
from streamwind.errors import InputError
from streamwind.network import Network, Station

SHEAR_EXPONENT = 1 / 7  # the power law's, over open land in neutral air
RESTART_MARGIN = 3.0  # m/s below cut-out, as on common data sheets


@dataclass(frozen=True)
class Thresholds:
    """In m/s at the sensor, by station. `cut_out` and `restart` apply to hourly means."""

    cut_out: Floats
    restart: Floats
    ten_minute_cut_out: Floats
    ten_minute_restart: Floats
    gust_cut_out: Floats  # infinite where there is none

    @classmethod
    def of(cls, network: Network, settings: AlertSettings) -> Self:
        """limit / (peak_factor × (hub_height / sensor_height)^(1/7))."""
        cut_out, restart = np.array([_limits(s, settings) for s in network.stations]).T
        shear = np.array([_height_ratio(s) for s in network.stations]) ** SHEAR_EXPONENT
        hourly = settings.peak_factor * shear
        gust = [s.gust_cut_out or settings.gust_cut_out or np.inf for s in network.stations]
        return cls(
            cut_out / hourly, restart / hourly, cut_out / shear, restart / shear, gust / shear
        )


def _limits(station: Station, settings: AlertSettings) -> tuple[float, float]:
    cut_out = station.cut_out or settings.cut_out
    # A site with its own cut-out keeps the network's margin, not the network's restart speed.
    margin = RESTART_MARGIN if settings.restart is None else settings.cut_out - settings.restart
    restart = station.restart or (cut_out - margin if cut_out > margin else cut_out / 2)
    if restart > cut_out:
        raise InputError(
            f"station {station.id!r}: restart {restart:g} is above cut_out {cut_out:g}"
        )
    return cut_out, restart


def _height_ratio(station: Station) -> float:
    if station.hub_height is None or station.sensor_height is None:
        return 1.0
    return station.hub_height / station.sensor_height
