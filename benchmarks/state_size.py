"""How many bytes of state the service writes. No broker is needed.

python -m benchmarks.state_size
"""

import json
from itertools import groupby

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.support import report
from streamwind.datasets.storm import START, simulate
from streamwind.datasets.towers import TOWERS
from streamwind.engine.settings import EngineSettings
from streamwind.hours import iso_minute
from streamwind.network import Network
from streamwind.network.readings import Reading, hourly_records
from streamwind.service.kafka.state_store import StateStore, network_keys
from streamwind.service.stream import NetworkStream, Uncommitted

NETWORK = Network("columbia", TOWERS[:10])
WARM_UP, MEASURED = 400, 72  # hours


def written(stream: NetworkStream, store: StateStore, readings: list[Reading]) -> tuple[int, bool]:
    """The bytes of one commit of these readings, and whether an hour closed in it."""
    now = 60.0 * readings[-1].end
    for reading in readings:
        stream.take(reading, {"value": encoded(reading)}, now)
    while stream.close_next(now + 1, caught_up=True):
        pass
    small, large = network_keys(NETWORK.name)
    records, closed = store.put(small, stream.export_state()), stream.uncommitted.learned
    records += store.put(large, stream.engine.export_state()) if closed else []
    stream.uncommitted = Uncommitted()
    return sum(len(record.key) + len(record.value or b"") for record in records), closed


def encoded(reading: Reading) -> str:
    record = {"station": NETWORK.ids[reading.station], "time": iso_minute(reading.end)}
    return json.dumps(record | {"speed": reading.wind[0], "minutes": reading.minutes})


def main() -> None:
    stream, store = NetworkStream(NETWORK, EngineSettings(samples=0), 600, 0), StateStore("", 0)
    hours = list(simulate(NETWORK, WARM_UP + MEASURED))
    stream.warm_up(hourly_records(hours[:WARM_UP]), 3600.0 * (START + WARM_UP))
    by_hour = groupby(hourly_records(hours[WARM_UP:]), lambda reading: reading.end)
    total = sum(written(stream, store, list(readings))[0] for _, readings in by_hour)
    report("kB for each station-hour", total / 1000 / MEASURED / len(NETWORK), at_most=40)

    rng, end = np.random.default_rng(0), 60 * hours[-1].hour
    for together in (len(NETWORK), 1):
        state = sent = 0
        for minute in range(300):
            end += 1
            speeds = rng.gamma(60, 0.15, len(NETWORK)).round(2).tolist()
            readings = [Reading(s, end, 1, (speed, None, None)) for s, speed in enumerate(speeds)]
            for first in range(0, len(readings), together):
                size, closed = written(stream, store, batch := readings[first : first + together])
                if minute >= 180 and not closed:
                    state, sent = state + size, sent + sum(len(encoded(r)) for r in batch)
        what = f"Between hours, over the input's bytes, with {together} in a commit"
        report(what, state / sent, at_most=20)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
