"""How soon a worker with default settings recovers, on three brokers with Kafka's own time-outs."""

import time
from functools import partial

from kafka.protocol.metadata import CoordinatorType

from simulators.cluster import IMPATIENT, STOCK, Cluster
from simulators.crashes.feed import HourlyFeed
from simulators.drill import Drill, main
from simulators.rig import Topics, Worker, wait_for

TARGET_SECONDS = 15


def run(drill: Drill) -> None:
    cluster = drill.broker
    environment = {"STREAMWIND_KAFKA__BOOTSTRAP_SERVERS": cluster.address_by(0)}
    environment["STREAMWIND_KAFKA__CLIENT__SESSION_TIMEOUT_MS"] = "10000"  # the default
    with Topics(cluster.address, **IMPATIENT) as topics:
        feed = HourlyFeed(topics, drill.seed)

        def forecast_an_hour() -> None:
            feed.send_hour()
            topics.await_forecasts(feed.hours_closed() * sum(map(len, feed.networks)))

        with Worker(feed.configure(drill.folder, ["persistence"]), environment) as worker:
            forecast_an_hour()
            for _ in range(1 if drill.short else drill.faults):
                number = cluster.coordinator(CoordinatorType.TRANSACTION, f"{topics.prefix}-0")
                cluster.nodes[number].kill()
                struck = time.monotonic()
                forecast_an_hour()
                _judge(drill, "forecasts resume after the coordinator's death", struck)
                cluster.nodes[number].launch()
                if not drill.short:
                    cluster.await_whole()
            hung = "no answer in" in worker.log.read_text()
            drill.check("no commit hung until the worker gave it up", not hung)

            wait_for(lambda: worker.get("/readyz"), "a ready worker")
            for link in cluster.routes[0].values():
                link.black_out()
            struck = time.monotonic()
            wait_for(lambda: not worker.get("/readyz"), "a worker that is not ready")
            _judge(drill, "not ready after the links go black", struck)
            drill.check("it is alive meanwhile", bool(worker.get("/healthz")))
            for link in cluster.routes[0].values():
                link.restore()
            forecast_an_hour()
            cluster.await_whole()
            drill.check("no forecast is repeated", set(topics.forecasts.values()) == {1})


def _judge(drill: Drill, what: str, since: float) -> None:
    seconds = time.monotonic() - since
    drill.target(f"{what}: {seconds:.1f} s", f"{TARGET_SECONDS} s", seconds < TARGET_SECONDS)


if __name__ == "__main__":
    main(run, __doc__, partial(Cluster, timing=STOCK), faults=3)
