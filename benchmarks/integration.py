"""What integrating over the hyperparameters changes, against plugging in their mode.

    python -m benchmarks.integration

Both forecast the Columbia towers one hour ahead, at a sample of October to December 2014.
"""

import time
from itertools import pairwise

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.support import load
from streamwind.hours import iso
from streamwind.models.base import ModelContext, Status
from streamwind.models.history import History
from streamwind.models.paper.settings import PaperSettings
from streamwind.models.registry import MODELS
from streamwind.predictive import scores
from streamwind.predictive.quantile_levels import LEVELS, by_level

FIRST = np.datetime64("2014-10", "h").astype(int)
STRIDES = {"spde:paper": 17, "offsite:paper": 61}
SHOWN = np.array([0.05, 0.5, 0.95, 0.99])


def forecasts(name, integration, network, hours):
    """Quantiles an hour ahead at LEVELS and at SHOWN, what came to pass, and seconds a refit."""
    model = MODELS[name](ModelContext(network), PaperSettings(integration=integration))
    history = History(len(network), model.memory)
    laws, observed, began = [], [], time.process_time()
    for readings, following in pairwise(hours):
        history.append(readings)
        if readings.hour >= FIRST and readings.hour % STRIDES[name] == 0:
            prediction = model.step(history)
            if (prediction.status != Status.OK).any():
                print(f"{name}, {integration}: a fit fell back at {iso(history.hour)}")
            laws.append(prediction.law)
            observed.append(following.speed)
    seconds = (time.process_time() - began) / len(laws)
    grid, shown = (
        np.stack([law.ppf(by_level(levels, 2))[:, 0] for law in laws], axis=1)
        for levels in (LEVELS, SHOWN)
    )
    return grid, shown, np.array(observed), seconds


def main():
    network, hours = load("bpa_2014h2")
    for name in STRIDES:
        quantiles = []
        for integration in ("mode", "ccd"):
            grid, shown, observed, seconds = forecasts(name, integration, network, hours)
            quantiles.append(shown)
            covered = np.mean((shown[0] <= observed) & (observed <= shown[2]))
            print(
                f"{name}, {integration}: {observed.size} cases, "
                f"CRPS {scores.crps(grid, observed).mean():.4f}, 90% covers {covered:.1%}, "
                f"99% quantile exceeded {np.mean(observed > shown[3]):.1%}, "
                f"{1e3 * seconds:.0f} ms a refit"
            )
        change = 100 * np.abs(quantiles[1] / quantiles[0] - 1).reshape(len(SHOWN), -1)
        for level, each in zip(SHOWN, change, strict=True):
            print(f"  quantile {level} moves by {np.median(each):.2f}%, at most {each.max():.1f}%")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
