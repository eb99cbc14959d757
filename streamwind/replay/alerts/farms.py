"""Each farm's highest risk while none of its turbines was yet at cut-out."""

from dataclasses import asdict
from typing import Any

import numpy as np

from streamwind.arrays import Bools, Ints
from streamwind.engine.alerts.alert import Level
from streamwind.engine.alerts.alerting import Alerting
from streamwind.hours import iso_minute


class FarmPeaks:
    """Scenarios are costly, so they are drawn only when the sum of a farm's chances is a record."""

    def __init__(self, alerts: Alerting) -> None:
        self._alerts, self._farms = alerts, alerts.network.farms
        self._highest = dict.fromkeys(self._farms, -1.0)
        self._peaks: dict[str, dict[str, Any]] = {}

    def look(self, minute: int) -> None:
        """Note the risks that stand now."""
        chance, levels = self._alerts.probability, self._alerts.levels
        records = {
            name: total
            for name, members in self._farms.items()
            if (total := chance[members].sum()) > self._highest[name]
            and levels[members].max() < Level.CUT_OUT
        }
        self._highest |= records
        for risk in self._alerts.farms if records else ():
            if risk.name in records:
                self._peaks[risk.name] = asdict(risk) | {"as_of": iso_minute(minute)}
                del self._peaks[risk.name]["name"]

    def summary(self, stops: Ints, metered: Bools) -> dict[str, Any]:
        rated = np.array([station.rated_power or 0 for station in self._alerts.network.stations])
        return {
            name: {
                "turbines": len(members),
                "megawatts": float(rated[members].sum()) / 1000 or None,
                "stops": int(stops[members].sum()) if metered[members].any() else None,
                "highest_risk": self._peaks.get(name),
            }
            for name, members in self._farms.items()
        }
