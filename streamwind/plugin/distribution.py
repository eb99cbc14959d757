"""One hour's forecast at one station, as a River distribution."""

from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike
from river.proba.base import ContinuousDistribution

from streamwind.arrays import Floats
from streamwind.errors import InputError
from streamwind.predictive.law import Law

_STEP = 1e-4  # m/s, for the density
_EVEN_LEVELS = np.linspace(0.001, 0.999, 500)


class WindDistribution(ContinuousDistribution):
    """A distribution of wind speed in m/s. Its functions take a number or an array.

    `status` is "ok", "warming_up" or "degraded", and `n_samples` counts the hours learned.
    `guided` says whether a weather model went into it.
    """

    guided = False  # for those that 0.1.0 pickled

    def __init__(
        self, law: Law, status: str, n_samples: int, seed: int | None = None, guided: bool = False
    ) -> None:
        super().__init__(seed)
        self.law, self.status, self._n_samples = law, status, n_samples
        self.guided = guided

    def __call__(self, x: ArrayLike) -> Any:
        """The density. The chance of an exact calm is no part of it: that is `cdf(0)`."""
        speed = np.asarray(x, dtype=float)
        low = np.maximum(speed - _STEP / 2, 0)
        density = (self.law.sf(low) - self.law.sf(low + _STEP)) / _STEP
        return _plain(np.where(speed < 0, 0.0, density))

    def cdf(self, x: ArrayLike) -> Any:
        """P(speed ≤ x)."""
        return 1 - self.sf(x)

    def sf(self, x: ArrayLike) -> Any:
        """P(speed > x), accurate where it is tiny."""
        speed = np.asarray(x, dtype=float)
        return _plain(np.where(np.isnan(speed), np.nan, self.law.sf(speed)))

    def ppf(self, q: ArrayLike) -> Any:
        """The quantile at level q."""
        level = np.asarray(q, dtype=float)
        if not ((level >= 0) & (level <= 1)).all():
            raise InputError(f"a quantile's level lies between 0 and 1, unlike {q!r}")
        return _plain(self.law.ppf(level))

    def sample(self) -> float:
        return self.ppf(self._rng.random())

    @property
    def mean(self) -> float:
        return float(self.law.mean())

    @property
    def mode(self) -> float:
        """Where evenly spaced quantiles crowd closest, which is 0 if a calm is at all likely."""
        quantiles = self.law.ppf(_EVEN_LEVELS)
        return float(quantiles[1 + (quantiles[2:] - quantiles[:-2]).argmin()])

    @property
    def n_samples(self) -> int:
        return self._n_samples

    def update(self, x: float) -> NoReturn:
        raise NotImplementedError("an issued forecast is fixed; call the forecaster's learn_one")

    revert = update

    def __repr__(self) -> str:
        low, median, high = self.ppf([0.05, 0.5, 0.95])
        return f"Wind(median={median:.1f} m/s, 90% in {low:.1f} to {high:.1f}, {self.status})"

    __str__ = __repr__


def _plain(values: Floats) -> float | Floats:
    return float(values) if np.ndim(values) == 0 else values
