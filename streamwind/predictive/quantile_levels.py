"""The fixed levels at which laws are tabulated and scored."""

import numpy as np

from streamwind.arrays import Floats

NODES = 48
_ANGLES = np.pi * (np.arange(NODES) + 0.5) / NODES

LEVELS: Floats = (1 - np.cos(_ANGLES)) / 2
"""Chebyshev nodes on (0, 1). They crowd into the tails, where a quantile function bends most."""

WEIGHTS: Floats = np.sin(_ANGLES) / np.sin(_ANGLES).sum()
"""∫ f(τ) dτ ≈ Σ WEIGHTS · f(LEVELS)."""


def by_level(values: Floats, dimensions: int) -> Floats:
    """Put a vector on the leading axis, to broadcast against laws with that many dimensions."""
    return values.reshape(-1, *[1] * dimensions)
