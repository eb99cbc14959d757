"""What was last received and sent, kept on disk so that a restart repeats nothing."""

import fcntl
import hashlib
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pydantic import BaseModel, Field, ValidationError

from streamwind.errors import InputError
from streamwind.fetch.settings import GuidanceSettings

log = logging.getLogger(__name__)


class Place(BaseModel):
    """One position's newest run. `steps` has the speed, direction, gust and spread by time."""

    run_time: int
    available_time: int
    steps: dict[int, list[float | None]]
    sent_to: set[tuple[str, str]] = Field(default_factory=set)
    last_modified: str | None = None
    expires: float = 0


class Memory(BaseModel):
    """`retry_at` is when a provider that has throttled us may be asked again."""

    places: dict[str, Place] = Field(default_factory=dict)
    retry_at: float = 0


class Cache:
    """`destination` tells apart the brokers, topics and networks that share a folder."""

    def __init__(self, settings: GuidanceSettings, destination: str) -> None:
        home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
        feed = (settings.provider, settings.model, settings.height, settings.url, destination)
        name = hashlib.sha256(repr(feed).encode()).hexdigest()[:16]
        self.path = (settings.cache or Path(home, "streamwind")) / f"fetch-{name}.json"

    @contextmanager
    def opened(self) -> Iterator[Memory]:
        """For one process at a time, as cron may start another while a slow one is at work."""
        with self._writing():
            self.path.parent.mkdir(parents=True, exist_ok=True)
            lock = self.path.with_suffix(".lock").open("w")
        with lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield self._load()

    def save(self, memory: Memory) -> None:
        with self._writing():
            with (new := self.path.with_suffix(".new")).open("w", encoding="utf-8") as file:
                file.write(memory.model_dump_json())
                file.flush()
                os.fsync(file.fileno())
            new.replace(self.path)

    def _load(self) -> Memory:
        try:
            with self._writing():
                stored = self.path.read_bytes() if self.path.exists() else b"{}"
            return Memory.model_validate_json(stored)
        except ValidationError:
            log.warning("%s is damaged, so the present answers count as new runs", self.path)
            return Memory()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"cannot keep {self.path}: {error.strerror}; set cache in [guidance] to a folder "
                "that can be written and that outlasts a restart"
            ) from None
