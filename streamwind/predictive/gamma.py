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
FEW = 100  # laws, whose quantiles at one level SciPy finds sooner


def quantile(shape: Floats, level: Floats) -> Floats:
    """`special.gammaincinv(shape, level)`, to which it falls back outside the polynomial's box."""
    if np.broadcast(shape, level).size == np.size(shape) <= FEW:
        return special.gammaincinv(shape, level)
    a = np.maximum(shape, LEAST_SHAPE) ** -0.5
    score = (special.ndtri(level) - MIDDLE_SCORE) / SCORE_REACH
    outside = (np.abs(score) > 1) | (shape < LEAST_SHAPE)
    powers = _coefficients().reshape(TERMS, TERMS, *[1] * np.ndim(a))
    total = _horner(_horner(powers, 2 * np.sqrt(LEAST_SHAPE) * a - 1), np.where(outside, 0, score))
    result: Floats = shape * np.exp(a * total)
    if outside.any():
        shape, level = np.broadcast_arrays(shape, level)
        result[outside] = special.gammaincinv(shape[outside], level[outside])
    return result


def _horner(coefficients: Floats, x: Floats) -> Floats:
    """Not a matrix product, whose last bit would depend on how many laws come together."""
    total = np.zeros(np.broadcast(coefficients[0], x).shape)
    for coefficient in coefficients[::-1]:
        total *= x
        total += coefficient
    return total


@cache
def _coefficients() -> Floats:
    """Entry (i, j) goes with the ith power of a and the jth of the score, both scaled to ±1."""
    nodes = chebyshev.chebpts1(TERMS)
    a = (nodes[:, None] + 1) / 2 / np.sqrt(LEAST_SHAPE)
    levels = special.ndtr(MIDDLE_SCORE + SCORE_REACH * nodes)
    values = np.log(special.gammaincinv(a**-2, levels) * a**2) / a
    powers = np.vander(nodes, increasing=True)
    return np.linalg.solve(powers, np.linalg.solve(powers, values).T).T.astype(float)
