"""Dominant wind directions, from a mixture of von Mises distributions."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from streamwind.arrays import Floats

# Many providers round to 10°. Binning everyone's alike keeps a component from collapsing onto one
# rounded value, and makes a fit's cost independent of the window.
_BINS = 36
_ANGLES = 2 * math.pi * np.arange(_BINS) / _BINS
_UNIT_VECTORS = np.exp(1j * _ANGLES)
_LONGEST_RESULTANT = 0.995  # a concentration of 100, or a standard deviation of 6°
_MOST_COMPONENTS = 4
_MOST_ITERATIONS = 200
_TOLERANCE = 0.01  # in log likelihood


@dataclass(frozen=True)
class VonMisesMixture:
    """f(θ) = Σ wₘ exp(υₘ cos(θ − μₘ)) / (2π I₀(υₘ)), with angles in radians."""

    weights: Floats
    locations: Floats
    concentrations: Floats

    def component_densities(self, angles: Floats) -> Floats:
        """Return the terms of that sum, of shape (angles, components)."""
        scaled = np.exp(self.concentrations * (np.cos(angles[:, None] - self.locations) - 1))
        return self.weights * scaled / (2 * math.pi * special.i0e(self.concentrations))


def fit_directions(degrees: Floats) -> VonMisesMixture:
    """Fit mixtures of one to four components, and return the one with the lowest BIC."""
    bins = np.rint(degrees * _BINS / 360).astype(np.int64) % _BINS
    counts = np.bincount(bins, minlength=_BINS).astype(float)
    mixture = _maximise(counts[:, None])
    candidates = [mixture]
    while len(candidates) < _MOST_COMPONENTS:
        mixture = _expectation_maximisation(_with_one_more(mixture, counts), counts)
        candidates.append(mixture)
    return min(candidates, key=lambda candidate: _bic(candidate, counts))


def _bic(mixture: VonMisesMixture, counts: Floats) -> float:
    log_likelihood = counts @ np.log(mixture.component_densities(_ANGLES).sum(axis=1))
    return (3 * len(mixture.weights) - 1) * math.log(counts.sum()) - 2 * log_likelihood


def _with_one_more(mixture: VonMisesMixture, counts: Floats) -> VonMisesMixture:
    """Add a component where the mixture falls furthest short of the counts."""
    density = mixture.component_densities(_ANGLES).sum(axis=1)
    shortfall = counts / counts.sum() - density / density.sum()
    smoothed = np.roll(shortfall, 1) + shortfall + np.roll(shortfall, -1)
    return VonMisesMixture(
        np.append(0.8 * mixture.weights, 0.2),
        np.append(mixture.locations, _ANGLES[smoothed.argmax()]),
        np.append(mixture.concentrations, 8.0),
    )


def _expectation_maximisation(mixture: VonMisesMixture, counts: Floats) -> VonMisesMixture:
    reached = -math.inf
    for _ in range(_MOST_ITERATIONS):
        densities = mixture.component_densities(_ANGLES)
        total = densities.sum(axis=1)
        previous, reached = reached, counts @ np.log(total)
        if reached - previous < _TOLERANCE:
            break
        mixture = _maximise(densities * (counts / total)[:, None])
    return mixture


def _maximise(shares: Floats) -> VonMisesMixture:
    """Fit each component to its share of the counts, of shape (bins, components).

    The concentration inverts I₁/I₀ by the approximation of Banerjee et al. (2005).
    """
    totals = np.maximum(shares.sum(axis=0), 1e-12)
    resultants = _UNIT_VECTORS @ shares / totals
    lengths = np.minimum(np.abs(resultants), _LONGEST_RESULTANT)
    concentrations = lengths * (2 - lengths**2) / (1 - lengths**2)
    locations = np.angle(resultants) % (2 * math.pi)
    return VonMisesMixture(totals / totals.sum(), locations, concentrations)
