"""How large the guidance's errors are, and whether its feed has gone bad."""

from dataclasses import dataclass
from typing import NamedTuple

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
SETTLED_HOURS = 200  # of errors, after which their usual size is known
BEST_GROWTH = 1.1 ** (1 / 720)  # an hour: a worse feed becomes the standard by a tenth a month
CHANGED_AFTER = 96  # hours of being set aside, after which a feed is learned afresh

# Each test's values at which confidence begins to fall, and at which it is gone.
HOUR_RATIO = 10, 16  # this hour's excess of the guidance, over the usual error
HOURS_RATIO = 4, 6  # the last hours'
EVIDENCE = 30, 60  # the cumulative sum, which stops at the latter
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


class Verdict(NamedTuple):
    """On each station's downscaled guidance."""

    usual_error: Floats
    """The mean absolute error, in units of `error_scale`."""
    hours_ratio: Floats
    """Of the last hours' errors to that."""
    days_ratio: Floats
    soundness: Floats
    """From 1 to 0: how far forecasts may lean on what was learned of the feed."""
    case_weight: Floats
    """Low during a fault, so that one which soon passes leaves no trace."""
    trust: Floats
    """For the report. It stays low after the forecasts have adapted to a worse feed."""


def error_scale(speed: Floats) -> Floats:
    return np.sqrt(speed + LIGHT_AIR)


def _passed(value: Floats, limits: tuple[float, float]) -> Floats:
    return np.interp(value, limits, [1, 0])


class ErrorMonitor(Stateful):
    """Tests the guidance's errors against its own past, and against the station's mean speed."""

    stored = ("best", "evidence", "hours_set_aside", "verdict")

    def __init__(self, stations: int) -> None:
        self.speed = RunningMean((1, stations), USUAL_HALF_LIFE)
        self.usual = RunningMean((len(FIRST_ERRORS), stations), USUAL_HALF_LIFE)
        self.recent = RunningMean((len(RECENT_HALF_LIVES), stations), RECENT_HALF_LIVES)
        self.best = np.full((1, stations), np.inf)
        self.evidence = np.zeros((1, stations))
        self.hours_set_aside = np.zeros((1, stations))
        self.verdict = np.ones((len(Verdict._fields), stations))
        self.verdict[0] = FIRST_ERRORS[0]

    @property
    def latest(self) -> Verdict:
        return Verdict(*self.verdict)

    def step(self, local: Floats, observed: Floats) -> Bools:
        """Judge an hour. Returns where the feed has changed for good, and is to be relearned."""
        forecasts = np.array([local, self.speed.mean(USUAL_SPEED, 1)[0] + 0 * local])
        usual = self.usual.mean(FIRST_ERRORS, FIRST_HOURS) + LEAST_ERROR
        expected, errors = usual * error_scale(forecasts), np.abs(observed - forecasts)
        sizes = np.minimum(errors / expected, LARGEST_RECENT_RATIO)
        self.speed.update(observed)
        self.usual.update(usual * np.minimum(sizes, LARGEST_USUAL_RATIO))
        self.recent.update(usual[0] * sizes[0])
        self._weigh(sizes, expected)
        settled = self.usual.count[0] > SETTLED_HOURS
        self.best = np.minimum(self.best * BEST_GROWTH, np.where(settled, usual[0], np.inf))

        hours, days, week = self.recent.mean(usual[0], RECENT_PRIOR_HOURS) / usual[0]
        unchanged = np.minimum(_passed(hours, HOURS_RATIO), _passed(self.evidence[0], EVIDENCE))
        sound = np.minimum(unchanged, _passed(settled * usual[0] / usual[1], SHARE_OF_MEANS))
        trust = np.minimum(sound, _passed(week * usual[0] / self.best[0], WEEK_RATIO))
        # One wild hour is no news for an operator, but a run in the wrong unit must raise no alert.
        wild = or_zero((local - observed) / usual[0] / error_scale(observed))
        soundness = np.minimum(sound, _passed(wild, HOUR_RATIO))
        weight = np.where(settled, unchanged, 1)
        self.verdict = np.array(Verdict(usual[0], hours, days, soundness, weight, trust))
        return self._changed(weight < SUSPECT_TRUST, np.isfinite(sizes[0]))

    def _weigh(self, sizes: Floats, expected: Floats) -> None:
        """Page's cumulative sum of the log likelihood ratio of the mean speed to the guidance.

        Each is the centre of a Laplace law, whose −log density is log(2 expected) + size.
        """
        guidance, mean = np.log(expected) + sizes
        self.evidence = np.clip(self.evidence + or_zero(guidance - mean), 0, EVIDENCE[1])

    def _changed(self, set_aside: Bools, verified: Bools) -> Bools:
        self.hours_set_aside = (self.hours_set_aside + verified) * set_aside
        changed: Bools = self.hours_set_aside[0] >= CHANGED_AFTER
        if changed.any():
            self.usual.forget(changed)
        return changed
