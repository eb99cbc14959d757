"""Apache Kafka as child processes, through the project's launcher."""

import random
import socket
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path

from kafka import KafkaAdminClient
from kafka.errors import KafkaError

LAUNCHER = Path(__file__).resolve().parents[1] / "deploy" / "local" / "kafka"
START_SECONDS = 300  # the first start also fetches the jars

_given: set[int] = set()


def free_port() -> int:
    """Below the range that clients draw from, so that it stays free while its server is down."""
    while listening(port := random.SystemRandom().randrange(10_000, 20_000)) or port in _given:
        pass
    _given.add(port)
    return port


def listening(port: int) -> bool:
    with socket.socket() as probe:
        try:
            probe.bind(("127.0.0.1", port))
        except OSError:
            return True
    return False


class Broker:
    """It can be killed and started again, on the same port and data."""

    def __init__(self, folder: Path, *properties: str) -> None:
        self.folder, self.properties, self.port = folder, properties, free_port()
        self.address = f"127.0.0.1:{self.port}"
        self.process: subprocess.Popen[bytes] | None = None
        self._log, self._place = folder / "kafka.log", [str(self.port)]

    def join(self, number: int, nodes: Sequence["Broker"]) -> None:
        """Make it one node of a cluster, before its first start."""
        self._log = self.folder / f"kafka-{number}.log"
        self._place = ["--node", str(number), ",".join(str(node.port) for node in nodes)]

    def __enter__(self) -> "Broker":
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    def start(self) -> None:
        self.launch()
        self.await_answer()

    def launch(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        with self._log.open("ab") as output:
            command = [str(LAUNCHER), *self._place, str(self.folder), *self.properties]
            self.process = subprocess.Popen(command, stdout=output, stderr=output)

    def await_answer(self) -> None:
        deadline = time.monotonic() + START_SECONDS
        while not self._answers():
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.kill()
                raise RuntimeError(f"Kafka did not start:\n{self._log.read_text()[-2000:]}")
            time.sleep(0.2)

    def kill(self) -> None:
        if self.process:
            self.process.kill()
            self.process.wait()

    def _answers(self) -> bool:
        try:
            socket.create_connection(("127.0.0.1", self.port), timeout=1).close()
            KafkaAdminClient(bootstrap_servers=self.address).close()
        except (OSError, KafkaError):
            return False
        return True
