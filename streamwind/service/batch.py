"""All that one transaction holds."""

from collections import Counter
from dataclasses import dataclass, field
from queue import SimpleQueue
from typing import Any

from streamwind.service import logs, messages
from streamwind.service.metrics import Metrics
from streamwind.service.observations import Reason
from streamwind.service.stream import NetworkStream, Outbox
from streamwind.service.topics import Outgoing, Topics
from streamwind.state import State

_STRAY = "no other station has reported a time near this one; check the station's clock"


@dataclass
class Batch:
    topics: Topics
    records: list[Outgoing] = field(default_factory=list)
    tombstones: int = 0
    lost: int = 0
    _forwarded: int = 0
    _dead_letters: Counter[Reason] = field(default_factory=Counter)
    _outboxes: list[tuple[NetworkStream, Outbox]] = field(default_factory=list)

    def refuse(self, reason: Reason, detail: str, origin: State) -> None:
        if not self._dead_letters[reason]:
            place = {key: origin[key] for key in ("partition", "offset")}
            action = f"mend the producer; {self.topics.dead_letters} has every refused record"
            logs.warning("dead_letter", detail, action, reason=reason, **place)
        self._dead_letters[reason] += 1
        letter = messages.dead_letter(reason, detail, origin)
        self.records.append(Outgoing(self.topics.dead_letters, reason.encode(), letter))

    def forward(self, value: bytes, network: str, home: int) -> None:
        self._forwarded += 1
        self.records.append(Outgoing(self.topics.observations, network.encode(), value, home))

    def collect(self, stream: NetworkStream) -> None:
        outbox, stream.outbox = stream.outbox, Outbox()
        key = stream.network.name.encode()
        self.records += [
            Outgoing(self.topics.alerts, key, messages.encode(a)) for a in outbox.alerts
        ]
        self.records += [Outgoing(self.topics.forecasts, key, value) for value in outbox.forecasts]
        for origin in outbox.strays:
            self.refuse(Reason.STRAY_TIME, _STRAY, origin)
        self._outboxes.append((stream, outbox))

    def commit(self, producer: Any, offsets: dict[Any, Any], group: Any) -> None:
        """Outputs, state and offsets become visible together or never.

        The producer's epoch fences a worker whose partition another has taken, and the group's
        generation fences one that has merely been dropped from the group.
        """
        producer.begin_transaction()
        receipts: SimpleQueue[object] = SimpleQueue()
        for r in self.records:
            producer.send(r.topic, r.value, r.key, partition=r.partition).add_both(receipts.put)
        # Not `flush`: once one record has been refused, the rest may never be answered.
        for _ in self.records:
            if isinstance(receipt := receipts.get(), Exception):
                raise receipt
        producer.send_offsets_to_transaction(offsets, group)
        producer.commit_transaction()

    def report(self, metrics: Metrics) -> None:
        """Only after the commit, so that work which is done again is counted once."""
        metrics.forwarded.inc(self._forwarded)
        metrics.tombstones.inc(self.tombstones)
        metrics.lost.inc(self.lost)
        for reason, count in self._dead_letters.items():
            metrics.dead_letter(reason, count)
        for stream, outbox in self._outboxes:
            for outcome, count in outbox.outcomes.items():
                metrics.observed(stream.network.name, outcome, count)
            metrics.impossible(stream.network.name, outbox.impossible)
            for issue in outbox.issues:
                metrics.hour_closed(stream.engine, issue)
            metrics.committed(stream.engine, stream.backfill)
            for alert in outbox.alerts:
                if not alert["backfill"]:
                    about = {key: alert[key] for key in ("network", "station", "issue_time")}
                    logs.info("alert", alert["message"], alert_level=alert["level"], **about)
