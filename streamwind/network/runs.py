"""What a weather model expects at one station."""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from streamwind.arrays import Floats, Ints
from streamwind.network.readings import Reading

# Sixteen days, as far as GFS runs. That many hourly steps, with every digit, just fit a record.
LONGEST_LEAD_HOURS = 384
MOST_STEPS = LONGEST_LEAD_HOURS + 1


@dataclass(frozen=True, eq=False)
class Run:
    """One run of a weather model at one station. Times are seconds since 1970, in UTC.

    The run starts at `run_time`, and no forecast may use it before `available_time`. The arrays
    have shape (steps,): the wind at each of `times`, in m/s and degrees, with NaN for what the
    run does not give. `spread` is an ensemble's standard deviation of the speed.
    """

    station: str
    run_time: int
    available_time: int
    times: Ints
    speed: Floats
    direction: Floats
    gust: Floats
    spread: Floats


def known_at(record: Reading | Run) -> int:
    """In seconds since 1970."""
    return record.available_time if isinstance(record, Run) else 60 * record.end


def in_order_known(readings: Iterable[Reading], runs: Iterable[Run]) -> Iterator[Reading | Run]:
    """Merge two series that are each in that order. At a tie, the run comes first."""
    series: tuple[Iterable[Reading | Run], ...] = runs, readings
    return heapq.merge(*series, key=known_at)
