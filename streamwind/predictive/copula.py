"""A Gaussian copula over horizons and stations, learned from past normal scores."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from streamwind.arrays import Floats
from streamwind.state import State, StationMoves

HALF_LIFE = 1000  # hours
PRIOR_HOURS = 50  # the weight of the starting values below
USUAL_LINK = 0.7  # √½, as for a random walk's first two steps
USUAL_RANGE_KM = 30.0  # about the spacing of a regional network

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
_LOWEST_SCORE = -6.0
_NEGLIGIBLE = 1e-4
_LEAST_EXPONENT = -60  # underflow is slow


@dataclass(frozen=True)
class Copula:
    """Normal scores that are a Markov chain over horizons, with one correlation across stations.

    `links[h]` correlates horizon h + 1 with the next, and `stations` is a correlation matrix.
    """

    links: Floats
    stations: Floats

    def first(self, horizons: int) -> "Copula":
        """That of the first few horizons alone."""
        return Copula(self.links[: max(horizons - 1, 0)], self.stations)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Uniform levels of shape (count, horizons, stations); each draw is one scenario."""
        shape = (count, len(self.links) + 1, len(self.stations))
        scores = rng.standard_normal(shape) @ np.linalg.cholesky(self.stations).T
        for h, link in enumerate(self.links):
            scores[:, h + 1] = link * scores[:, h] + np.sqrt(1 - link**2) * scores[:, h + 1]
        return special.ndtr(scores)

    def any_by(self, chances: Floats) -> Floats:
        """The chance of an event in any hour up to each horizon, given each hour's own chance."""
        union = chances.cumsum(axis=0)
        at_risk = union[-1] > _NEGLIGIBLE  # below that, the sum is as good as the integral
        if at_risk.any():
            first = self._first_passage(chances[:, at_risk])
            union[:, at_risk] = np.minimum(np.cumsum(first, axis=0), union[:, at_risk])
        return np.minimum(np.maximum(union, np.maximum.accumulate(chances, axis=0)), 1)

    def _first_passage(self, chances: Floats) -> Floats:
        """P(the event first happens at each horizon), by quadrature over the scores below it."""
        bounds = np.clip(-special.ndtri(chances), _LOWEST_SCORE, 8)[..., None]
        half_width = (bounds - _LOWEST_SCORE) / 2
        scores, widths = _LOWEST_SCORE + half_width * (_NODES + 1), half_width * _WEIGHTS
        first = chances.copy()
        spared = widths[0] * _normal_density(scores[0])
        for h, link in enumerate(self.links):
            centre, spread = link * scores[h], np.sqrt(1 - link**2)
            first[h + 1] = (spared * special.ndtr((centre - bounds[h + 1]) / spread)).sum(axis=-1)
            if h + 1 < len(self.links):
                spared = (
                    widths[h + 1]
                    / spread
                    * _spread_out(spared, centre / spread, scores[h + 1] / spread)
                )
        return first


class CopulaLearner:
    """Fading sums of products of normal scores, shrunk towards what is usual for wind."""

    def __init__(self, horizons: int, distances: Floats) -> None:
        self._usual = 0.5 * (np.exp(-distances / USUAL_RANGE_KM) + np.eye(len(distances)))
        self._products = np.zeros_like(distances)
        self._link_sums = np.zeros((2, horizons - 1))  # of z z′, and of (z² + z′²)/2
        self._previous = np.full((horizons, len(distances)), np.nan)
        self.hour = 0
        """The last that was learned."""
        self.copula = self._estimate()

    def learn(self, hour: int, levels: Floats) -> None:
        """Take the levels at which the wind fell in each horizon's forecast, for the last hours.

        They have the shape (hours, horizons, stations), and end at `hour`.
        """
        scores = special.ndtri(np.clip(levels, 1e-3, 1 - 1e-3))
        kept, *weights = 0.5 ** (np.arange(len(scores), -1, -1) / HALF_LIFE)
        weighted = np.nan_to_num(scores) * np.sqrt(weights)[:, None, None]
        cases = weighted.reshape(-1, scores.shape[-1])
        self._products = kept * self._products + cases.T @ cases / scores.shape[1]
        # One forecast's horizon h was verified an hour before its horizon h + 1.
        previous = np.where(hour - len(scores) == self.hour, self._previous, np.nan)
        earlier, later = np.concatenate([[previous], scores[:-1]])[:, :-1], scores[:, 1:]
        terms = np.nansum([earlier * later, (earlier**2 + later**2) / 2], axis=-1)
        self._link_sums = kept * self._link_sums + np.array(weights) @ terms
        self._previous, self.hour = scores[-1], hour
        self.copula = self._estimate()

    def export_state(self) -> State:
        return {
            "products": self._products,
            "link_sums": self._link_sums,
            "previous": self._previous,
            "hour": self.hour,
        }

    def restore_state(self, state: State, moves: StationMoves) -> None:
        moves.carry_pairs(state["products"], self._products)
        kept = min(len(state["previous"]), len(self._previous))
        moves.carry(state["previous"][:kept], self._previous[:kept])
        self._link_sums[:, : kept - 1] = state["link_sums"][:, : kept - 1]
        self.hour, self.copula = state["hour"], self._estimate()

    def _estimate(self) -> Copula:
        product, square = self._link_sums
        links = (product + PRIOR_HOURS * USUAL_LINK) / (square + PRIOR_HOURS)
        covariance = self._products + PRIOR_HOURS * self._usual
        spread = np.sqrt(covariance.diagonal())
        return Copula(np.clip(links, 0, 0.95), covariance / spread / spread[:, None])


def _spread_out(masses: Floats, origins: Floats, points: Floats) -> Floats:
    """Σ mass · φ(point − origin). It is most of a long forecast's cost, hence single precision."""
    z = points.astype(np.float32)[:, :, None] - origins.astype(np.float32)[:, None]
    z *= z
    z *= -0.5
    kernel = np.exp(np.maximum(z, _LEAST_EXPONENT, out=z), out=z)
    return (kernel @ masses[..., None])[..., 0] / np.sqrt(2 * np.pi)


def _normal_density(z: Floats) -> Floats:
    return np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
