"""Which of a partition's statuses have changed since they were last committed."""

import hashlib
from contextlib import suppress

from streamwind.engine.engine import Engine
from streamwind.engine.snapshot import StateError
from streamwind.service.job import Job
from streamwind.service.kafka.state_store import StateStore, status_key
from streamwind.service.kafka.transaction import Outgoing
from streamwind.service.records import status

_DIGEST_BYTES = 8  # a change is missed once in 10^19


class Statuses:
    """A digest of each is kept in the state topic, so that the status topic need not be read."""

    def __init__(self, job: Job, store: StateStore, topic_id: str | None) -> None:
        """With no `topic_id`, the topic may not be written, and nothing is."""
        self._topic, self._topic_id, self._store = job.topics.status, topic_id, store
        self._digests: dict[str, str] = {}
        with suppress(StateError):  # then everything is published again
            stored = store.load(status_key(store.partition))
            if stored and stored["topic_id"] == topic_id:
                self._digests = dict(stored["digests"])
        configured = {key for network in job.networks.values() for key in status.keys(network)}
        gone = sorted(self._digests.keys() - configured)
        self._changes: dict[str, bytes | None] = dict.fromkeys(gone)
        for key in gone:
            del self._digests[key]

    def note(self, engine: Engine) -> None:
        if self._topic_id is None:
            return
        for key, value in status.records(engine).items():
            digest = hashlib.blake2b(value, digest_size=_DIGEST_BYTES).hexdigest()
            if self._digests.get(key) != digest:
                self._digests[key], self._changes[key] = digest, value

    def take_changes(self) -> list[Outgoing]:
        """The records for the next transaction, with a tombstone for whatever has gone."""
        changes, self._changes = self._changes, {}
        if not changes:
            return []
        state = {"topic_id": self._topic_id, "digests": list(self._digests.items())}
        stored = self._store.put(status_key(self._store.partition), state)
        return [*(Outgoing(self._topic, k.encode(), v) for k, v in changes.items()), *stored]
