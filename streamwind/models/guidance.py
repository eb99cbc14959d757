"""What a weather model foretells, and the forecast that it is to correct."""

from dataclasses import dataclass

from streamwind.arrays import Floats

AROUND = ("before", "after", "well_before", "well_after")
BIAS_HALF_LIVES = {"hours": 3.0, "day": 16.0, "days": 100.0}  # hours; tuned


@dataclass(frozen=True)
class Guidance:
    """The runs' wind, downscaled to each station, in m/s.

    Arrays have shape (horizons, stations) or (stations,). Only `speed` may hold NaN.
    """

    speed: Floats
    """NaN where no run covers the horizon."""
    around: Floats
    """One hour and two to three hours either side, less `speed`: (horizons, `AROUND`, stations)."""
    revision: Floats
    """How far the newest run lies above the one before."""
    spread: Floats
    """The log ratio of an ensemble's spread to its usual size."""
    heading: Floats
    """Where the wind will come from, as (horizons, east and north, stations)."""
    turn: Floats
    """How far the wind will have turned from now: 0 for not at all, 2 for right round."""
    gap: Floats
    """Hours to the nearest step that a run really gave."""
    age: Floats
    """The log ratio of the lead to what is usual at this horizon."""
    present: Floats
    """The wind foretold for this hour, or else for the first that is covered."""
    residuals: Floats
    """The reading less the guidance, in this hour and the last: (2, stations)."""
    bias: Floats
    """Its recent means, (`BIAS_HALF_LIVES`, stations)."""
    diurnal_bias: Floats
    """Its recent mean at each horizon's time of day."""
    error: Floats
    """The absolute error to expect of `speed`."""
    recent_errors: Floats
    """The log ratio of the last hours' and days' errors to the usual, (2, stations)."""
    soundness: Floats
    """From 1, to 0 for a feed whose errors have suddenly grown."""


@dataclass(frozen=True)
class Unguided:
    """A calibrated forecast from observations alone. The names are those of `Conditions`."""

    law: Floats
    """A `SplicedLaw`, stacked."""
    median: Floats
    variance: Floats
    recent_errors: Floats
    observed: Floats
    speed: Floats
    speed_variance: Floats
    mean_speed: Floats
    neighbour_weights: Floats
