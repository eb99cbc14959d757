"""Pickles this release's forecasters, for every later release to open.

    python -m tests.plugin.stored_pickles

Run it once for each release, and never change the files of earlier ones.
"""

import lzma
import pickle
from pathlib import Path

from streamwind import NetworkForecaster, SimulatedStorm, SplicedForecaster, __version__

FOLDER = Path(__file__).parent / "stored"
HOURS = 60


def wind(stations):
    """The hours that were learned, and the one after."""
    return list(SimulatedStorm(stations, HOURS + 1))


def guidance(stations):
    """The next two hours' `xs`. Only the network of three has any."""
    return [{"guidance": 14.0}, {"guidance": 17.0}] if stations == 3 else None


def main():
    pair = NetworkForecaster(SimulatedStorm(2).stations, model="spde", horizon=2, seed=7)
    forecasters = {1: SplicedForecaster(horizon=3), 2: pair, 3: NetworkForecaster(horizon=2)}
    for stations, forecaster in forecasters.items():
        for x, y in wind(stations)[:HOURS]:
            if xs := guidance(stations):
                forecaster.forecast(2, xs)
                x["ten_minute_speeds"] = {station: [0.9 * v, 1.1 * v] for station, v in y.items()}
            forecaster.learn_one(y, x)
    medians = {n: forecaster.forecast(2, guidance(n)) for n, forecaster in forecasters.items()}
    FOLDER.mkdir(exist_ok=True)
    stored = lzma.compress(pickle.dumps((forecasters, medians)))
    (FOLDER / f"{__version__}.pickle.xz").write_bytes(stored)


if __name__ == "__main__":
    main()
