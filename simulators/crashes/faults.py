"""The faults. Each is a context: it is inflicted on entry and mended on exit.

Mending does not wait. Faults of workers and of brokers take turns, so each kind recovers while the
other is struck.
"""

import itertools
import random
import signal
import subprocess
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path

from kafka.protocol.metadata import CoordinatorType

from simulators.cluster import Cluster
from simulators.link import Link
from simulators.rig import Topics, Worker, wait_for

Fault = AbstractContextManager[None]

PARTITIONS = 2
REQUEST_SECONDS = 2  # the workers' time-out for a request, and their session's
_CLIENT = "STREAMWIND_KAFKA__CLIENT__"


class Targets:
    """The cluster, and two workers that reach it by their own routes."""

    def __init__(self, cluster: Cluster, topics: Topics, config: Path, seed: int) -> None:
        self._cluster, self._topics, self._config = cluster, topics, config
        self._chance = random.Random(seed)
        self.workers = [self._start(route) for route in range(len(cluster.routes))]

    def close(self) -> None:
        for worker in self.workers:
            worker.kill()

    def faults(self) -> Iterator[tuple[str, Fault]]:
        """Without end, and in random order. Each waits for its target."""
        of_workers = {
            "worker killed": lambda: self._worker_killed(self._busy_worker()),
            "worker frozen": lambda: _frozen(self.workers[self._busy_worker()].process),
            "worker's links black": lambda: _black(self._route(self._busy_worker())),
            "one link black": self._one_link_black,
        }
        of_brokers = {
            f"{role} {harm}": partial(self._strike, find, inflict)
            for role, find in {"leader": self._leader, "coordinator": self._coordinator}.items()
            for harm, inflict in {"killed": self._node_killed, "frozen": self._node_frozen}.items()
        }
        shuffled = [self._shuffled(kinds) for kinds in (of_workers, of_brokers)]
        # Two of the workers' faults take about as long as a broker needs to come back.
        for kinds in itertools.cycle([shuffled[0], shuffled[1], shuffled[0]]):
            name, prepare = next(kinds)
            yield name, prepare()

    def _shuffled(
        self, kinds: dict[str, Callable[[], Fault]]
    ) -> Iterator[tuple[str, Callable[[], Fault]]]:
        while True:
            yield from self._chance.sample(list(kinds.items()), len(kinds))

    def _start(self, route: int) -> Worker:
        environment = {"STREAMWIND_KAFKA__BOOTSTRAP_SERVERS": self._cluster.address_by(route)}
        for key in ("REQUEST_TIMEOUT_MS", "SESSION_TIMEOUT_MS", "BOOTSTRAP_TIMEOUT_MS"):
            environment[_CLIENT + key] = str(1000 * REQUEST_SECONDS)
        return Worker(self._config, environment)

    def _busy_worker(self) -> int:
        """One that holds a partition, while the other is there to take it over."""

        def holders() -> list[int]:
            up = [worker.metric("streamwind_network_up") for worker in self.workers]
            answering = all(worker.get("/healthz") for worker in self.workers)
            return [route for route, networks in enumerate(up) if networks and answering]

        return self._chance.choice(wait_for(holders, "a worker at work", 300, pause=0.1))

    def _route(self, worker: int) -> list[Link]:
        return list(self._cluster.routes[worker].values())

    @contextmanager
    def _worker_killed(self, route: int) -> Iterator[None]:
        self.workers[route].kill()
        self.workers[route] = self._start(route)
        yield

    def _one_link_black(self) -> Fault:
        link = self._cluster.routes[self._busy_worker()][self._leader()]
        # It ends by itself, since a worker that still reaches the group keeps its partition.
        return _black([link], self._chance.uniform(0.5, 1.5) * REQUEST_SECONDS)

    def _leader(self) -> int:
        kind = self._chance.choice(["scada", "observations", "state", "forecasts", "alerts"])
        partition = 0 if kind in ("forecasts", "alerts") else self._chance.randrange(PARTITIONS)
        return self._cluster.leader(self._topics.name(kind), partition)

    def _coordinator(self) -> int:
        prefix = self._topics.prefix
        keys = [(CoordinatorType.TRANSACTION, f"{prefix}-{n}") for n in range(PARTITIONS)]
        keys.append((CoordinatorType.GROUP, prefix))
        return self._cluster.coordinator(*self._chance.choice(keys))

    def _strike(self, find: Callable[[], int], inflict: Callable[[int], Fault]) -> Fault:
        self._cluster.await_whole()  # a second broker down would stop all writes, by design
        return inflict(find())

    @contextmanager
    def _node_killed(self, number: int) -> Iterator[None]:
        self._cluster.nodes[number].kill()
        try:
            yield
        finally:
            self._cluster.nodes[number].launch()

    def _node_frozen(self, number: int) -> Fault:
        return _frozen(self._cluster.nodes[number].process)


@contextmanager
def _frozen(process: subprocess.Popen[bytes]) -> Iterator[None]:
    process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        process.send_signal(signal.SIGCONT)


@contextmanager
def _black(links: list[Link], seconds: float = 3600) -> Iterator[None]:
    def restore() -> None:
        for link in links:
            link.restore()

    for link in links:
        link.black_out()
    timer = threading.Timer(seconds, restore)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        restore()
