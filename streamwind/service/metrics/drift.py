"""Lasting changes in a model's skill, found by River's ADWIN."""

import numpy as np
from river.drift import ADWIN

from streamwind.arrays import Floats

DIRECTIONS = ("worse", "better")

# ADWIN's bound has a term for values that span 0 to 1, which would drown shares that move by
# hundredths. At this scale their own variance decides.
SCALE = 20.0
# In hours, set by hand: three checks a day, and a whole daily cycle on each side of a change.
CHECK_EVERY, SHORTEST_WINDOW = 8, 24


class SkillDrift:
    """Watches CRPS(model) / (CRPS(model) + CRPS(persistence)) at one hour ahead.

    A storm raises both scores and leaves the share alone. Longer horizons overlap from hour to
    hour, which ADWIN would mistake for evidence.
    """

    def __init__(self) -> None:
        self._detector = ADWIN(clock=CHECK_EVERY, min_window_length=SHORTEST_WINDOW)

    def update(self, crps: Floats, baseline: Floats) -> str | None:
        """Take an hour's scores by station, and give the direction of a drift that it reveals."""
        both = np.isfinite(crps + baseline)
        own, total = crps[both].sum(), (crps + baseline)[both].sum()
        if total <= 0:
            return None
        before = self._detector.estimation
        self._detector.update(float(SCALE * own / total))
        if not self._detector.drift_detected:
            return None
        return "worse" if self._detector.estimation > before else "better"
