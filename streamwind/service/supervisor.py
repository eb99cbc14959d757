"""Starts, stores and halts the networks of one partition. A fault in one halts it alone."""

import time
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager

from streamwind.errors import InputError
from streamwind.hours import iso
from streamwind.service import logs
from streamwind.service.batch import Batch
from streamwind.service.job import Job
from streamwind.service.kafka.state_store import StateStore, network_keys
from streamwind.service.metrics import Metrics
from streamwind.service.statuses import Statuses
from streamwind.service.stream import NetworkStream
from streamwind.service.warm_up import WarmUps, until_cancelled


class Supervisor:
    def __init__(
        self,
        job: Job,
        metrics: Metrics,
        store: StateStore,
        warm_ups: WarmUps,
        status_id: str | None,
    ) -> None:
        self._job, self._metrics, self._store, self._warm_ups = job, metrics, store, warm_ups
        self._statuses = Statuses(job, store, status_id)
        self.streams: dict[str, NetworkStream] = {}
        self.halted: dict[str, str] = {}
        """Why each network that has stopped did so."""
        self.learning: set[str] = set()
        """The networks that are still learning their history."""
        self._moved_from: dict[str, StateStore] = {}

    @property
    def waiting(self) -> set[str]:
        """The networks that are not in `streams`, whose records must be read again later."""
        return self.learning | self.halted.keys()

    def restore(self, name: str, stores: Iterable[StateStore]) -> None:
        """Resume a network from whichever store has its state. A blank one learns from history."""
        source = next((s for s in stores if any(key in s for key in network_keys(name))), None)
        network, grace = self._job.networks[name], self._job.service.grace_seconds
        with self.isolating(name):
            stream = NetworkStream(network, self._job.engine, grace, time.time())
            if source:
                stream.restore_state(*map(source.load, network_keys(name)))
            if source and source is not self._store:
                self._moved_from[name] = source
            if stream.intake.clock is not None or stream.intake.open:
                self._start(stream, "resumed from stored state", stored=source is self._store)
            elif history := self._job.history(network):

                def learn(future: Future[NetworkStream]) -> NetworkStream:
                    stream.warm_up(
                        until_cancelled(history, future), time.time(), self._job.processes
                    )
                    return stream

                self._metrics.committed(stream.engine, backfill=True)  # held, and not yet live
                self._warm_ups.start(name, learn)
                self.learning.add(name)
                logs.info("network_learning", "its records wait for its history", network=name)
            else:
                self._start(stream, "started afresh", stored=False)

    def warmed_up(self) -> list[str]:
        return [name for name in sorted(self.learning) if self._warm_ups.done(name)]

    def finish_warm_up(self, name: str) -> None:
        self.learning.remove(name)
        with self.isolating(name):
            self._metrics.dropped(name)
            self._start(self._warm_ups.take(name), "started from its history", stored=False)

    def _start(self, stream: NetworkStream, how: str, stored: bool) -> None:
        name, hour = stream.network.name, stream.intake.clock
        if not stored:
            stream.uncommitted.changed = True
            stream.uncommitted.learned = hour is not None
        self._statuses.note(stream.engine)
        self.streams[name] = stream
        self._metrics.committed(stream.engine, stream.backfill)
        logs.info("network_started", how, network=name, last_hour=hour and iso(hour))

    def collect(self, batch: Batch) -> None:
        """Put each changed network's outputs and state into the batch."""
        for name, stream in list(self.streams.items()):
            if not stream.uncommitted.changed:
                continue
            stream_key, engine_key = network_keys(name)
            with self.isolating(name):
                state = self._store.put(stream_key, stream.export_state())
                if stream.uncommitted.learned:
                    state += self._store.put(engine_key, stream.engine.export_state())
                if former := self._moved_from.pop(name, None):
                    state += former.put(stream_key, None) + former.put(engine_key, None)
                self._statuses.note(stream.engine)
                batch.collect(stream)
                batch.records += state
        batch.records += self._statuses.take_changes()

    @contextmanager
    def isolating(self, name: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.halt(name, error)

    def halt(self, name: str, error: Exception) -> None:
        """Forget what the network has done since its last commit, and leave its state as it is."""
        expected = isinstance(error, InputError | ChildProcessError)
        self.streams.pop(name, None)
        self.halted[name] = str(error) if expected else f"internal error: {error!r}"
        self._metrics.halted(name)
        action = (
            f"{'mend the cause' if expected else 'report this traceback'} and restart the worker; "
            "the network's stored state and records are kept (see docs/operations.md)"
        )
        logs.error("network_halted", self.halted[name], action, trace=not expected, network=name)

    def release(self) -> None:
        for name in [*self.streams, *self.waiting]:
            self._metrics.dropped(name)
