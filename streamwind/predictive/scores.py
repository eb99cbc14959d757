"""Proper scores for wind forecasts (the paper's section 4.3). Lower is better.

A forecast is its `quantiles` at `LEVELS`, along the first axis. A NaN observation scores NaN.
"""

import numpy as np
from scipy import special

from streamwind.arrays import Floats
from streamwind.errors import InputError
from streamwind.predictive.quantile_levels import LEVELS, WEIGHTS

# z Φ(z) + φ(z) from 0 down to −6. Looking it up is right to 0.0001 m/s, and three times as fast.
_STEP = 0.0004
_Z = -np.arange(0, 6, _STEP)
_BELOW_ZERO = _Z * special.ndtr(_Z) + np.exp(-_Z * _Z / 2) / np.sqrt(2 * np.pi)


def quantile_loss(quantile: Floats, observed: Floats, level: Floats | float) -> Floats:
    """QL_τ(y, q) = (τ − 1{y < q}) (y − q)."""
    error = observed - quantile
    return (level - (error < 0)) * error


def crps(quantiles: Floats, observed: Floats) -> Floats:
    """∫ (F(x) − 1{y ≤ x})² dx, computed as its equal, 2 ∫ QL_τ(y, F⁻¹(τ)) dτ."""
    error = observed - quantiles
    flat = error.reshape(len(LEVELS), -1)
    return 2 * ((WEIGHTS * LEVELS) @ flat - WEIGHTS @ np.minimum(flat, 0)).reshape(error.shape[1:])


def twcrps(quantiles: Floats, observed: Floats, strong: Floats | float) -> Floats:
    """The CRPS weighted by ω₁(x) = 1{x ≥ r}, with r = `strong`.

    A weighted CRPS is the plain one after mapping forecast and outcome through ∫ ω.
    """
    return crps(np.maximum(quantiles, strong), np.maximum(observed, strong))


def smooth_twcrps(quantiles: Floats, observed: Floats, strong: Floats | float) -> Floats:
    """The CRPS weighted by ω₂(x) = Φ(x − r)."""
    return crps(_integrated_normal(quantiles - strong), _integrated_normal(observed - strong))


def _integrated_normal(z: Floats) -> Floats:
    """∫ Φ up to z, which is z Φ(z) + φ(z) = max(z, 0) + the same at −|z|."""
    step = np.fmin(np.abs(z) / _STEP + 0.5, len(_BELOW_ZERO) - 1).astype(np.intp)
    return np.maximum(z, 0) + _BELOW_ZERO[step]


def sample_crps(members: Floats, observed: float) -> float:
    """The unbiased estimate E|X − y| − ½ E|X − X′| from two or more independent draws."""
    count = len(members)
    if count < 2:
        raise InputError(f"a sample CRPS needs at least two members, not {count}")
    if not np.isfinite(members).all():
        place = np.flatnonzero(~np.isfinite(members))[0]
        raise InputError(f"sample member {place} is {members[place]}, not a speed")
    spread = (2 * np.arange(count) - count + 1) @ np.sort(members) / (count * (count - 1))
    return float(np.abs(members - observed).mean() - spread)
