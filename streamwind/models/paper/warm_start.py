"""One stage's fit, carried from hour to hour."""

import logging
import time

from streamwind.hours import iso
from streamwind.inla.errors import FitError
from streamwind.inla.hyperparameters.fit import Start, Upkeep, fit
from streamwind.inla.hyperparameters.integrate import integrate
from streamwind.inla.latent.posterior import Posterior
from streamwind.inla.problem.model import LatentModel
from streamwind.models.base import Refit
from streamwind.state import State

log = logging.getLogger(__name__)

# For a window of five days. Tuned for the least time within `benchmarks.drift`'s limit. The few
# exceedances move the tail's stages slowly, and errors in those matter less.
UPKEEP = {
    "gamma": Upkeep(tolerance=0.01, longest_rest=4, change=0.5),
    "bernoulli": Upkeep(tolerance=0.03, longest_rest=16, change=1),
    "pareto": Upkeep(tolerance=0.03, longest_rest=16, change=1),
}
LONGEST_STRETCH = 1.25  # of those rests, in a longer window


class Stage:
    """Refits from the previous mode, and cold if there is none or that fails."""

    def __init__(self, name: str, part: str, network: str, integrated: bool) -> None:
        self._name, self._part, self._network, self._integrated = name, part, network, integrated
        self._start: Start | None = None
        self._hour = 0

    def refit(self, model: LatentModel, hour: int) -> tuple[Posterior | None, Refit]:
        """Fit a window that ends at `hour`. The posterior is None if even a cold fit fails."""
        began = time.perf_counter()
        warm = self._start if hour - self._hour < len(model.response) else None
        moved, self._hour, self._start = hour - self._hour, hour, None
        # A longer window changes more slowly, but one wild hour can still move its mode.
        upkeep, stretch = UPKEEP[self._name], min(len(model.response) / 120, LONGEST_STRETCH)
        upkeep = upkeep._replace(longest_rest=stretch * upkeep.longest_rest)
        for attempt, start in enumerate([warm, None] if warm else [None]):
            try:
                mode, next_start, steps = fit(model, start, moved, upkeep)
                posterior = integrate(mode) if self._integrated else Posterior.at_mode(mode)
            except FitError as error:
                self._log_failure(error, was_warm=start is not None)
                continue
            self._start = next_start
            seconds, means = time.perf_counter() - began, posterior.hyperparameters()
            return posterior, Refit(self._part, self._name, seconds, steps, attempt > 0, means)
        return None, Refit(self._part, self._name, time.perf_counter() - began, fell_back=True)

    def forget_mode(self) -> None:
        """Keep only the hyperparameters, because the stations or covariates have changed."""
        self._start = self._start and self._start.for_changed_model()

    def export_state(self) -> State:
        return {"hour": self._hour, "start": self._start and dict(vars(self._start))}

    def restore_state(self, state: State) -> None:
        self._hour, self._start = state["hour"], state["start"] and Start(**state["start"])

    def _log_failure(self, error: FitError, was_warm: bool) -> None:
        remedy = "starting again from cold" if was_warm else "a simpler estimate stands in"
        log.warning(
            "the %s stage failed for %s of network %s at %s (%s); %s",
            *(self._name, self._part, self._network, iso(self._hour), error, remedy),
        )
