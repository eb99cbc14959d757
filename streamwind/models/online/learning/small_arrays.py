"""Array helpers for the hourly step, where a call costs more than its arithmetic."""

import numpy as np

from streamwind.arrays import Bools, Floats


def columns(*parts: Floats | Bools | float) -> Floats:
    """Broadcast arrays against each other and set them side by side on a new last axis."""
    table = np.empty((*np.broadcast(*parts).shape, len(parts)))
    for column, part in enumerate(parts):
        table[..., column] = part
    return table


def or_zero(values: Floats) -> Floats:
    """`np.nan_to_num`, at a fifth of its cost on small arrays."""
    return np.where(np.isfinite(values), values, 0.0)


def paired(first: Floats, second: Floats) -> Floats:
    """Both on a new first axis, and NaN wherever either is."""
    return np.where(np.isnan(first + second), np.nan, [first, second])


def clipped(values: Floats, size: Floats | float) -> Floats:
    """`np.clip` to ±`size`, at half its cost on small arrays."""
    return np.minimum(np.maximum(values, -size), size)
