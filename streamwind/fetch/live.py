"""Polling a provider, and passing on each answer that differs from the one before."""

import logging
import math
import random
from collections.abc import Callable, Mapping
from contextlib import closing, suppress

import numpy as np

from streamwind.errors import InputError
from streamwind.fetch.cache import Cache, Memory, Place
from streamwind.fetch.client import DAY, BadAnswer, Client, Clock, FetchError, Reply, Stopped
from streamwind.fetch.providers import PROVIDERS, Position, position_of, terms
from streamwind.fetch.settings import GuidanceSettings
from streamwind.hours import iso_second
from streamwind.network import Network, Run
from streamwind.network.runs import LONGEST_LEAD_HOURS, MOST_STEPS
from streamwind.readers.diagnostics import quoted

# Long enough for Open-Meteo's count of the minute to clear. A longer wait ends the poll.
PATIENCE_SECONDS = 90
FREE_CALLS_A_DAY = 10_000

Send = Callable[[list[tuple[str, Run]]], None]

log = logging.getLogger(__name__)


class Poller:
    """`send` takes networks' names with runs, and raises `InputError` unless all were delivered."""

    def __init__(
        self,
        settings: GuidanceSettings,
        networks: Mapping[str, Network],
        send: Send,
        cache: Cache,
        clock: Clock,
    ) -> None:
        self._settings, self._send, self._cache, self._clock = settings, send, cache, clock
        self._provider = PROVIDERS[settings.provider]
        self._stations: dict[Position, list[tuple[str, str]]] = {}
        for name, network in networks.items():
            for station in network.stations:
                self._stations.setdefault(position_of(station), []).append((name, station.id))

    def state_terms(self) -> None:
        settings = self._settings
        log.info(terms(settings))
        if settings.provider == "met-norway" and not settings.contact:
            log.warning(
                "MET Norway may block a client that it cannot reach: set contact in [guidance] "
                "to your email address or website"
            )
        if settings.provider == "open-meteo" and not (settings.api_key or settings.url):
            calls = len(self._stations) * DAY / 60 / settings.poll_minutes
            if calls > FREE_CALLS_A_DAY:
                log.warning("%.0f calls a day exceed the free limit; raise poll_minutes", calls)

    def run(self) -> None:
        """Until the clock is stopped. Only a cache that cannot be kept ends it sooner."""
        with self._cache.opened() as memory:
            self._cache.save(memory)
        with suppress(Stopped):
            while True:
                try:
                    self.poll()
                except InputError as error:
                    log.error("%s", error)
                # MET Norway asks that clients don't all come at once.
                self._clock.wait(60 * self._settings.poll_minutes * random.uniform(1, 1.1))

    def poll(self) -> None:
        """Ask for every position. What did arrive is sent before any fault is raised."""
        with self._cache.opened() as memory:
            memory.places = {
                key: memory.places[key] for key in map(str, self._stations) if key in memory.places
            }
            try:
                faults = self._ask_all(memory)
            finally:
                # Saved first, so that after a crash the same run is sent again, not a later one.
                self._cache.save(memory)
            self._send_new(memory)
        if faults:
            raise InputError(faults[0] + f"; and {len(faults) - 1} more" * (len(faults) > 1))

    def _ask_all(self, memory: Memory) -> list[str]:
        if self._clock.now() < memory.retry_at <= self._clock.now() + 2 * DAY:
            return [f"the provider asked for no requests before {iso_second(int(memory.retry_at))}"]
        faults = []
        with closing(Client(self._settings, self._clock, PATIENCE_SECONDS)) as client:
            for position, stations in self._stations.items():
                last = memory.places.get(str(position))
                if last and self._clock.now() < last.expires <= self._clock.now() + DAY:
                    continue
                url = self._provider.url(self._settings, position, None)
                try:
                    reply = client.get(url, last.last_modified if last else None)
                    memory.places[str(position)] = self._updated(last, reply)
                except BadAnswer as error:
                    faults.append(f"{quoted(*(station for _, station in stations))}: {error}")
                except FetchError as error:
                    memory.retry_at = error.retry_at
                    return [str(error), *faults]
        return faults

    def _updated(self, last: Place | None, reply: Reply) -> Place:
        place = last
        if reply.document is not None:
            new = self._received(reply)
            place = last if last and _same_run(last, new) else new
        if place is None:
            raise BadAnswer("the provider says that nothing has changed, but never sent a run")
        place.last_modified = reply.last_modified or place.last_modified
        place.expires = reply.expires
        return place

    def _received(self, reply: Reply) -> Place:
        """A live run is available from its receipt, whenever the provider may have had it."""
        answer, steps = self._provider.read(self._settings, reply.document)
        available = math.ceil(reply.received)
        run_time = min(answer.run_time, available)
        steps = steps[steps["time"] <= run_time + 3600 * LONGEST_LEAD_HOURS].head(MOST_STEPS)
        if steps.empty:
            raise BadAnswer("the answer is for weeks from now; check this machine's clock")
        values = {
            time: [None if math.isnan(value) else value for value in wind]
            for time, *wind in steps.itertuples(index=False, name=None)
        }
        return Place(run_time=run_time, available_time=available, steps=values)

    def _send_new(self, memory: Memory) -> None:
        due = [
            (place, target)
            for position, stations in self._stations.items()
            if (place := memory.places.get(str(position)))
            for target in stations
            if target not in place.sent_to
        ]
        if due:
            self._send([(network, _run(place, station)) for place, (network, station) in due])
            for place, target in due:
                place.sent_to.add(target)
            self._cache.save(memory)
        log.info("sent %d new run%s", len(due), "s" * (len(due) != 1))


def _same_run(last: Place, new: Place) -> bool:
    """An answer begins at the present hour, so the same run's first and last steps move on."""
    shared = last.steps.keys() & new.steps.keys()
    return bool(shared) and all(last.steps[time] == new.steps[time] for time in shared)


def _run(place: Place, station: str) -> Run:
    times = np.array(list(place.steps), dtype=np.int64)
    values = np.array(list(place.steps.values()), dtype=float).T
    return Run(station, place.run_time, place.available_time, times, *values)
