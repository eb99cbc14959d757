"""The five topics, and which partition a network lives on."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

from kafka import errors
from kafka.admin import ConfigResource
from kafka.partitioner import murmur2

from streamwind.service import logs

# Short segments let compaction keep up, so that a restart reads little besides the newest state.
# Kafka's defaults are 1 GiB, a week and 0.5; these are set by hand.
_STATE_CONFIG = {
    "cleanup.policy": "compact",
    "segment.bytes": str(64 * 1024 * 1024),
    "segment.ms": "3600000",
    "min.cleanable.dirty.ratio": "0.1",
}


@dataclass(frozen=True)
class Topics:
    observations: str
    forecasts: str
    alerts: str
    dead_letters: str
    state: str

    @classmethod
    def under(cls, prefix: str) -> Self:
        kinds = ("observations", "forecasts", "alerts", "dead-letters", "state")
        return cls(*(f"{prefix}.{kind}" for kind in kinds))

    def create(self, admin: Any, *names: str) -> None:
        """Create those of the named topics, or of all five, that are missing."""
        wanted = names or tuple(vars(self).values())
        for name in sorted(set(wanted) - set(admin.list_topics())):
            configs = _STATE_CONFIG if name == self.state else {}
            with suppress(errors.TopicAlreadyExistsError):
                admin.create_topics({name: {"num_partitions": 1, "configs": configs}})
        admin.wait_for_topics(wanted)

    def check_state(self, admin: Any) -> None:
        """Someone else may have made the topic, and retention would then delete the state."""
        with suppress(errors.AuthorizationError):
            asked = ConfigResource("topic", self.state, ["cleanup.policy"])
            found = admin.describe_configs([asked], config_filter="all")["topic"][self.state]
            if (policy := found.get("cleanup.policy", {}).get("value", "compact")) != "compact":
                message = f"{self.state} has the policy {policy!r}, so retention deletes state"
                logs.error("state_not_compacted", message, "set its cleanup.policy to compact")

    def grow_state(self, admin: Any, partitions: int) -> int:
        """Give each partition of observations one of state, and return how many there are."""
        while (count := len(admin.describe_topics([self.state])[0]["partitions"])) < partitions:
            with suppress(errors.InvalidPartitionsError):  # another worker was first
                admin.create_partitions({self.state: partitions})
        admin.wait_for_topics([self.state])
        return count


def partition_for(network: str, partitions: int) -> int:
    """Where Kafka's default partitioner puts records keyed by the network's name."""
    return (murmur2(network.encode()) & 0x7FFFFFFF) % partitions
