"""Fitting a model to a window that slides: each fit starts from where the last one ended."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from streamwind.arrays import Floats
from streamwind.inla.errors import FitError
from streamwind.inla.laplace import Conditional, Laplace, approximate
from streamwind.inla.model import LatentModel
from streamwind.inla.optimise import climb, measure_curvature
from streamwind.inla.priors import correlation_from

_COLD_TOLERANCE = 1e-4
_WARM_TOLERANCE = 0.2  # θ is then within 0.63 posterior standard deviations of its mode
_TUNINGS_PER_WINDOW = 120
_CURVATURE_LIFE = 96  # gradients


@dataclass(frozen=True)
class Start:
    """All that one fit hands to the next."""

    theta: Floats
    curvature: Floats
    curvature_age: int
    """Gradients taken since the curvature was measured."""
    untuned: int
    """How far the window has moved since θ was last tuned."""
    field: Floats
    """The field's mode, of shape (times, nodes)."""
    coefficients: Floats

    def for_changed_model(self) -> "Start":
        """Keep the hyperparameters, due for tuning, and forget the latent mode."""
        return replace(self, untuned=len(self.field), coefficients=np.empty(0))


class Fit(NamedTuple):
    """The approximation at the hyperparameters' mode, and how many steps θ took to get there."""

    mode: Laplace
    next_start: Start
    steps: int


def fit(model: LatentModel, start: Start | None = None, moved: int = 1) -> Fit:
    """Fit the model, whose window ends `moved` steps later than that of `start`.

    With no start the fit is cold. Raises FitError if the numbers break down.
    """
    try:
        with np.errstate(all="ignore"):
            theta = start.theta if start else np.array([prior.start for prior in model.priors])
            mode = approximate(Conditional(model, theta), starting_latent(model, start, moved))
            if start and (start.untuned + moved) * _TUNINGS_PER_WINDOW < len(model.response):
                return Fit(mode, _handed_on(mode, start, moved), 0)
            return _tune(mode, start)
    except (OverflowError, np.linalg.LinAlgError) as error:
        raise FitError(str(error)) from error


def starting_latent(model: LatentModel, start: Start | None = None, moved: int = 1) -> Floats:
    """Shift the last mode and extend it by the AR(1); with none that fits, start level."""
    times, nodes = model.field_shape
    field, coefficients = np.zeros((times, nodes)), np.zeros(model.effects.size)
    if start and start.field.shape[1] == nodes and start.coefficients.shape == coefficients.shape:
        last = len(start.field) - 1
        wanted = np.arange(1 - times, 1) + last + moved
        nearest = wanted.clip(0, last)
        correlation = correlation_from(model.split_theta(start.theta).correlation)
        field[:] = start.field[nearest] * correlation ** np.abs(wanted - nearest)[:, None]
        coefficients[:] = start.coefficients
    else:
        coefficients[0] = model.likelihood.level(model.observations)
    if model.field.sums_to_zero:
        coefficients[0] += field.mean()
        field -= field.mean()
    return np.concatenate([field.ravel(), coefficients])


def _handed_on(mode: Laplace, start: Start, moved: int) -> Start:
    field, coefficients = mode.model.split_latent(mode.latent)
    return replace(start, untuned=start.untuned + moved, field=field, coefficients=coefficients)


def _tune(laplace: Laplace, start: Start | None) -> Fit:
    """Climb with the curvature kept, and measure that afresh once it has grown old."""
    if start:
        curvature, age, tolerance = start.curvature, start.curvature_age, _WARM_TOLERANCE
    else:
        curvature, age, tolerance = measure_curvature(laplace), _CURVATURE_LIFE, _COLD_TOLERANCE
    summit = climb(laplace, curvature, tolerance)
    steps = summit.steps
    age += steps + 1
    if age > _CURVATURE_LIFE:
        summit = climb(summit.laplace, measure_curvature(summit.laplace), tolerance)
        steps, age = steps + summit.steps, 0
    mode = summit.laplace
    # The next fit must find a new latent mode anyway, so it takes the step that is left for free.
    theta = mode.theta + summit.next_step
    field, coefficients = mode.model.split_latent(mode.latent)
    return Fit(mode, Start(theta, summit.curvature, age, 0, field, coefficients), steps)
