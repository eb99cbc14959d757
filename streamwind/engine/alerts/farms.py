"""What a farm stands to lose, from its turbines' chances and the dependence between them."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from streamwind.arrays import Floats, Ints
from streamwind.network import Network

SCENARIOS = 2000  # a chance of a half then has a standard error of 0.01
HIGH_LEVEL = 0.9
NEGLIGIBLE = 0.01  # below this sum of chances, too few scenarios have a stop to improve on it


@dataclass(frozen=True)
class FarmRisk:
    """Within three hours. Megawatts are of rated power, and None where no turbine has any."""

    name: str
    probability: float
    """That any of its turbines stops."""
    megawatts_expected: float | None
    megawatts_90: float | None


class Farms:
    """Scenarios come from the copula that joins the forecast's samples.

    They reuse one set of random numbers, so that a figure moves only when the wind does.
    """

    def __init__(self, network: Network) -> None:
        self.members: dict[str, Ints] = network.farms
        rated = [station.rated_power or np.nan for station in network.stations]
        self._megawatts = np.array(rated) / 1000
        self._correlation = np.eye(len(network))
        self._scores: dict[str, Floats] = {}
        self._newest: dict[str, tuple[bytes, FarmRisk]] = {}  # a storm's alerts ask for the same

    def correlate(self, correlation: Floats) -> None:
        self._correlation, self._scores, self._newest = correlation, {}, {}

    def risk(self, farm: str, chance: Floats) -> FarmRisk:
        """`chance` is that of every station of the network."""
        own = chance[self.members[farm]]
        if farm not in self._newest or self._newest[farm][0] != own.tobytes():
            self._newest[farm] = own.tobytes(), self._add_up(farm, own)
        return self._newest[farm][1]

    def _add_up(self, farm: str, chance: Floats) -> FarmRisk:
        megawatts = self._megawatts[self.members[farm]]
        rated, megawatts = np.isfinite(megawatts).any(), np.nan_to_num(megawatts)
        any_stop, high = min(chance.sum(), 1), 0.0
        if any_stop >= NEGLIGIBLE:
            stopped = self._normal_scores(farm) < special.ndtri(chance)
            any_stop = min(max(stopped.any(axis=1).mean(), chance.max()), any_stop)
            high = np.quantile(stopped @ megawatts, HIGH_LEVEL, method="inverted_cdf")
        if not rated:
            return FarmRisk(farm, float(any_stop), None, None)
        return FarmRisk(farm, float(any_stop), float(chance @ megawatts), round(float(high), 6))

    def _normal_scores(self, farm: str) -> Floats:
        if farm not in self._scores:
            members = self.members[farm]
            independent = np.random.default_rng(0).standard_normal((SCENARIOS, len(members)))
            root = np.linalg.cholesky(self._correlation[np.ix_(members, members)])
            self._scores[farm] = independent @ root.T
        return self._scores[farm]
