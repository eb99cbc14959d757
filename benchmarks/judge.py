"""The outside scorer, `verify.py`, which lies beside the data and shares no code with us."""

import importlib.util
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from streamwind.network import HourReadings


class Judge:
    """Scores arrays of forecasts for some hours of a network, as it would score their table."""

    def __init__(self, shared: Path, stations: tuple[str, ...], hours: Iterable[HourReadings]):
        spec = importlib.util.spec_from_file_location("verify", shared / "verify.py")
        self._verify = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(self._verify)
        self.levels = self._verify.LEVELS
        speeds = {hour.hour: hour.speed for hour in hours}
        self._times = pd.to_datetime(list(speeds), unit="h", utc=True)
        self.speeds = pd.DataFrame(speeds.values(), self._times, stations).asfreq("h")

    def skill(self, quantiles) -> pd.DataFrame:
        """One row a horizon, from quantiles of shape (hours, levels, horizons, stations)."""
        rows = []
        for ahead in range(quantiles[0].shape[1]):
            values = np.concatenate([hour[:, ahead].T for hour in quantiles])
            table = self._table(values, [f"q{level:g}" for level in self.levels], ahead + 1)
            rows += self._verify.verify(self.speeds, table)
        return pd.DataFrame(rows).set_index("horizon")

    def alerts(self, chances, cut_out: float, watch: float = 0.1) -> dict[str, float]:
        """From three-hour chances of cut-out, of shape (hours, stations)."""
        table = self._table(np.ravel(chances), ["p_cut_out"], 3)
        self._verify.WATCH = watch
        return self._verify.verify_alerts(self.speeds, table, cut_out)

    def _table(self, values, columns: list[str], horizon: int) -> pd.DataFrame:
        keys = [self._times, self.speeds.columns]
        index = pd.MultiIndex.from_product(keys, names=["issue_time", "station"])
        return pd.DataFrame(values, index, columns).assign(horizon=horizon).reset_index()
