"""Networks learn their history on a thread, so that the others go on alerting meanwhile."""

import threading
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import CancelledError, Future, InvalidStateError
from contextlib import suppress
from typing import TypeVar

from streamwind.service.stream import NetworkStream

T = TypeVar("T")


class WarmUps:
    """It outlives a connection, so that trouble with Kafka undoes no learning."""

    def __init__(self) -> None:
        self._streams: dict[str, Future[NetworkStream]] = {}
        self._turn = threading.Lock()  # one at a time bounds the memory, and the share of the core

    def start(self, name: str, learn: Callable[[Future[NetworkStream]], NetworkStream]) -> None:
        if name not in self._streams:
            future = self._streams[name] = Future()
            threading.Thread(target=self._run, args=[learn, future], daemon=True).start()

    def done(self, name: str) -> bool:
        return self._streams[name].done()

    def take(self, name: str) -> NetworkStream:
        """The stream that has learned, or the error that it met."""
        return self._streams.pop(name).result()

    def keep(self, names: Collection[str]) -> None:
        """Give up all the others."""
        for name in self._streams.keys() - names:
            self._streams.pop(name).cancel()

    def _run(
        self, learn: Callable[[Future[NetworkStream]], NetworkStream], future: Future[NetworkStream]
    ) -> None:
        with self._turn, suppress(InvalidStateError):  # it was given up
            try:
                future.set_result(learn(future))
            except Exception as error:
                future.set_exception(error)


def until_cancelled(history: Iterable[T], future: Future[NetworkStream]) -> Iterator[T]:
    for step in () if future.cancelled() else history:
        if future.cancelled():
            raise CancelledError
        yield step
