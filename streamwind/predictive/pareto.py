"""The generalized Pareto distribution of an excess, continuous through ξ = 0."""

import numpy as np
from scipy import special

from streamwind.arrays import Floats


def sf(excess: Floats, scale: Floats, shape: Floats) -> Floats:
    """(1 + ξ x/σ)₊^(−1/ξ), and 1 for a negative excess."""
    reduced = np.maximum(excess, 0) / scale
    with np.errstate(invalid="ignore"):
        past_the_end = shape * reduced <= -1
    return np.where(past_the_end, 0.0, special.inv_boxcox(-reduced, -shape))


def isf(chance: Floats, scale: Floats, shape: Floats) -> Floats:
    """The excess that is exceeded with this chance: σ (p^(−ξ) − 1)/ξ."""
    return -scale * special.boxcox(chance, -shape)


def mean(scale: Floats, shape: Floats) -> Floats:
    """σ/(1 − ξ)."""
    return scale / (1 - shape)
