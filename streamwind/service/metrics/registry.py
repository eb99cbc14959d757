"""One service's metrics, and the hooks through which it reports."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    ProcessCollector,
    disable_created_metrics,
    generate_latest,
)

from streamwind import __version__
from streamwind.engine.engine import Engine
from streamwind.engine.intake.closing import Outcome
from streamwind.engine.issue import IntervalIssue, Issue
from streamwind.models.registry import BASELINE
from streamwind.service.metrics import gauges
from streamwind.service.metrics.drift import DIRECTIONS, SkillDrift
from streamwind.service.metrics.exposition import Block, render
from streamwind.service.metrics.view import View

FAULTS = ("stuck", "impossible", "spike")
REFIT_BUCKETS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10)  # seconds, by half decades
STUCK_AFTER_SECONDS = 300.0  # set by hand, well above the longest wait for a broker


@dataclass
class _Served:
    """What is kept for a network while this worker holds it. No view means that it has halted."""

    view: View | None
    issue: Issue | None = None
    drift: dict[str, SkillDrift] = field(default_factory=lambda: defaultdict(SkillDrift))


class Metrics:
    """The main loop calls the hooks; any thread may read `exposition`, `ready` and `alive`."""

    def __init__(
        self, networks: int, reasons: Iterable[str], clock: Callable[[], float] = time.time
    ) -> None:
        """`networks` is how many are configured, and `reasons` are all those of dead letters."""
        disable_created_metrics()  # type: ignore[no-untyped-call]
        self.ready = False
        self._clock, self._beat = clock, time.monotonic()
        self._served: dict[str, _Served] = {}
        self._lag: tuple[Block, ...] = ()
        self._registry = CollectorRegistry()
        ProcessCollector(registry=self._registry)
        self._gauge("build_info", "The release.", "version").labels(__version__).set(1)
        self._gauge("configured_networks", "Networks in the configuration.").set(networks)
        self._gauge("ready", "1 while /readyz answers 200.").set_function(lambda: self.ready)

        counter, stage = self._counter, ("network", "model", "stage")
        self.forwarded = counter(
            "forwarded_records", "Observations found on another network's partition."
        )
        self.tombstones = counter("tombstones", "Records with no value, which are skipped.")
        self.lost = counter("lost_records", "Records that retention removed before they were read.")
        self._dead_letters = counter("dead_letters", "Records that were refused.", "reason")
        self._observations = counter("observations", "Readings taken.", "network", "outcome")
        self._duplicates = counter("duplicate_observations", "Readings seen before.", "network")
        self._set_aside = counter(
            "set_aside_readings", "Speeds that were not believed.", "network", "fault"
        )
        self._hours = counter("forecast_rounds", "Hours closed and forecast.", "network")
        self._stops = counter("high_wind_stops", "Turbines' stops in high wind.", "network")
        self._iterations = counter("refit_iterations", "Iterations spent in refits.", *stage)
        self._fallbacks = counter("refit_fallbacks", "Refits that fell back.", *stage)
        self._drifts = counter(
            "skill_drifts", "Changes in skill found by ADWIN.", "network", "model", "direction"
        )
        self._refit_seconds = Histogram(
            "streamwind_refit_duration_seconds",
            "Time to refit one stage for one side or station; the stage `model` is a whole step.",
            stage,
            buckets=REFIT_BUCKETS,
            registry=self._registry,
        )
        # increase() misses the first count of a series that was not there at zero.
        self._reasons = {reason: self._dead_letters.labels(reason) for reason in reasons}

    def heartbeat(self) -> None:
        self._beat = time.monotonic()

    @property
    def alive(self) -> bool:
        return time.monotonic() - self._beat < STUCK_AFTER_SECONDS

    def observed(self, network: str, outcome: str, count: int = 1) -> None:
        if outcome == Outcome.DUPLICATE:  # apart, so that a reading sent twice is counted once
            self._duplicates.labels(network).inc(count)
        else:
            self._observations.labels(network, outcome).inc(count)

    def impossible(self, network: str, count: int = 1) -> None:
        """Count speeds that were dropped as they were read, which no engine sees."""
        self._set_aside.labels(network, "impossible").inc(count)

    def dead_letter(self, reason: str, count: int = 1) -> None:
        self._reasons[reason].inc(count)

    def set_lag(self, records: Mapping[int | str, int]) -> None:
        """Take the lag of this worker's partitions and of the sources'; any other's series goes."""
        self._lag = (gauges.LAG.of(list(records.values()), partition=[str(p) for p in records]),)

    def interval_closed(self, engine: Engine, issue: IntervalIssue) -> None:
        self._serve(engine)
        self._count_faults(engine.network.name, issue)
        self._stops.labels(engine.network.name).inc(len(issue.stops))

    def hour_closed(self, engine: Engine, issue: Issue) -> None:
        """Count an hour's work. Its forecasts show only once `committed` is called."""
        self.heartbeat()
        network, served = engine.network.name, self._serve(engine)
        served.issue = issue
        self._hours.labels(network).inc()
        self._count_faults(network, issue)
        self._set_aside.labels(network, "stuck").inc(int(issue.faults.stuck.sum()))
        for model, refits in issue.refits.items():
            for refit in refits:
                stage = network, model, refit.stage
                self._refit_seconds.labels(*stage).observe(refit.seconds)
                self._iterations.labels(*stage).inc(refit.iterations)
                self._fallbacks.labels(*stage).inc(refit.fell_back)
        baseline = issue.scores[BASELINE].crps[0]
        for model in issue.scores.keys() - {BASELINE}:
            if direction := served.drift[model].update(issue.scores[model].crps[0], baseline):
                self._drifts.labels(network, model, direction).inc()

    def committed(self, engine: Engine, backfill: bool) -> None:
        """Show an engine as it stands: after a commit, a restore, or a change of `backfill`."""
        served = self._serve(engine)
        view = served.view or View.of(engine)
        served.view = view.updated(engine, served.issue, backfill, self._clock())
        served.issue = None

    def halted(self, network: str) -> None:
        """This worker holds the network but cannot serve it, so its gauges go."""
        self._served[network] = _Served(view=None)

    def dropped(self, network: str) -> None:
        """This worker has given the network up, so all of its series go."""
        self._served.pop(network, None)
        counters = self._observations, self._duplicates, self._set_aside, self._hours, self._drifts
        for metric in (
            *counters,
            self._stops,
            self._refit_seconds,
            self._iterations,
            self._fallbacks,
        ):
            metric.remove_by_labels({"network": network})

    def exposition(self) -> bytes:
        now, blocks = self._clock(), list(self._lag)
        for network, served in self._served.copy().items():
            view = served.view
            blocks.append(gauges.NETWORK_UP.of(view is not None, network=network))
            blocks.extend(view.blocks(now) if view else ())
        return generate_latest(self._registry) + render(blocks)

    def _count_faults(self, network: str, issue: Issue | IntervalIssue) -> None:
        self.impossible(network, int(issue.faults.impossible.sum()))
        self._set_aside.labels(network, "spike").inc(int(issue.faults.spikes.refuted.sum()))

    def _serve(self, engine: Engine) -> _Served:
        network = engine.network.name
        if network not in self._served:
            self._served[network] = _Served(View.of(engine))
            self._hours.labels(network)
            self._stops.labels(network)
            for fault in FAULTS:
                self._set_aside.labels(network, fault)
            for outcome in Outcome:
                self.observed(network, outcome, 0)
            for model in engine.models.keys() - {BASELINE}:
                for direction in DIRECTIONS:
                    self._drifts.labels(network, model, direction)
        return self._served[network]

    def _counter(self, name: str, meaning: str, *labels: str) -> Counter:
        return Counter(f"streamwind_{name}", meaning, labels, registry=self._registry)

    def _gauge(self, name: str, meaning: str, *labels: str) -> Gauge:
        return Gauge(f"streamwind_{name}", meaning, labels, registry=self._registry)
