"""The compose file's stack without Docker, on free loopback ports. Ctrl-C stops it all.

It runs the files in deploy/ and grafana/, with local addresses and shorter intervals.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import yaml

from simulators.broker import Broker, free_port
from simulators.rig import wait_for
from simulators.webhook import Printer, Webhook

ROOT = Path(__file__).resolve().parents[1]
DEPLOY = ROOT / "deploy"
CONFIG = DEPLOY / "demo" / "streamwind.toml"
DASHBOARDS = ROOT / "grafana" / "dashboards"
GRAFANA_HOME = Path("/usr/share/grafana")

SECONDS_PER_HOUR = 4
STOP_SECONDS = 10

# Loopback is never behind a proxy, whatever the environment says.
fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open


def alertmanager_program() -> str | None:
    return shutil.which("prometheus-alertmanager") or shutil.which("alertmanager")


def missing_programs() -> list[str]:
    """By their Debian package names."""
    found = {
        "prometheus": shutil.which("prometheus"),
        "prometheus-alertmanager": alertmanager_program(),
    }
    return [package for package, program in found.items() if not program]


class Stack:
    """The service, Prometheus and Alertmanager as child processes, which log into `folder`."""

    def __init__(self, folder: Path, config: Path, kafka: str, webhook: str) -> None:
        self.folder, self._config, self._webhook = folder, config, webhook
        self._processes: dict[str, subprocess.Popen[bytes]] = {}
        self.service, self.prometheus, self.alertmanager, self.grafana = _free_addresses(4)
        # Settings meant for a real service must not send simulated wind to it.
        self._environment = {k: v for k, v in os.environ.items() if not k.startswith("STREAMWIND_")}
        self._environment["STREAMWIND_KAFKA__BOOTSTRAP_SERVERS"] = kafka
        self._environment["STREAMWIND_METRICS__LISTEN"] = self.service

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._processes.values():
            process.terminate()
        deadline = time.monotonic() + STOP_SECONDS
        for process in self._processes.values():
            with suppress(subprocess.TimeoutExpired):
                process.wait(max(0, deadline - time.monotonic()))
            process.kill()
            process.wait()

    def start(self) -> None:
        self._run("service", sys.executable, "-m", "streamwind", "serve", "--config", self._config)
        self._start_alertmanager()
        self._start_prometheus()
        self._await(f"http://{self.alertmanager}/-/ready")
        self._await(f"http://{self.prometheus}/-/ready")
        self._await(f"http://{self.service}/readyz")

    def start_feed(self) -> None:
        options = f"--config={self._config}", f"--seconds-per-hour={SECONDS_PER_HOUR}"
        self._run("feed", sys.executable, "-m", "simulators.feed", *options)

    def start_grafana(self) -> bool:
        """Where it is installed, with the compose file's settings."""
        program = shutil.which("grafana") or shutil.which(GRAFANA_HOME / "bin" / "grafana")
        if not program:
            return False
        home = GRAFANA_HOME if GRAFANA_HOME.is_dir() else Path(program).resolve().parents[1]
        settings = _read("compose.yaml")["services"]["grafana"]["environment"] | {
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

    def check(self) -> None:
        """Raise if any part has stopped, with the end of its log."""
        for name, process in self._processes.items():
            if process.poll() is not None:
                log = (self.folder / f"{name}.log").read_text(errors="replace")
                raise RuntimeError(
                    f"{name} stopped with status {process.returncode}:\n{log[-2000:]}"
                )

    def _start_alertmanager(self) -> None:
        config = _read("alertmanager/alertmanager.yml")
        config["route"] |= {"group_wait": "1s", "group_interval": "2s"}
        for receiver in config["receivers"]:
            receiver["webhook_configs"][0]["url"] = f"http://{self._webhook}/"
        self._run(
            "alertmanager",
            alertmanager_program(),
            f"--config.file={self._write('alertmanager', config)}",
            f"--storage.path={self.folder / 'alertmanager'}",
            f"--web.listen-address={self.alertmanager}",
            "--cluster.listen-address=",  # or it gossips on every interface
        )

    def _start_prometheus(self) -> None:
        config = _read("prometheus/prometheus.yml")
        config["global"] = {"scrape_interval": "2s", "evaluation_interval": "2s"}
        config["rule_files"] = [str(DEPLOY / "prometheus" / name) for name in config["rule_files"]]
        config["alerting"]["alertmanagers"][0]["static_configs"][0]["targets"] = [self.alertmanager]
        config["scrape_configs"][0]["static_configs"][0]["targets"] = [self.service]
        self._run(
            "prometheus",
            "prometheus",
            f"--config.file={self._write('prometheus', config)}",
            f"--storage.tsdb.path={self.folder / 'prometheus'}",
            f"--web.listen-address={self.prometheus}",
        )

    def _write(self, name: str, config: dict[str, Any]) -> Path:
        path = self.folder / f"{name}.yml"
        path.write_text(yaml.safe_dump(config))
        return path

    def _run(self, name: str, *command: object, **variables: object) -> None:
        environment = self._environment | {key: str(value) for key, value in variables.items()}
        with (self.folder / f"{name}.log").open("wb") as log:
            self._processes[name] = subprocess.Popen(
                list(map(str, command)), cwd=ROOT, env=environment, stdout=log, stderr=log
            )

    def _await(self, url: str) -> None:
        def answers() -> bool:
            self.check()
            with suppress(OSError), fetch(url, timeout=5):
                return True
            return False

        wait_for(answers, url)


def _read(name: str) -> dict[str, Any]:
    return yaml.safe_load((DEPLOY / name).read_text())


def _free_addresses(count: int) -> list[str]:
    ports: set[int] = set()
    while len(ports) < count:
        ports.add(free_port())
    return [f"127.0.0.1:{port}" for port in ports]


def serve(folder: Path) -> None:
    print("Starting Kafka, the service, Prometheus and Alertmanager...", flush=True)
    broker = Broker(folder / "kafka")
    try:
        broker.start()
        with (
            Webhook(Printer()) as hook,
            Stack(folder, CONFIG, broker.address, hook.address) as stack,
        ):
            stack.start()
            grafana = f"http://{stack.grafana}" if stack.start_grafana() else "not installed"
            stack.start_feed()
            print(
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
