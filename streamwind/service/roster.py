"""The networks that live on one partition. A fault in one halts it alone."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from threading import Event

from streamwind.errors import InputError
from streamwind.hours import iso
from streamwind.network import HourReadings
from streamwind.service import logs
from streamwind.service.batch import Batch
from streamwind.service.metrics import Metrics
from streamwind.service.plan import Plan
from streamwind.service.store import Shelf
from streamwind.service.stream import NetworkStream


class Stopping(BaseException):
    """The service was told to stop in the middle of a warm-up, which is not worth storing."""


def pieces(network: str) -> tuple[str, str]:
    """The names of a network's small state and its engine's, in the state topic."""
    return f"network/{network}/stream", f"network/{network}/engine"


class Roster:
    def __init__(self, plan: Plan, metrics: Metrics, shelf: Shelf) -> None:
        self._plan, self._metrics, self._shelf = plan, metrics, shelf
        self.streams: dict[str, NetworkStream] = {}
        self.halted: dict[str, str] = {}
        """Why each network that is not in `streams` has stopped."""
        self._moved_from: dict[str, Shelf] = {}

    def restore(self, name: str, shelves: Iterable[Shelf], stop: Event) -> None:
        """Resume a network from whichever shelf has its state. A blank one learns from history."""
        source = next((s for s in shelves if any(piece in s for piece in pieces(name))), None)
        network, grace = self._plan.networks[name], self._plan.service.grace_seconds
        with self.isolating(name):
            stream = NetworkStream(network, self._plan.engine, grace, time.time())
            if source:
                stream.restore_state(*map(source.take, pieces(name)))
            if blank := stream.intake.clock is None and not stream.intake.open:
                stream.warm_up(self._attended(self._plan.history(network), stop))
            if blank or source is not self._shelf:
                stream.outbox.changed, stream.outbox.learned = True, stream.intake.clock is not None
            if source and source is not self._shelf:
                self._moved_from[name] = source
            self.streams[name] = stream
            self._metrics.committed(stream.engine, stream.backfill)
            hour = stream.intake.clock
            how = "started afresh" if blank else "resumed from stored state"
            logs.info("network_started", how, network=name, last_hour=hour and iso(hour))

    def collect(self, batch: Batch) -> None:
        """Put each changed network's outputs and state into the batch."""
        for name, stream in list(self.streams.items()):
            if not stream.outbox.changed:
                continue
            small, large = pieces(name)
            with self.isolating(name):
                state = self._shelf.put(small, stream.export_state())
                if stream.outbox.learned:
                    state += self._shelf.put(large, stream.engine.export_state())
                if former := self._moved_from.pop(name, None):
                    state += former.put(small, None) + former.put(large, None)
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

    def _attended(self, hours: Iterable[HourReadings], stop: Event) -> Iterator[HourReadings]:
        for readings in hours:
            if stop.is_set():
                raise Stopping
            self._metrics.heartbeat()
            yield readings
