"""Each turbine's stop curve: its chance of stopping in a ten-minute record, by that record's wind.

    hazard(v) = background + (1 − background) · logistic((v/limit − midpoint) / width)

The three parameters lie on a grid, so the posterior is exact. A turbine trips on gusts too, so its
real midpoint often lies below the configured limit. It shares its farm's curve, or has its own.
"""

from functools import lru_cache

import numpy as np
from scipy import special

from streamwind.arrays import Floats, Ints
from streamwind.network import Network
from streamwind.predictive.quantile_levels import LEVELS
from streamwind.state import State, StationMoves

BIN, BINS = 0.5, 100  # m/s
LEAST_WIND = 0.6  # of the limit. Below it a turbine need not be at full power, and teaches nothing.
HALF_LIFE = 5000  # records of strong wind, which is several winters at a windy site
SAME_AS_FARM = 0.9  # the prior chance; by judgement, as a farm's turbines are mostly of one type
AS_CONFIGURED = 0.6  # the prior chance that it stops at its limit and no sooner; by judgement

# A three-hour window's ten-minute means, highest first, as shares of the highest. The medians in
# strong wind at two farms, which agree to 0.03.
RANKED_MEANS = np.array([1, 0.97, 0.94, 0.92, 0.9, 0.88, 0.86, 0.84, 0.82, 0.8, 0.78, 0.77])

_SPEEDS = BIN * (np.arange(BINS) + 0.5)
_PEAKS = np.linspace(LEAST_WIND, 1, 81)  # as shares of the limit
_SHAPES = [(1.02, 0.004), (1.3, 0.004)]  # as configured, and running on past the limit
_SOONER = [(m, w) for m in np.arange(0.7, 1.11, 0.02) for w in (0.01, 0.025, 0.05)]
_BACKGROUNDS = (0.001, 0.01, 0.05)  # stops for other causes, as shares of records
_MIDPOINT, _WIDTH, _BACKGROUND = np.array(
    [(*shape, background) for shape in _SHAPES + _SOONER for background in _BACKGROUNDS]
).T[..., None]


def _prior() -> Floats:
    """Of the curves that stop sooner, those nearer the limit are the likelier."""
    sooner = np.array([min(midpoint, 0.95) - 0.65 for midpoint, _ in _SOONER])
    shapes = np.r_[[AS_CONFIGURED / 2] * 2, (1 - AS_CONFIGURED) * sooner / sooner.sum()]
    return np.repeat(shapes, len(_BACKGROUNDS)) / len(_BACKGROUNDS)


def _wind_hazard(share_of_limit: Floats) -> Floats:
    """Shape (curves, speeds)."""
    return special.expit((share_of_limit - _MIDPOINT) / _WIDTH)


_PRIOR = _prior()
_STOP_BY_PEAK = 1 - np.prod([1 - _wind_hazard(rank * _PEAKS) for rank in RANKED_MEANS], axis=0)
"""The chance of a high-wind stop in three hours, by curve and by their highest mean."""


@lru_cache(64)
def _log_likelihoods(limit: float) -> Floats:
    """Of running on in each bin, and then of stopping: (2 × BINS, curves)."""
    hazard = _BACKGROUND + (1 - _BACKGROUND) * np.minimum(_wind_hazard(_SPEEDS / limit), 0.99)
    return np.log(np.hstack([1 - hazard, hazard])).T


class StopCurves:
    """`limit` is each station's configured one, as a ten-minute mean at its sensor."""

    def __init__(self, network: Network, limit: Floats) -> None:
        self._limit = limit
        alone = [np.array([s]) for s, station in enumerate(network.stations) if not station.farm]
        self.groups: list[Ints] = [*network.farms.values(), *alone]
        # By speed in m/s, so that they outlast a change of the limit.
        self._counts = np.zeros((len(network), 2, BINS), dtype=np.float32)

    def learn(self, ran_at: Floats, fell_at: Floats) -> bool:
        """Count a record that was run through or stopped in. Returns whether there was any."""
        speed = np.fmax(ran_at, fell_at)
        (stations,) = np.nonzero(speed >= LEAST_WIND * self._limit)
        if stations.size:
            bins = np.minimum(speed[stations] / BIN, BINS - 1).astype(np.int64)
            self._counts[stations] *= 0.5 ** (1 / HALF_LIFE)
            self._counts[stations, np.isfinite(fell_at[stations]).astype(np.int64), bins] += 1
        return bool(stations.size)

    def posterior(self, group: Ints) -> Floats:
        """Shape (the group's turbines, curves)."""
        own = np.array([self._counts[s].ravel() @ _log_likelihoods(self._limit[s]) for s in group])
        own = np.exp(own - own.max(axis=1, keepdims=True))
        apart = (1 - SAME_AS_FARM) * (own @ _PRIOR)[:, None]
        either = SAME_AS_FARM * own + apart
        farm = special.softmax(np.log(_PRIOR) + np.log(either).sum(axis=0))
        independent = (farm * apart / either).sum(axis=1, keepdims=True)
        alone = own * _PRIOR / (own @ _PRIOR)[:, None]
        return farm * SAME_AS_FARM * own / either + independent * alone

    def stopping_peaks(self, group: Ints) -> Floats:
        """Quantiles (LEVELS, turbines) of the three-hour peak from which each turbine stops.

        They end at the configured limit, so learning only ever lowers one.
        """
        chances = self.posterior(group) @ _STOP_BY_PEAK
        return np.array([np.interp(LEVELS, c, _PEAKS) for c in chances]).T * self._limit[group]

    def export_state(self) -> State:
        return {"counts": self._counts}

    def restore_state(self, state: State, moves: StationMoves) -> None:
        moves.carry(state["counts"], self._counts, axis=0)
