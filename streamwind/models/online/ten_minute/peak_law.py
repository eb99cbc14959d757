"""The law of a window's highest ten-minute mean."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from streamwind.arrays import Floats

# Quantiles of the error in √speed, over its expected absolute size. They are the mean of those
# found at NREL's turbine and at La Haute Borne, which differ by under 0.3 up to the 99% quantile.
# The outermost carry on the tails, so that a far limit has a tiny chance and not none.
_LEVELS = np.array([1e-9, 0.01, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.999, 1 - 1e-12])
_ERRORS = np.array([-7, -2.5, -1.44, -0.88, -0.15, 0.75, 1.76, 2.47, 4.05, 6.3, 25])
_NORMAL_SCORES = special.ndtri(_LEVELS)


@dataclass(frozen=True)
class PeakLaw:
    """√peak = centre + error × a fixed, right-skewed variable. By station; NaN for no forecast."""

    centre: Floats
    error: Floats

    def sf(self, speed: Floats) -> Floats:
        standardised = (np.sqrt(speed) - self.centre) / self.error
        return special.ndtr(-np.interp(standardised, _ERRORS, _NORMAL_SCORES))
