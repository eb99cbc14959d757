"""The service's topics, how safely they are kept, and which partition a network lives on."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

from kafka import errors
from kafka.admin import ConfigResource
from kafka.partitioner import murmur2

from streamwind.errors import InputError

# Kafka's own advice for durable topics: one broker may fail, and no acknowledged write is lost.
REPLICAS, IN_SYNC = 3, 2
BATCH_BYTES = 512 * 1024  # the producer's largest batch, which holds one chunk of state
# Short segments let compaction keep up, so that a restart reads little besides the newest state.
# Kafka's defaults are 1 GiB, a week and 0.5; these are set by hand.
_COMPACTED = {
    "cleanup.policy": "compact",
    "segment.bytes": str(64 * 1024 * 1024),
    "segment.ms": "3600000",
    "min.cleanable.dirty.ratio": "0.1",
}


@dataclass(frozen=True)
class Weakness:
    """Something about an existing topic that may cost data. A worker logs it and goes on."""

    event: str
    message: str
    action: str
    grave: bool = False
    """Whether it will cost data, or stop the worker, even if no broker fails."""


@dataclass(frozen=True)
class Topics:
    observations: str
    forecasts: str
    alerts: str
    dead_letters: str
    state: str
    status: str
    replicas: int | None = None
    """Of the topics that are created. By default three, or as many as there are brokers."""

    @classmethod
    def under(cls, prefix: str, replicas: int | None = None) -> Self:
        kinds = ("observations", "forecasts", "alerts", "dead-letters", "state", "status")
        names = {kind.replace("-", "_"): f"{prefix}.{kind}" for kind in kinds}
        return cls(**names, replicas=replicas)

    @property
    def names(self) -> list[str]:
        """Those that a worker cannot do without, which is all but `status`."""
        return [self.observations, self.forecasts, self.alerts, self.dead_letters, self.state]

    def partitions(self, admin: Any) -> int:
        """How many the observations have; none if the topic is missing or hidden."""
        return len(admin.describe_topics([self.observations])[0]["partitions"])

    def create(self, admin: Any, *names: str) -> None:
        """Create those of the named topics, or of all, that are missing."""
        wanted = names or self.names
        for topic in admin.describe_topics(wanted):
            if topic["error_code"] == errors.TopicAuthorizationFailedError.errno:
                raise errors.TopicAuthorizationFailedError(topic["name"])
            if topic["error_code"] == errors.UnknownTopicOrPartitionError.errno:
                self.create_one(admin, topic["name"])
                admin.wait_for_topics([topic["name"]])

    def create_one(self, admin: Any, name: str, validate_only: bool = False) -> int:
        """Return its number of replicas. The cluster is asked, as it counts stopped brokers too."""
        partitions = max(1, self.partitions(admin)) if name == self.state else 1
        for replicas in [self.replicas] if self.replicas else range(REPLICAS, 0, -1):
            configs = _COMPACTED if name in (self.state, self.status) else {}
            configs = configs | {"min.insync.replicas": str(_in_sync(replicas))}
            topic = {"num_partitions": partitions, "replication_factor": replicas}
            with suppress(errors.InvalidReplicationFactorError):
                with suppress(errors.TopicAlreadyExistsError):
                    admin.create_topics({name: topic | {"configs": configs}}, None, validate_only)
                return replicas
        if self.replicas:
            raise InputError(
                f"kafka.replication_factor: Kafka has too few brokers for {self.replicas} "
                f"replicas of {name}; start more brokers, or lower the setting"
            )
        raise errors.BrokerNotAvailableError(f"no broker can hold {name}")

    def weaknesses(self, admin: Any) -> list[Weakness]:
        """Someone else may have made the topics."""
        wanted = self.replicas or min(REPLICAS, len(admin.describe_cluster()["brokers"]))
        described = admin.describe_topics([*self.names, self.status])
        existing = [topic for topic in described if topic["partitions"]]
        return [weakness for topic in existing for weakness in self._review(admin, topic, wanted)]

    def _review(self, admin: Any, topic: dict[str, Any], wanted: int) -> Iterator[Weakness]:
        name, configs = topic["name"], _configs(admin, topic["name"])
        replicas = min(len(partition["replica_nodes"]) for partition in topic["partitions"])
        in_sync = int(configs.get("min.insync.replicas", _in_sync(wanted)))
        if replicas < wanted or in_sync < _in_sync(wanted):
            known = f" and min.insync.replicas={in_sync}" if configs else ""
            message = f"{name} has a replication factor of {replicas}{known}"
            action = f"give it {wanted} replicas and min.insync.replicas={_in_sync(wanted)}"
            yield Weakness("weak_replication", f"{message}, so one broker can lose records", action)
        if name == self.status and "delete" in configs.get("cleanup.policy", ""):
            message = f"{name} is not compacted, so retention deletes quiet stations' status"
            yield Weakness("status_not_compacted", message, "set its cleanup.policy to compact")
        if name != self.state:
            return
        if (largest := int(configs.get("max.message.bytes", BATCH_BYTES))) < BATCH_BYTES:
            message = f"{name} takes records of {largest:,} bytes, and state needs {BATCH_BYTES:,}"
            yield Weakness("records_too_large", message, "raise its max.message.bytes", grave=True)
        if (policy := configs.get("cleanup.policy")) is None:
            message = f"the configuration of {name} cannot be read, so compaction is unchecked"
            action = f"grant DescribeConfigs on {name}, or see that its cleanup.policy is compact"
            yield Weakness("compaction_unchecked", message, action)
        elif policy != "compact":
            message = f"{name} has the policy {policy!r}, so retention deletes state"
            action = "set its cleanup.policy to compact"
            yield Weakness("state_not_compacted", message, action, grave=True)

    def grow_state(self, admin: Any, partitions: int) -> int:
        """Give each partition of observations one of state, and return how many there are."""
        while (count := len(admin.describe_topics([self.state])[0]["partitions"])) < partitions:
            if not count:  # this broker has yet to hear of it
                raise errors.UnknownTopicOrPartitionError(self.state)
            with suppress(errors.InvalidPartitionsError):  # another worker was first
                admin.create_partitions({self.state: partitions})
            admin.wait_for_topics([self.state])
        return count


def _in_sync(replicas: int) -> int:
    """With fewer than three replicas, asking for two would stop all writes when one is down."""
    return IN_SYNC if replicas >= REPLICAS else 1


def _configs(admin: Any, topic: str) -> dict[str, str]:
    """Empty without the right to describe them, which the client passes over in silence."""
    keys = ["cleanup.policy", "max.message.bytes", "min.insync.replicas"]
    asked = ConfigResource("topic", topic, keys)
    found = admin.describe_configs([asked], config_filter="all")["topic"][topic]
    return {key: config["value"] for key, config in found.items()}


def partition_for(network: str, partitions: int) -> int:
    """Where Kafka's default partitioner puts records keyed by the network's name."""
    return (murmur2(network.encode()) & 0x7FFFFFFF) % partitions
