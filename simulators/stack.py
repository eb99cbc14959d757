"""The compose file's stack without Docker, on free loopback ports. Ctrl-C stops it all.

It runs the files in deploy/ and grafana/, with local addresses and shorter intervals.
"""

import os
import shutil
import signal
import sys
import tempfile
import time
from pathlib import Path

from simulators.broker import Broker
from simulators.monitoring import (
    DEPLOY,
    ROOT,
    Monitoring,
    free_addresses,
    missing_programs,
    supplied,
)
from simulators.webhook import Printer, Webhook

CONFIG = DEPLOY / "demo" / "streamwind.toml"
DASHBOARDS = ROOT / "grafana" / "dashboards"
GRAFANA_HOME = Path("/usr/share/grafana")

SECONDS_PER_HOUR = 4


class Stack(Monitoring):
    """The service under its monitoring."""

    def __init__(self, folder: Path, config: Path, kafka: str, webhook: str) -> None:
        service, self.board, self.grafana = free_addresses(3)
        super().__init__(folder, service, webhook)
        self._config = config
        # Settings meant for a real service must not send simulated wind to it.
        self._environment = {k: v for k, v in os.environ.items() if not k.startswith("STREAMWIND_")}
        self._environment["STREAMWIND_KAFKA__BOOTSTRAP_SERVERS"] = kafka
        self._environment["STREAMWIND_METRICS__LISTEN"] = self.service

    def start(self) -> None:
        self._run("service", sys.executable, "-m", "streamwind", "serve", "--config", self._config)
        super().start()
        self._await(f"http://{self.service}/readyz")

    def start_board(self) -> None:
        options = f"--config={self._config}", f"--listen={self.board}"
        self._run("board", sys.executable, "-m", "streamwind", "board", *options)
        self._await(f"http://{self.board}/healthz")

    def start_feed(self) -> None:
        options = f"--config={self._config}", f"--seconds-per-hour={SECONDS_PER_HOUR}"
        self._run("feed", sys.executable, "-m", "simulators.feed", *options)

    def start_grafana(self) -> bool:
        """Where it is installed, with the compose file's settings."""
        program = shutil.which("grafana") or shutil.which(GRAFANA_HOME / "bin" / "grafana")
        if not program:
            return False
        home = GRAFANA_HOME if GRAFANA_HOME.is_dir() else Path(program).resolve().parents[1]
        settings = supplied("compose.yaml")["services"]["grafana"]["environment"] | {
            "GF_SERVER_HTTP_ADDR": "127.0.0.1",
            "GF_SERVER_HTTP_PORT": self.grafana.partition(":")[2],
            "GF_PATHS_DATA": self.folder / "grafana",
            "GF_PATHS_LOGS": self.folder / "grafana",
            "GF_PATHS_PLUGINS": self.folder / "grafana" / "plugins",
            "GF_PATHS_PROVISIONING": ROOT / "grafana" / "provisioning",
            "GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH": DASHBOARDS / "operations.json",
            "PROMETHEUS_URL": f"http://{self.prometheus}",
            "DASHBOARDS_PATH": DASHBOARDS,
        }
        self._run("grafana", program, "server", f"--homepath={home}", **settings)
        self._await(f"http://{self.grafana}/api/health")
        return True


def serve(folder: Path) -> None:
    print("Starting Kafka, the service, the board, Prometheus and Alertmanager...", flush=True)
    broker = Broker(folder / "kafka")
    try:
        broker.start()
        with (
            Webhook(Printer()) as hook,
            Stack(folder, CONFIG, broker.address, hook.address) as stack,
        ):
            stack.hurry(f"{SECONDS_PER_HOUR // 2}s")
            stack.start()
            grafana = f"http://{stack.grafana}" if stack.start_grafana() else "not installed"
            stack.start_feed()
            stack.start_board()
            print(
                f"  Board         http://{stack.board}",
                f"  Kafka         {broker.address} (topics simulated.*)",
                f"  Metrics       http://{stack.service}/metrics",
                f"  Prometheus    http://{stack.prometheus}",
                f"  Alertmanager  http://{stack.alertmanager}",
                f"  Grafana       {grafana}",
                f"  Logs          {folder} (removed at the end)",
                f"The wind is simulated, at an hour every {SECONDS_PER_HOUR} s. The first storm is "
                "about a minute away, and its alerts appear here.",
                "Ctrl-C stops it all.",
                sep="\n",
                flush=True,
            )
            while broker.process.poll() is None:
                stack.check()
                time.sleep(1)
            raise RuntimeError("Kafka stopped")
    finally:
        broker.kill()


def main() -> int:
    if missing := missing_programs():
        print(f"stack: first run `apt install {' '.join(missing)}`", file=sys.stderr)
        return 2
    stops = signal.SIGINT, signal.SIGTERM, signal.SIGHUP

    def stop(*_: object) -> None:
        for number in stops:  # a second Ctrl-C must not leave servers behind
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    for number in stops:
        signal.signal(number, stop)
    try:
        with tempfile.TemporaryDirectory(prefix="streamwind-stack-") as folder:
            serve(Path(folder))
    except (RuntimeError, TimeoutError) as error:
        print(f"stack: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Stopped.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
