"""How large the guidance's errors are, and whether its feed has gone bad."""

from dataclasses import dataclass

import numpy as np

from streamwind.arrays import Bools, Floats
from streamwind.models.online.learning.running_mean import RunningMean
from streamwind.models.online.learning.small_arrays import or_zero
from streamwind.models.online.learning.stateful import Stateful
from streamwind.models.persistence import USUAL_SPEED

# All set by hand, so that sound feeds at three sites pass, and the same feeds fail once spoiled.
LIGHT_AIR = 4.0  # m/s. Errors grow as the root of the speed plus this.
FIRST_ERRORS, FIRST_HOURS = np.array([[0.45], [0.8]]), 6  # on that scale: guidance's, the mean's
LEAST_ERROR = 0.02
USUAL_HALF_LIFE, RECENT_HALF_LIVES = 700, np.array([[6.0], [36.0], [120.0]])  # hours
RECENT_PRIOR_HOURS = 2
LARGEST_USUAL_RATIO, LARGEST_RECENT_RATIO = 4, 10  # the most that one error counts for
SETTLED_HOURS = 300  # of errors, after which their usual size is known
BEST_GROWTH = 1.1 ** (1 / 720)  # an hour: a worse feed becomes the standard by a tenth a month
CHANGED_AFTER = 96  # hours of being set aside, after which a feed is learned afresh

# Each test's values at which confidence begins to fall, and at which it is gone.
HOUR_RATIO = 7, 12  # this hour's error over the usual
HOURS_RATIO = 3, 5  # the last hours'
EVIDENCE = 15, 45  # the cumulative sum, which stops at the latter
WEEK_RATIO = 1.4, 2  # the last week's over the best that the feed has kept up
SHARE_OF_MEANS = 0.9, 1  # the usual error over that of the station's mean speed
SUSPECT_TRUST = 0.5


@dataclass(frozen=True)
class GuidanceReport:
    """Each station's feed at an issue time. All is NaN for a station that has had no run."""

    raw_speed: Floats
    """(horizons, stations): the newest available run's own speed, or NaN where none covers."""
    age: Floats
    """Hours from the start of its newest available run to the issue time."""
    trust: Floats
    """From 1 for a feed that errs as it used to, to 0 for one that has gone bad."""

    @property
    def suspect(self) -> Bools:
        """Whether the feed seems to have gone bad."""
        return self.trust < SUSPECT_TRUST


@dataclass(frozen=True)
class Errors:
    """Of each station's downscaled guidance."""

    usual: Floats
    """The mean absolute error, in units of `error_scale`."""
    ratios: Floats
    """Of the last hours' and the last days' errors to that: (2, stations)."""
    soundness: Floats
    """From 1 to 0, as what was learned of the feed ceases to hold."""
    trust: Floats
    """The same, but it stays low after the forecasts have adapted to a worse feed."""
    changed: Bools
    """Where the feed has been unsound for so long that it should now be learned afresh."""


def error_scale(speed: Floats) -> Floats:
    return np.sqrt(speed + LIGHT_AIR)


def _passed(value: Floats, limits: tuple[float, float]) -> Floats:
    return np.interp(value, limits, [1, 0])


class ErrorMonitor(Stateful):
    """Tests the guidance's errors against its own past, and against the station's mean speed."""

    stored = ("best", "evidence", "hours_set_aside")

    def __init__(self, stations: int) -> None:
        self.speed = RunningMean((1, stations), USUAL_HALF_LIFE)
        self.usual = RunningMean((len(FIRST_ERRORS), stations), USUAL_HALF_LIFE)
        self.recent = RunningMean((len(RECENT_HALF_LIVES), stations), RECENT_HALF_LIVES)
        self.best = np.full((1, stations), np.inf)
        self.evidence = np.zeros((1, stations))
        self.hours_set_aside = np.zeros((1, stations))

    def step(self, local: Floats, observed: Floats) -> Errors:
        forecasts = np.array([local, self.speed.mean(USUAL_SPEED, 1)[0] + 0 * local])
        self.speed.update(observed)
        scales, usual = (
            error_scale(forecasts),
            self.usual.mean(FIRST_ERRORS, FIRST_HOURS) + LEAST_ERROR,
        )
        sizes = np.abs(observed - forecasts) / scales / usual
        self.usual.update(usual * np.minimum(sizes, LARGEST_USUAL_RATIO))
        self.recent.update(usual[0] * np.minimum(sizes[0], LARGEST_RECENT_RATIO))
        self._weigh(np.minimum(sizes, LARGEST_RECENT_RATIO), scales * usual)
        settled = self.usual.count[0] > SETTLED_HOURS
        self.best = np.minimum(self.best * BEST_GROWTH, np.where(settled, usual[0], np.inf))

        recent = self.recent.mean(usual[0], RECENT_PRIOR_HOURS)
        ratios = recent[:2] / usual[0]
        sound = np.minimum(_passed(ratios[0], HOURS_RATIO), _passed(self.evidence[0], EVIDENCE))
        as_before = _passed(recent[2] / self.best[0], WEEK_RATIO)
        informative = _passed(settled * usual[0] / usual[1], SHARE_OF_MEANS)
        trust = np.minimum(sound, np.minimum(as_before, informative))
        # One wild hour is no news for an operator, but a run in the wrong unit must raise no alert.
        soundness = np.minimum(sound, _passed(or_zero(sizes[0]), HOUR_RATIO))
        return Errors(
            usual[0], ratios, soundness, trust, self._changed(sound, np.isfinite(sizes[0]))
        )

    def _weigh(self, sizes: Floats, expected: Floats) -> None:
        """Page's cumulative sum of the log likelihood ratio of the mean speed to the guidance.

        Each is the centre of a Laplace law, whose −log density is log(2 expected) + size.
        """
        guidance, mean = np.log(expected) + sizes
        self.evidence = np.clip(self.evidence + or_zero(guidance - mean), 0, EVIDENCE[1])

    def _changed(self, sound: Floats, verified: Bools) -> Bools:
        self.hours_set_aside = (self.hours_set_aside + verified) * (sound < SUSPECT_TRUST)
        changed: Bools = self.hours_set_aside[0] >= CHANGED_AFTER
        if changed.any():
            self.usual.forget(changed)
            self.hours_set_aside[:, changed] = 0
        return changed
