"""Prometheus and Alertmanager as child processes, on the files in deploy/ and loopback ports."""

import json
import os
import shutil
import subprocess
import time
import urllib.request
from contextlib import suppress
from pathlib import Path
from typing import Any, Self
from urllib.parse import urlencode

import yaml

from simulators.broker import free_port
from simulators.rig import wait_for

ROOT = Path(__file__).resolve().parents[1]
DEPLOY = ROOT / "deploy"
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


def supplied(name: str | Path, deploy: Path = DEPLOY) -> dict[str, Any]:
    return yaml.safe_load((deploy / name).read_text())


def free_addresses(count: int) -> list[str]:
    ports: set[int] = set()
    while len(ports) < count:
        ports.add(free_port())
    return [f"127.0.0.1:{port}" for port in ports]


class Monitoring:
    """It scrapes `service`, notifies `webhook` and logs into `folder`.

    The configurations, rules and flags are those in `deploy`, and may be changed before `start`.
    """

    def __init__(self, folder: Path, service: str, webhook: str, deploy: Path = DEPLOY) -> None:
        self.folder, self.service = folder, service
        self.prometheus, self.alertmanager = free_addresses(2)
        self._processes: dict[str, subprocess.Popen[bytes]] = {}
        self._environment = dict(os.environ)

        self.routing = supplied("alertmanager/alertmanager.yml", deploy)
        self.routing["templates"] = [
            str(deploy / "alertmanager" / name) for name in self.routing.get("templates", ())
        ]
        for receiver in self.routing["receivers"]:
            receiver["webhook_configs"][0]["url"] = f"http://{webhook}/"

        self.scraping = supplied("prometheus/prometheus.yml", deploy)
        (alertmanagers,) = self.scraping["alerting"]["alertmanagers"]
        alertmanagers["static_configs"] = [{"targets": [self.alertmanager]}]
        self.scraping["scrape_configs"][0]["static_configs"] = [{"targets": [service]}]
        self.rule_groups = [
            group
            for pattern in self.scraping["rule_files"]
            for file in sorted((deploy / "prometheus").glob(pattern))
            for group in supplied(file, deploy)["groups"]
        ]
        command = supplied("compose.yaml", deploy)["services"]["prometheus"]["command"]
        self.flags = dict(flag.split("=") for flag in command)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop(*self._processes)

    def hurry(self, interval: str) -> None:
        """Scrape, evaluate and notify this often, for wind that runs faster than the clock."""
        self.scraping["global"] = {"scrape_interval": interval, "evaluation_interval": interval}
        for group in self.rule_groups:
            group.pop("interval", None)
        for route in (self.routing["route"], *self.routing["route"]["routes"]):
            route |= {"group_wait": interval, "group_interval": interval}

    def start(self) -> None:
        self._run(
            "alertmanager",
            alertmanager_program(),
            f"--config.file={self._write('alertmanager', self.routing)}",
            f"--storage.path={self.folder / 'alertmanager'}",
            f"--web.listen-address={self.alertmanager}",
            "--cluster.listen-address=",  # or it gossips on every interface
        )
        self._await(f"http://{self.alertmanager}/-/ready")
        self.start_prometheus()

    def start_prometheus(self) -> None:
        rules = self._write("rules", {"groups": self.rule_groups})
        config = self._write("prometheus", self.scraping | {"rule_files": [str(rules)]})
        flags = self.flags | {
            "--config.file": config,
            "--storage.tsdb.path": self.folder / "prometheus",
            "--web.listen-address": self.prometheus,
        }
        self._run("prometheus", "prometheus", *(f"{flag}={value}" for flag, value in flags.items()))
        self._await(f"http://{self.prometheus}/-/ready")

    def stop(self, *names: str) -> None:
        processes = [self._processes.pop(name) for name in names]
        for process in processes:
            process.terminate()
        deadline = time.monotonic() + STOP_SECONDS
        for process in processes:
            with suppress(subprocess.TimeoutExpired):
                process.wait(max(0, deadline - time.monotonic()))
            process.kill()
            process.wait()

    def check(self) -> None:
        """Raise if any part has stopped, with the end of its log."""
        for name, process in self._processes.items():
            if process.poll() is not None:
                log = (self.folder / f"{name}.log").read_text(errors="replace")
                raise RuntimeError(
                    f"{name} stopped with status {process.returncode}:\n{log[-2000:]}"
                )

    def api(self, path: str, **parameters: object) -> Any:
        """Prometheus's answer."""
        url = f"http://{self.prometheus}/api/v1/{path}?{urlencode(parameters)}"
        with fetch(url, timeout=60) as answer:
            return json.load(answer)["data"]

    def now(self, query: str) -> list[float]:
        """The values that Prometheus gives for a query."""
        return [float(series["value"][1]) for series in self.api("query", query=query)["result"]]

    def _write(self, name: str, config: dict[str, Any]) -> Path:
        path = self.folder / f"{name}.yml"
        path.write_text(yaml.safe_dump(config))
        return path

    def _run(self, name: str, *command: object, **variables: object) -> None:
        environment = self._environment | {key: str(value) for key, value in variables.items()}
        with (self.folder / f"{name}.log").open("ab") as log:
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
