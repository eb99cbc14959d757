"""The stationary AR(1) process of unit variance."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from streamwind.arrays import Floats


@dataclass(frozen=True)
class Autoregression:
    """u(t) = ρ·u(t − 1) + noise over `length` steps, whose precision R is tridiagonal."""

    correlation: float
    length: int

    @cached_property
    def diagonal(self) -> Floats:
        """R's diagonal: (1 + ρ²) / (1 − ρ²), less ρ² / (1 − ρ²) at either end."""
        diagonal = np.full(self.length, 1 + self.correlation**2)
        diagonal[0] -= self.correlation**2
        diagonal[-1] -= self.correlation**2
        return diagonal / (1 - self.correlation**2)

    @property
    def off_diagonal(self) -> float:
        """R's entry for consecutive steps."""
        return -self.correlation / (1 - self.correlation**2)

    @property
    def log_determinant(self) -> float:
        """The log determinant of R."""
        return -(self.length - 1) * math.log(1 - self.correlation**2)

    @property
    def variance_of_sum(self) -> float:
        """1ᵀR⁻¹1, which normalises the process when it is constrained to sum to zero."""
        lags = np.arange(1, self.length)
        return float(self.length + 2 * (self.length - lags) @ self.correlation**lags)

    def multiply(self, series: Floats) -> Floats:
        """Return R times `series`, whose first axis is time."""
        product = self.diagonal[:, None] * series
        coupled = self.off_diagonal * series
        product[1:] += coupled[:-1]
        product[:-1] += coupled[1:]
        return product
