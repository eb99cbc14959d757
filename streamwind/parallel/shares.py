"""Which process takes which parts."""

import math
import os
from collections.abc import Sequence
from pathlib import Path

CPU_QUOTA = Path("/sys/fs/cgroup/cpu.max")


def default_jobs() -> int:
    """One more process than cores, because parts seldom divide evenly among them."""
    cores = usable_cores()
    return cores + (cores > 1)


def usable_cores() -> int:
    """A container sees all of its host's cores, so its quota counts too."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    try:
        quota, period = map(int, CPU_QUOTA.read_text().split())
    except (OSError, ValueError):
        return cores or 1
    return min(cores or 1, math.ceil(quota / period))


def share_out(costs: Sequence[float], parents_cost: float, jobs: int) -> list[list[int]]:
    """The parts for each child, by index. The parent has its own cost, and keeps the rest.

    The costliest goes first, to whoever has least. More children than it takes to keep up with
    the parent would only wait.
    """
    children = min(jobs - 1, math.ceil(sum(costs) / parents_cost))
    loads = [parents_cost] + [0.0] * children
    shares: list[list[int]] = [[] for _ in loads]
    for part in sorted(range(len(costs)), key=lambda part: -costs[part]):
        least = loads.index(min(loads))
        loads[least] += costs[part]
        shares[least].append(part)
    return [sorted(share) for share in shares[1:] if share]
