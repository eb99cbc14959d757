"""The paper's three stages: a threshold, how often it is exceeded, and by how much."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from streamwind.arrays import Floats
from streamwind.inla.latent.posterior import Outlook, Posterior
from streamwind.inla.problem import priors
from streamwind.inla.problem.effects import Effects, design_matrix
from streamwind.inla.problem.likelihoods import Bernoulli, Gamma, GeneralisedPareto, Likelihood
from streamwind.inla.problem.model import Field, LatentModel
from streamwind.models.base import ModelContext, Refit, Status
from streamwind.models.paper.parameters import Parameters
from streamwind.models.paper.settings import PaperSettings
from streamwind.models.paper.warm_start import UPKEEP, Stage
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
class StageFit:
    """What forecasts need of one stage's posterior."""

    outlook: Outlook
    hyperparameters: dict[str, float]
    response_range: tuple[float, float]

    @classmethod
    def of(cls, posterior: Posterior) -> "StageFit":
        seen = posterior.model.observations
        return cls(posterior.outlook(), posterior.hyperparameters(), (seen.min(), seen.max()))

    def quantile(self, design: Floats) -> Floats:
        """Return exp η, held near the data's range: a covariate in a storm would explode it."""
        least, greatest = self.response_range
        limits = np.log([least / _FURTHEST_EXTRAPOLATION, greatest * _FURTHEST_EXTRAPOLATION])
        return np.exp(self.outlook.mean(design).clip(*limits))


@dataclass(frozen=True)
class Fitted:
    """The fitted stages, small enough to send between processes every hour.

    Methods take one row of covariates for each hour ahead.
    """

    hour: int
    settings: PaperSettings
    gamma: StageFit
    tail: tuple[StageFit, StageFit] | None = None
    """The Bernoulli and the generalised Pareto."""

    def mean_speed(self, covariates: Floats) -> Floats:
        """Return the first stage's mean, κψ over the α-quantile of Gamma(κ, 1)."""
        shape = self.gamma.hyperparameters["shape"]
        threshold = self.gamma.quantile(self._design(len(covariates), covariates))
        return threshold * shape / special.gammaincinv(shape, self.settings.alpha)

    def parameters(self, horizons: int, covariates: Floats | None = None) -> Parameters:
        """Apply the links to the predictors' means: ψ = exp η, p = logistic η, φ = exp η."""
        design = self._design(horizons, covariates)
        shape, threshold = self.gamma.hyperparameters["shape"], self.gamma.quantile(design)
        if self.tail is None:
            return Parameters.with_prior_tail(shape, threshold, self.settings)
        bernoulli, pareto = self.tail
        return Parameters(
            shape=np.full_like(threshold, shape),
            threshold=threshold,
            exceedance_rate=special.expit(bernoulli.outlook.mean(design).clip(-12, 12)),
            typical_excess=pareto.quantile(design),
            tail_shape=np.full_like(threshold, pareto.hyperparameters["tail_shape"]),
        )

    def _design(self, horizons: int, covariates: Floats | None) -> Floats:
        return design_matrix(DAY, self.hour + np.arange(1, horizons + 1), covariates)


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
            for name in UPKEEP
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
        design = design_matrix(DAY, window.hour + np.arange(1 - len(speed), 1), window.covariates)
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
        fitted = Fitted(window.hour, self._settings, StageFit.of(gamma))
        if not self._tail or (excess > 0).sum() < needed:
            return Outcome(fitted, Status.OK, tuple(refits))
        bernoulli = run("bernoulli", np.heaviside(excess, 0))
        pareto = run("pareto", np.where(excess > 0, excess, np.nan))
        if bernoulli is None or pareto is None:
            return Outcome(fitted, Status.DEGRADED, tuple(refits))
        fitted = replace(fitted, tail=(StageFit.of(bernoulli), StageFit.of(pareto)))
        return Outcome(fitted, Status.OK, tuple(refits))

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
