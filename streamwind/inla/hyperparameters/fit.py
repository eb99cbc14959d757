"""Fitting a model to a window that slides: each fit starts from where the last one ended."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from streamwind.arrays import Floats
from streamwind.inla.errors import breakdowns_as_fit_errors
from streamwind.inla.hyperparameters.optimise import climb, measure_curvature
from streamwind.inla.latent.laplace import Conditional, Laplace, approximate
from streamwind.inla.problem.model import LatentModel
from streamwind.inla.problem.priors import correlation_from

# Set by hand, trading a refit's time against its distance from a cold fit.
_COLD_TOLERANCE = 1e-4  # in log posterior, as the next
_WARM_TOLERANCE = 0.5  # the last step, which is not checked, is then under one posterior sd
_CURVATURE_LIFE = 96  # gradients, before the curvature is measured afresh
_ESCAPE_AFTER = 0.2  # of the window, before a θ in its prior's trap gets a cold fit


@dataclass(frozen=True)
class Start:
    """All that one fit hands to the next. Its fields' names are keys of the stored state."""

    theta: Floats
    curvature: Floats
    curvature_age: int
    """Gradients taken since the curvature was measured."""
    since_tuned: int
    """How far the window has moved since θ was last tuned."""
    since_cold: int
    """How far it has moved since the last cold fit."""
    field: Floats
    """The field's mode, of shape (times, nodes)."""
    coefficients: Floats
    sums_of_squares: Floats | None = None
    """The mode's, when θ was last tuned. Format 1 stored none."""
    covariance: Floats | None = None
    """The coefficients', as of then too."""

    def for_changed_model(self) -> "Start":
        """Keep the hyperparameters, due for tuning, and forget the latent mode."""
        return replace(self, coefficients=np.empty(0), sums_of_squares=None, covariance=None)


class Upkeep(NamedTuple):
    """How closely warm fits follow the data. By default θ is tuned in every one."""

    tolerance: float = 1e-3
    """Of the latent mode, in η."""
    longest_rest: float = 1
    """How far the window may move before θ is tuned."""
    change: float = 0
    """The change in a sum of squares, in its standard deviations, at which it is tuned sooner."""


ALWAYS = Upkeep()


class Fit(NamedTuple):
    """The approximation at the hyperparameters' mode, and how many steps θ took to get there."""

    mode: Laplace
    next_start: Start
    steps: int


def fit(
    model: LatentModel, start: Start | None = None, moved: int = 1, upkeep: Upkeep = ALWAYS
) -> Fit:
    """Fit the model, whose window ends `moved` steps later than that of `start`.

    With no start the fit is cold. The latent mode is always found anew, and θ when it has
    reason to move. Raises FitError if the numbers break down.
    """
    start = start and _aged(start, moved, model)
    with breakdowns_as_fit_errors():
        theta = start.theta if start else np.array([prior.start for prior in model.priors])
        latent = starting_latent(model, start, moved)
        covariance = start.covariance if start and _has_same_shape(start, model) else None
        mode = approximate(Conditional(model, theta), latent, None, upkeep.tolerance, covariance)
        if start and _may_rest(start, mode, upkeep):
            field, coefficients = model.split_latent(mode.latent)
            return Fit(mode, replace(start, field=field, coefficients=coefficients), 0)
        return _tune(mode, start, upkeep)


def starting_latent(model: LatentModel, start: Start | None = None, moved: int = 1) -> Floats:
    """Shift the last mode and extend it by the AR(1); with none that fits, start level."""
    times, nodes = model.field_shape
    field, coefficients = np.zeros((times, nodes)), np.zeros(model.effects.size)
    if start and _has_same_shape(start, model):
        last = len(start.field) - 1
        wanted = np.arange(1 - times, 1) + last + moved
        field = start.field.take(wanted, axis=0, mode="clip")
        (beyond,) = np.nonzero(wanted > last)
        correlation = correlation_from(model.split_theta(start.theta).correlation)
        field[beyond] *= correlation ** (wanted[beyond, None] - last)
        coefficients[:] = start.coefficients
    else:
        coefficients[0] = model.likelihood.level(model.observations)
    if model.field.sums_to_zero:
        coefficients[0] += field.mean()
        field -= field.mean()
    return np.concatenate([field.ravel(), coefficients])


def _has_same_shape(start: Start, model: LatentModel) -> bool:
    shape = start.field.shape[1], len(start.coefficients)
    return shape == (model.field_shape[1], model.effects.size)


def _aged(start: Start, moved: int, model: LatentModel) -> Start | None:
    """Return the start as of now, or None if it is time for θ to try to leave a prior's trap."""
    since_cold = start.since_cold + moved
    trapped = any(
        t > prior.trap for t, prior in zip(start.theta.tolist(), model.priors, strict=True)
    )
    if trapped and since_cold >= _ESCAPE_AFTER * len(model.response):
        return None
    return replace(start, since_tuned=start.since_tuned + moved, since_cold=since_cold)


def _may_rest(start: Start, mode: Laplace, upkeep: Upkeep) -> bool:
    """Say whether the data bear on θ much as they did when it was tuned, not long ago."""
    then = start.sums_of_squares
    if then is None or start.since_tuned >= upkeep.longest_rest:
        return False
    deviations = np.sqrt(2 * np.maximum(then, 1))  # as of a χ² variable
    return bool((np.abs(mode.sums_of_squares() - then) < upkeep.change * deviations).all())


def _tune(laplace: Laplace, start: Start | None, upkeep: Upkeep) -> Fit:
    """Climb with the curvature kept, unless there is none or it has grown old."""
    if start and start.curvature_age < _CURVATURE_LIFE:
        curvature, age = start.curvature, start.curvature_age
    else:
        curvature, age = measure_curvature(laplace), 0
    summit = climb(laplace, curvature, _WARM_TOLERANCE if start else _COLD_TOLERANCE)
    mode = summit.laplace.moved_to(summit.laplace.theta + summit.next_step, upkeep.tolerance)
    field, coefficients = mode.model.split_latent(mode.latent)
    next_start = Start(
        theta=mode.theta,
        curvature=summit.curvature,
        curvature_age=age + summit.steps + 1,
        since_tuned=0,
        since_cold=start.since_cold if start else 0,
        field=field,
        coefficients=coefficients,
        sums_of_squares=mode.sums_of_squares(),
        covariance=summit.laplace.system.coefficient_covariance.copy(),
    )
    return Fit(mode, next_start, summit.steps)
