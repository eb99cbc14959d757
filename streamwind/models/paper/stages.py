"""The paper's three stages: a threshold, how often it is exceeded, and by how much."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from streamwind.arrays import Floats
from streamwind.inla import priors
from streamwind.inla.effects import Effects
from streamwind.inla.likelihoods import Bernoulli, Gamma, GeneralisedPareto, Likelihood
from streamwind.inla.model import Field, LatentModel
from streamwind.inla.posterior import Posterior
from streamwind.models.base import ModelContext, Refit, Status
from streamwind.models.paper.parameters import Parameters
from streamwind.models.paper.settings import PaperSettings
from streamwind.models.paper.warm_start import TUNING_GAPS, Stage
from streamwind.state import State

DAY = 24
# Our own guards, which the paper does not need on its long, unbroken series.
_FEWEST_HOURS = 24
_FEWEST_EXCEEDANCES = 5
_MORE_FOR_EACH_SLOPE = 3
_LEAST_WIND_SD = 0.1  # m/s, so that a constant wind still sets proper priors
_FURTHEST_EXTRAPOLATION = 2.0


@dataclass(frozen=True)
class Window:
    """Speeds up to `hour`, of shape (hours, stations), and covariates of shape (hours, slopes)."""

    hour: int
    speed: Floats
    covariates: Floats | None = None

    @property
    def slopes(self) -> int:
        return 0 if self.covariates is None else self.covariates.shape[1]

    def trimmed(self) -> "Window":
        """Drop the empty hours before the first speed."""
        first = np.isfinite(self.speed).any(axis=1).argmax()
        covariates = None if self.covariates is None else self.covariates[first:]
        return Window(self.hour, self.speed[first:], covariates)

    def wind_sd(self) -> float:
        """Return sd_wind, which scales the priors."""
        seen = self.speed[np.isfinite(self.speed)]
        return max(float(seen.std()), _LEAST_WIND_SD) if seen.size else _LEAST_WIND_SD


@dataclass(frozen=True)
class Fitted:
    """The stages' posteriors. Methods take one row of covariates for each hour ahead."""

    hour: int
    settings: PaperSettings
    gamma: Posterior
    bernoulli: Posterior | None = None
    pareto: Posterior | None = None

    def mean_speed(self, covariates: Floats) -> Floats:
        """Return the first stage's mean, κψ over the α-quantile of Gamma(κ, 1)."""
        shape = self.gamma.hyperparameters()["shape"]
        threshold = _quantile_ahead(self.gamma, self._design(len(covariates), covariates))
        return threshold * shape / special.gammaincinv(shape, self.settings.alpha)

    def parameters(self, horizons: int, covariates: Floats | None = None) -> Parameters:
        """Apply the links to the predictors' means: ψ = exp η, p = logistic η, φ = exp η."""
        design = self._design(horizons, covariates)
        parameters = Parameters.with_prior_tail(
            self.gamma.hyperparameters()["shape"],
            _quantile_ahead(self.gamma, design),
            self.settings,
        )
        if self.bernoulli is None or self.pareto is None:
            return parameters
        return replace(
            parameters,
            exceedance_rate=special.expit(self.bernoulli.mean_ahead(design).clip(-12, 12)),
            typical_excess=_quantile_ahead(self.pareto, design),
            tail_shape=np.full_like(parameters.shape, self.pareto.hyperparameters()["tail_shape"]),
        )

    def _design(self, horizons: int, covariates: Floats | None) -> Floats:
        return self.gamma.model.effects.design(self.hour + np.arange(1, horizons + 1), covariates)


@dataclass(frozen=True)
class Outcome:
    """What a refit gave; `fitted` is None for too little data or a failed first stage."""

    fitted: Fitted | None
    status: Status
    refits: tuple[Refit, ...] = ()


class Stages:
    """The stages of one side or one station. Without `tail` there is only the first."""

    def __init__(
        self, part: str, context: ModelContext, settings: PaperSettings, tail: bool
    ) -> None:
        self._settings = settings
        self._tail = tail
        self._stages = {
            name: Stage(name, part, context.network.name, settings.integration == "ccd")
            for name in TUNING_GAPS
        }
        shape, rate = settings.priors.gamma_shape
        tail_prior = priors.tail_prior("tail_shape", *settings.priors.tail_shape)
        self._likelihoods: dict[str, Likelihood] = {
            "gamma": Gamma(settings.alpha, priors.gamma_prior("shape", shape, rate, shape / rate)),
            "bernoulli": Bernoulli(),
            "pareto": GeneralisedPareto(settings.beta, tail_prior),
        }

    def refit(self, window: Window, field: Field) -> Outcome:
        """Fit each stage in turn, all with the same latent structure."""
        window = window.trimmed()
        speed = window.speed
        if window.slopes > affordable_slopes(speed):
            return Outcome(None, Status.WARMING_UP)
        limit, chance = self._settings.priors.daily_sd
        cycle_prior = priors.precision_prior("daily_precision", limit * window.wind_sd(), chance)
        effects = Effects(DAY, cycle_prior, window.slopes)
        design = effects.design(window.hour + np.arange(1 - len(speed), 1), window.covariates)
        refits: list[Refit] = []

        def run(name: str, response: Floats) -> Posterior | None:
            model = LatentModel(self._likelihoods[name], field, effects, design, response)
            posterior, refit = self._stages[name].refit(model, window.hour)
            refits.append(refit)
            return posterior

        gamma = run("gamma", np.where(speed > 0, speed, np.nan))
        if gamma is None:
            return Outcome(None, Status.DEGRADED, tuple(refits))
        excess = speed - np.exp(gamma.fitted())
        needed = _FEWEST_EXCEEDANCES + _MORE_FOR_EACH_SLOPE * window.slopes
        if not self._tail or (excess > 0).sum() < needed:
            return Outcome(Fitted(window.hour, self._settings, gamma), Status.OK, tuple(refits))
        bernoulli = run("bernoulli", np.heaviside(excess, 0))
        pareto = run("pareto", np.where(excess > 0, excess, np.nan))
        fitted = Fitted(window.hour, self._settings, gamma, bernoulli, pareto)
        return Outcome(
            fitted, Status.OK if bernoulli and pareto else Status.DEGRADED, tuple(refits)
        )

    def forget_modes(self) -> None:
        """Keep only the hyperparameters, because the stations or covariates have changed."""
        for stage in self._stages.values():
            stage.forget_mode()

    def export_state(self) -> State:
        return {name: stage.export_state() for name, stage in self._stages.items()}

    def restore_state(self, state: State) -> None:
        for name, stage in self._stages.items():
            stage.restore_state(state[name])


def affordable_slopes(speed: Floats) -> int:
    """Return how many slopes these (hours, stations) can fit; below zero, they fit nothing."""
    return (int((speed > 0).any(axis=1).sum()) - _FEWEST_HOURS) // _MORE_FOR_EACH_SLOPE


def _quantile_ahead(posterior: Posterior, design: Floats) -> Floats:
    """Return exp η, held near the range of the data: a covariate in a storm would explode it."""
    seen = posterior.model.observations
    limits = np.log([seen.min() / _FURTHEST_EXTRAPOLATION, seen.max() * _FURTHEST_EXTRAPOLATION])
    return np.exp(posterior.mean_ahead(design).clip(*limits))
