"""How large the guidance's errors are, and whether its feed has gone bad."""

from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Bools, Floats
from streamwind.models.online.learning.running_mean import RunningMean
from streamwind.models.online.learning.stateful import Stateful

# All tuned.
LIGHT_AIR = 4.0  # m/s. Errors grow as the root of the speed plus this.
USUAL_ERROR, USUAL_PRIOR_HOURS = 0.45, 6  # on that scale, before any has been seen
HALF_LIVES = np.array([[6.0], [36.0], [700.0]])  # hours
RECENT_PRIOR_HOURS = 2
SOUND_RATIO, BAD_RATIO = 1.5, 2.2
SUSPECT_TRUST = 0.5


@dataclass(frozen=True)
class GuidanceReport:
    """Each station's feed at an issue time. All is NaN for a station that has had no run."""

    raw_speed: Floats
    """(horizons, stations): the newest available run's own speed, or NaN where none covers."""
    age: Floats
    """Hours from the start of its newest available run to the issue time."""
    trust: Floats
    """From 1 for a feed that errs as it usually does, to 0 for one that is set aside."""

    @property
    def suspect(self) -> Bools:
        """Whether the feed seems to have gone bad."""
        return self.trust < SUSPECT_TRUST


def error_scale(speed: Floats) -> Floats:
    return np.sqrt(speed + LIGHT_AIR)


class ErrorMonitor(Stateful):
    """Compares the downscaled guidance's recent absolute errors with its usual ones."""

    def __init__(self, stations: int) -> None:
        self.errors = RunningMean((len(HALF_LIVES), stations), HALF_LIVES)

    def step(self, local: Floats, observed: Floats) -> tuple[Floats, Floats, Floats]:
        """The usual error on `error_scale`, the recent errors' ratios to it, and the trust."""
        self.errors.update(np.abs(observed - local) / error_scale(local))
        usual = self.errors.mean(USUAL_ERROR, USUAL_PRIOR_HOURS)[-1] + 0.02
        ratios = self.errors.mean(usual, RECENT_PRIOR_HOURS)[:-1] / usual
        return usual, ratios, np.interp(ratios[1], [SOUND_RATIO, BAD_RATIO], [1, 0])
