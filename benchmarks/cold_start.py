"""`adaptive` with little to go on: its first week, and sites whose sensor is left out.

python -m benchmarks.cold_start
"""

from dataclasses import replace
from itertools import islice

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.support import load, report
from streamwind.models.base import ModelContext
from streamwind.models.history import History
from streamwind.models.online import Adaptive
from streamwind.predictive.quantile_levels import LEVELS, by_level
from streamwind.predictive.scores import crps

DATASETS = ("ireland_2017", "bpa_2014h2", "knmi_2012_2014")
WEEK, STARTS = 168, 12
HOURS, SILENT_FROM, FOLDS = 2000, 1000, 4


def laws(network, hours):
    model = Adaptive(ModelContext(network))
    history = History(len(network), model.memory)
    for hour in hours:
        history.append(hour)
        yield model.step(history).law


def first_week(network, hours) -> list[float]:
    """The median's absolute error over the last value's, at 1, 2 and 3 hours."""
    medians = np.array([law.ppf(np.array(0.5)) for law in laws(network, hours[:WEEK])])
    speed = np.array([hour.speed for hour in hours[: WEEK + 3]])
    ratios = []
    for h in (1, 2, 3):
        errors = np.abs([medians[:, h - 1], speed[:WEEK]] - speed[h : WEEK + h])
        ours, last = errors[:, np.isfinite(errors[1])].sum(axis=1)
        ratios.append(ours / last)
    return ratios


def left_out(network, hours, hidden, since: int):
    """One-hour scores of the `hidden` stations, whose readings end at the hour numbered `since`.

    Returns sums by station: of our CRPS, that of the nearest reporting station's forecast, the
    cases inside our 90% interval, those above our 99% quantile, and all cases.
    """

    def hide(hour):
        blank = {
            k: np.where(hidden, np.nan, getattr(hour, k)) for k in ("speed", "direction", "gust")
        }
        return replace(hour, **blank)

    nearest = np.where(hidden, np.inf, network.distances).argmin(axis=1)
    shown = hours[:since] + [hide(hour) for hour in hours[since:]]
    scores = []
    for law, then in islice(zip(laws(network, shown), hours[1:], strict=False), SILENT_FROM, None):
        quantiles = law.at(0, slice(None)).ppf(by_level(np.r_[LEVELS, 0.05, 0.95, 0.99], 1))
        table, (low, high, top), wind = quantiles[:-3], quantiles[-3:], then.speed
        inside = (low <= wind) & (wind <= high)
        scores.append(
            [crps(table, wind), crps(table[:, nearest], wind), inside, wind > top, wind >= 0]
        )
    return np.nansum(scores, axis=0)[:, hidden]


def measure(dataset: str) -> None:
    network, recorded = load(dataset)
    hours = list(recorded)
    starts = np.linspace(0, len(hours) - WEEK - 3, STARTS).astype(int)
    ratios = np.array([first_week(network, hours[start:]) for start in starts])
    print(f"\n{dataset}, first week from the first hour: {ratios[0].round(3)}")
    print(f"from {STARTS} starts, on average: {ratios.mean(axis=0).round(3)}")
    report("at worst", ratios.max(), at_most=1.05)

    folds = np.arange(len(network)) % FOLDS == np.arange(FOLDS)[:, None]
    for name, since in (("no sensor", 0), ("fallen silent", SILENT_FROM)):
        sums = np.hstack([left_out(network, hours[:HOURS], hidden, since) for hidden in folds])
        ours, nearest, inside, above, cases = sums.sum(axis=1)
        report(f"{name}: CRPS against the nearest station's forecast", ours / nearest, at_most=1)
        print(
            f"  better at {(sums[0] < sums[1]).sum()} of {(sums[4] > 0).sum()} stations;",
            f"90% interval covers {inside / cases:.1%}; 99% quantile exceeded {above / cases:.1%}",
        )


if __name__ == "__main__":
    with threadpool_limits(1):
        for name in DATASETS:
            measure(name)
