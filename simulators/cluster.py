"""Three brokers on loopback, which each worker reaches through links of its own."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Self, TypeVar

from kafka import KafkaAdminClient, errors
from kafka.protocol.metadata import CoordinatorType, FindCoordinatorRequest

from simulators.broker import Broker, free_port
from simulators.link import Link
from simulators.rig import wait_for
from streamwind.service.kafka.connection import Connection, ask

T = TypeVar("T")

NODES, ROUTES = 3, 2
# Kafka's own time-outs for a broker, where the launcher's are shorter.
STOCK = ("broker.heartbeat.interval.ms=2000", "broker.session.timeout.ms=9000")
# As short as two busy cores allow, so that a fault costs little time. Set by hand.
QUICK = (
    "broker.heartbeat.interval.ms=250",
    "broker.session.timeout.ms=2000",
    "controller.quorum.fetch.timeout.ms=1500",
    "controller.quorum.election.timeout.ms=500",
    "controller.quorum.election.backoff.max.ms=250",
    "controller.quorum.request.timeout.ms=1000",
    "replica.fetch.backoff.ms=100",
    "replica.socket.timeout.ms=2000",
    "request.timeout.ms=2000",
    "socket.connection.setup.timeout.ms=2000",
)
# For the drill's own clients, which must outlast the same faults.
IMPATIENT = {"request_timeout_ms": 2000, "metadata_max_age_ms": 1000, "kafka_client": Connection}


class Cluster:
    def __init__(self, folder: Path, timing: tuple[str, ...] = QUICK) -> None:
        self.nodes = {number: Broker(folder) for number in range(1, NODES + 1)}
        self.address = ",".join(node.address for node in self.nodes.values())
        self.routes: list[dict[int, Link]] = [{} for _ in range(ROUTES)]
        """For each worker, its link to each node."""
        for number, node in self.nodes.items():
            node.join(number, list(self.nodes.values()))
            node.properties = (*timing, *self._listeners(number))
        self._admin: Any = None

    def __enter__(self) -> Self:
        try:
            for node in self.nodes.values():
                node.launch()
            for node in self.nodes.values():
                node.await_answer()
            self._admin = KafkaAdminClient(bootstrap_servers=self.address, **IMPATIENT)
            self.await_whole()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        if self._admin:
            self._admin.close()
        for number, node in self.nodes.items():
            node.kill()
            for route in self.routes:
                route[number].close()

    def address_by(self, route: int) -> str:
        return ",".join(link.address for link in self.routes[route].values())

    def await_whole(self) -> None:
        """Wait until every node is back, with every replica in sync."""

        def whole() -> bool:
            live = [b for b in self._admin.describe_cluster()["brokers"] if not b["is_fenced"]]
            partitions = [p for topic in self._admin.describe_topics() for p in topic["partitions"]]
            in_sync = all(len(p["isr_nodes"]) == len(p["replica_nodes"]) for p in partitions)
            return len(live) == NODES and in_sync

        for node in self.nodes.values():
            node.await_answer()
        _persist(whole, "every replica to be in sync")

    def leader(self, topic: str, partition: int = 0) -> int:
        def find() -> int:
            partitions = self._admin.describe_topics([topic])[0]["partitions"]
            return max(
                0, *(p["leader_id"] for p in partitions if p["partition_index"] == partition)
            )

        return _persist(find, f"a leader of {topic}")

    def coordinator(self, kind: CoordinatorType, key: str) -> int:
        def find() -> int:
            request = FindCoordinatorRequest(key_type=kind.value, coordinator_keys=[key])
            return max(0, ask(self._admin, request).coordinators[0].node_id)

        return _persist(find, f"a coordinator of {key}")

    def _listeners(self, number: int) -> list[str]:
        """A listener for each route, which gives out the link's address as its own."""
        bound, advertised = ["{listeners}"], [f"PLAINTEXT://{self.nodes[number].address}"]
        names = ["PLAINTEXT", "CONTROLLER"]
        for index, route in enumerate(self.routes):
            route[number] = Link(port := free_port())
            names.append(f"ROUTE{index}")
            bound.append(f"{names[-1]}://127.0.0.1:{port}")
            advertised.append(f"{names[-1]}://{route[number].address}")
        return [
            f"listeners={','.join(bound)}",
            f"advertised.listeners={','.join(advertised)}",
            f"listener.security.protocol.map={','.join(f'{name}:PLAINTEXT' for name in names)}",
            "num.network.threads=1",
        ]


def _persist(question: Callable[[], T], what: str) -> T:
    def answer() -> T | None:
        try:
            return question()
        except errors.KafkaError:
            return None

    return wait_for(answer, what, 300, pause=0.1)
