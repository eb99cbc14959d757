"""Gamma quantiles, many at a time. Scoring and sampling ask for dozens to thousands per law.

SciPy finds each by iteration. But with a = 1/√shape and z the level's normal score,
log(quantile/shape)/a is so smooth in (a, z) that one polynomial gives it. The quantiles'
levels are then right to ten decimals.
"""

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from streamwind.arrays import Floats

LEAST_SHAPE = 0.25
MIDDLE_SCORE, SCORE_REACH = -1.3, 2.3  # the polynomial serves levels from 0.0002 to 0.84
TERMS = 26
FEW = 100  # quantiles, which SciPy finds sooner


def quantile(shape: Floats, level: Floats) -> Floats:
    """`special.gammaincinv(shape, level)`, to which it falls back outside the polynomial's box."""
    if np.broadcast(shape, level).size <= FEW:
        return special.gammaincinv(shape, level)
    a = np.maximum(shape, LEAST_SHAPE) ** -0.5
    terms = (
        _coefficients().T
        @ chebyshev.chebvander(2 * np.sqrt(LEAST_SHAPE) * a.ravel() - 1, TERMS - 1).T
    )
    score = (special.ndtri(level) - MIDDLE_SCORE) / SCORE_REACH
    outside = (np.abs(score) > 1) | (shape < LEAST_SHAPE)
    score = np.where(outside, 0, score)

    total = np.zeros(score.shape)
    for term in terms.reshape(TERMS, *a.shape)[::-1]:
        total *= score
        total += term
    result: Floats = shape * np.exp(a * total)
    if outside.any():
        shape, level = np.broadcast_arrays(shape, level)
        result[outside] = special.gammaincinv(shape[outside], level[outside])
    return result


@cache
def _coefficients() -> Floats:
    """Entry (i, j) goes with the Chebyshev polynomial Tᵢ of a, and the jth power of the score."""
    nodes = chebyshev.chebpts1(TERMS)
    a = (nodes[:, None] + 1) / 2 / np.sqrt(LEAST_SHAPE)
    levels = special.ndtr(MIDDLE_SCORE + SCORE_REACH * nodes)
    values = np.log(special.gammaincinv(a**-2, levels) * a**2) / a
    by_shape = np.linalg.solve(chebyshev.chebvander(nodes, TERMS - 1), values)
    return np.linalg.solve(np.vander(nodes, increasing=True), by_shape.T).T.astype(float)
