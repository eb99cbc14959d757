"""From a record in Kafka to the pager, with the supplied rules, routes and intervals.

    python -m simulators.pager

Sites reach cut-out one by one, at random moments. Every other one has paged a warning already, so
that its cut-out joins an incident and waits for that group's next turn.
"""

import time

import numpy as np

from simulators.drill import Drill, main
from simulators.rig import Record, Topics, wait_for, write_config
from simulators.stack import Stack
from simulators.webhook import Notification, Webhook
from streamwind.hours import iso
from streamwind.network import Network, Station

SITES = 24
TARGET_SECONDS = 15
STEADY, RISING, STORM = [9.0, 9.4, 8.8, 9.1, 9.3], [12.0, 16.0, 19.0, 22.0, 23.2], 28.0


def run(drill: Drill) -> None:
    names = [f"site{n}" for n in range(4 if drill.short else SITES)]
    networks = [Network(name, [Station("T1", 45, -120)]) for name in names]
    hour = int(time.time() // 3600)
    heard: dict[tuple[str, str], float] = {}

    def receive(notification: Notification) -> None:
        for labels in (alert["labels"] for alert in notification["alerts"]):
            heard.setdefault((labels["alertname"], labels.get("network", "")), time.monotonic())

    def record(name: str, ago: int, speed: float) -> Record:
        return {"network": name, "station": "T1", "time": iso(hour - ago), "speed": speed}

    def paged(alert: str, sites: list[str]) -> None:
        wait_for(lambda: stack.check() or all((alert, name) in heard for name in sites), alert)

    with Topics(drill.broker.address) as topics, Webhook(receive) as webhook:
        config = write_config(drill.folder, topics, networks, models=drill.models)
        for name, speeds in zip(names, [STEADY, RISING] * len(names), strict=False):
            topics.send(record(name, len(speeds) - n, speed) for n, speed in enumerate(speeds))
        with Stack(drill.folder, config, drill.broker.address, webhook.address) as stack:
            stack.start()
            paged("CutOutWarning", names[1::2])
            sent, random = {}, np.random.default_rng(drill.seed)
            for name in names:
                time.sleep(random.uniform(0, 4))
                sent[name] = time.monotonic()
                topics.send([record(name, 0, STORM)])
            paged("CutOutReached", names)

    delays = np.array([heard["CutOutReached", name] - sent[name] for name in names])
    early = [name for name in names[::2] if heard["CutOutWarning", name] < sent[name]]
    drill.check("every site paged, and none before its record", not early and delays.min() > 0)
    for kind, some in {"a new incident": delays[::2], "joining one": delays[1::2]}.items():
        figure = (
            f"record to pager, {kind}: median {np.median(some):.1f} s, worst {some.max():.1f} s"
        )
        drill.target(figure, f"at most {TARGET_SECONDS} s", some.max() <= TARGET_SECONDS)


if __name__ == "__main__":
    main(run, __doc__.splitlines()[0])
