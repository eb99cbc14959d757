"""A worker's memory over a simulated year, month by month."""

from itertools import islice

from simulators.drill import Drill, main
from simulators.rig import Topics, Worker, observations, write_config
from streamwind.datasets.storm import simulate
from streamwind.datasets.towers import TOWERS
from streamwind.network import Network

NETWORK = Network("gorge", [tower for tower in TOWERS if tower.side == "west"][:4])
MONTHS = 12


def run(drill: Drill) -> None:
    hours = 4 if drill.short else 730  # to a month
    wind = simulate(NETWORK, MONTHS * hours, drill.seed)
    monthly, memory = hours * len(NETWORK) * len(drill.models), []
    with (
        Topics(drill.broker.address) as topics,
        Worker(
            write_config(drill.folder, topics, [NETWORK], models=drill.models, samples=10)
        ) as worker,
    ):
        for month in range(1, MONTHS + 1):
            topics.send(observations(NETWORK, islice(wind, hours)))
            topics.await_forecasts(month * monthly)
            memory.append(worker.megabytes())

    drill.expect("different forecasts", len(topics.forecasts), MONTHS * monthly)
    drill.note(f"memory after each month, in MB: {' '.join(f'{m:.0f}' for m in memory)}")
    growth = max(memory[-3:]) / max(memory[:3]) - 1
    drill.target(f"the last quarter against the first: {growth:+.1%}", "under 5%", growth < 0.05)


if __name__ == "__main__":
    main(run, __doc__)
