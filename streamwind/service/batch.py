"""The records gathered for the next transaction, and what is counted once it commits."""

from collections import Counter
from dataclasses import dataclass, field

from streamwind.hours import iso_minute
from streamwind.service import logs
from streamwind.service.kafka.topics import Topics
from streamwind.service.kafka.transaction import Outgoing
from streamwind.service.metrics import Metrics
from streamwind.service.records import encoding
from streamwind.service.records.decoding import Reason
from streamwind.service.stream import NetworkStream, Uncommitted
from streamwind.state import State

_STRAY = "no other station has reported a time near this one; check the station's clock"


@dataclass
class Batch:
    topics: Topics
    records: list[Outgoing] = field(default_factory=list)
    tombstones: int = 0
    lost: int = 0
    forwarded: int = 0
    _dead_letters: Counter[Reason] = field(default_factory=Counter)
    _collected: list[tuple[NetworkStream, Uncommitted]] = field(default_factory=list)

    def dead_letter(self, reason: Reason, detail: str, origin: State) -> None:
        if not self._dead_letters[reason]:
            place = {key: origin[key] for key in ("topic", "partition", "offset")}
            action = f"mend the producer; {self.topics.dead_letters} has every refused record"
            logs.warning("dead_letter", detail, action, reason=reason, **place)
        self._dead_letters[reason] += 1
        letter = encoding.dead_letter(reason, detail, origin)
        self.records.append(Outgoing(self.topics.dead_letters, reason.encode(), letter))

    def forward(self, value: bytes, network: str, partition: int) -> None:
        self.forwarded += 1
        self.records.append(Outgoing(self.topics.observations, network.encode(), value, partition))

    def collect(self, stream: NetworkStream) -> None:
        work, stream.uncommitted = stream.uncommitted, Uncommitted()
        key = stream.network.name.encode()
        self.records += [Outgoing(self.topics.alerts, key, encoding.encode(a)) for a in work.alerts]
        self.records += [Outgoing(self.topics.forecasts, key, value) for value in work.forecasts]
        for origin in work.strays:
            self.dead_letter(Reason.STRAY_TIME, _STRAY, origin)
        self._collected.append((stream, work))

    def report(self, metrics: Metrics) -> None:
        """Only after the commit, so that work which is done again is counted once."""
        metrics.forwarded.inc(self.forwarded)
        metrics.tombstones.inc(self.tombstones)
        metrics.lost.inc(self.lost)
        for reason, count in self._dead_letters.items():
            metrics.dead_letter(reason, count)
        for stream, work in self._collected:
            for outcome, count in work.outcomes.items():
                metrics.observed(stream.network.name, outcome, count)
            metrics.impossible(stream.network.name, work.impossible)
            for interval in work.intervals:
                metrics.interval_closed(stream.engine, interval)
            for issue in work.issues:
                metrics.hour_closed(stream.engine, issue)
            metrics.committed(stream.engine, stream.backfill)
            _log_turbines(stream, work)
            for alert in work.alerts:
                if not alert["backfill"]:
                    about = {key: alert[key] for key in ("network", "station", "issue_time")}
                    logs.info("alert", alert["message"], alert_level=alert["level"], **about)


def _log_turbines(stream: NetworkStream, work: Uncommitted) -> None:
    network = stream.network
    for stop in (stop for interval in work.intervals for stop in interval.stops):
        about = {"network": network.name, "station": network.ids[stop.station]}
        logs.info("high_wind_stop", f"at {stop.speed:.1f} m/s", time=iso_minute(stop.end), **about)
    for station, limit in stream.take_changed_limits().items():
        message = f"a stop is as likely as not once ten-minute means peak at {limit:.1f} m/s"
        logs.info("limit_learned", message, network=network.name, station=station, limit=limit)
