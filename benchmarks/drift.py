"""How far forecasts have drifted from a cold fit's after a thousand warm hours.

    python -m benchmarks.drift

An hour's drift is its largest relative difference, over all stations, horizons and default
quantiles.
"""

from itertools import islice

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.support import load, report
from streamwind.engine.settings import EngineSettings
from streamwind.hours import iso
from streamwind.models.base import ModelContext
from streamwind.models.history import History
from streamwind.models.paper.settings import PaperSettings
from streamwind.models.registry import MODELS
from streamwind.predictive.quantile_levels import by_level

WARM_HOURS = 1000
COMPARED_HOURS = 550
# Strides share no factor with the day or with the hours between tunings.
STRIDES = {"spde:paper": 7, "offsite:paper": 11}
LEVELS = by_level(np.array(EngineSettings().quantiles), 2)


def differences(name, network, hours):
    """By hour, the relative differences between the warm model's quantiles and a new one's."""
    context = ModelContext(network)
    model = MODELS[name](context, PaperSettings())
    history = History(len(network), model.memory)
    found = {}
    for age, readings in enumerate(islice(hours, WARM_HOURS + COMPARED_HOURS)):
        history.append(readings)
        warm = model.step(history).law
        if age >= WARM_HOURS and age % STRIDES[name] == 0:
            cold = MODELS[name](context, PaperSettings()).step(history).law
            found[history.hour] = np.abs(warm.ppf(LEVELS) / cold.ppf(LEVELS) - 1)
    return found


def main():
    network, hours = load("bpa_2014h2")
    for name in STRIDES:
        found = differences(name, network, hours)
        drift = {hour: 100 * each.max() for hour, each in found.items()}
        worst = max(drift, key=drift.get)
        print(f"{name}, {len(drift)} hours compared")
        report("  drift at the median hour, %", np.median(list(drift.values())), at_most=2)
        print(f"  at the worst hour, {iso(worst)}: {drift[worst]:.1f}%")
        print(f"  the median quantile differs by {100 * np.median(list(found.values())):.2f}%")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
