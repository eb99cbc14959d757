"""Starts, stores and halts the networks of one partition. A fault in one halts it alone."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from threading import Event

from streamwind.errors import InputError
from streamwind.hours import iso
from streamwind.network.readings import Reading
from streamwind.service import logs
from streamwind.service.batch import Batch
from streamwind.service.job import Job
from streamwind.service.kafka.state_store import StateStore, network_keys
from streamwind.service.metrics import Metrics
from streamwind.service.stream import NetworkStream


class Stopping(BaseException):
    """The service was told to stop in the middle of a warm-up, which is not worth storing."""


class Supervisor:
    def __init__(self, job: Job, metrics: Metrics, store: StateStore) -> None:
        self._job, self._metrics, self._store = job, metrics, store
        self.streams: dict[str, NetworkStream] = {}
        self.halted: dict[str, str] = {}
        """Why each network that is not in `streams` has stopped."""
        self._moved_from: dict[str, StateStore] = {}

    def restore(self, name: str, stores: Iterable[StateStore], stop: Event) -> None:
        """Resume a network from whichever store has its state. A blank one learns from history."""
        source = next((s for s in stores if any(key in s for key in network_keys(name))), None)
        network, grace = self._job.networks[name], self._job.service.grace_seconds
        with self.isolating(name):
            stream = NetworkStream(network, self._job.engine, grace, time.time())
            if source:
                stream.restore_state(*map(source.load, network_keys(name)))
            if blank := stream.intake.clock is None and not stream.intake.open:
                stream.warm_up(self._with_heartbeats(self._job.history(network), stop), time.time())
            if blank or source is not self._store:
                stream.uncommitted.changed = True
                stream.uncommitted.learned = stream.intake.clock is not None
            if source and source is not self._store:
                self._moved_from[name] = source
            self.streams[name] = stream
            self._metrics.committed(stream.engine, stream.backfill)
            hour = stream.intake.clock
            how = "started afresh" if blank else "resumed from stored state"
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
                batch.collect(stream)
                batch.records += state

    @contextmanager
    def isolating(self, name: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.halt(name, error)

    def halt(self, name: str, error: Exception) -> None:
        """Forget what the network has done since its last commit, and leave its state as it is."""
        expected = isinstance(error, InputError)
        self.streams.pop(name, None)
        self.halted[name] = str(error) if expected else f"internal error: {error!r}"
        self._metrics.halted(name)
        action = (
            f"{'mend the cause' if expected else 'report this traceback'} and restart the worker; "
            "the network's stored state and records are kept (see docs/operations.md)"
        )
        logs.error("network_halted", self.halted[name], action, trace=not expected, network=name)

    def release(self) -> None:
        for name in [*self.streams, *self.halted]:
            self._metrics.dropped(name)

    def _with_heartbeats(self, history: Iterable[Reading], stop: Event) -> Iterator[Reading]:
        for reading in history:
            if stop.is_set():
                raise Stopping
            self._metrics.heartbeat()
            yield reading
