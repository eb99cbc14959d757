"""The cluster, the service's rights on it, and the topics as they are or would be created."""

from collections.abc import Collection
from typing import Any

from kafka import errors
from kafka.admin import ConfigResource

from streamwind.service.check.findings import Finding, Level, Section, count
from streamwind.service.job import Job
from streamwind.service.kafka.clients import Clients
from streamwind.service.kafka.rights import audit
from streamwind.service.kafka.status_topic import status_obstacle

# Kafka makes these topics at the first transaction, and cannot with fewer brokers than replicas.
_INTERNAL = {
    "__transaction_state": "transaction.state.log.replication.factor",
    "__consumer_offsets": "offsets.topic.replication.factor",
}


def cluster(clients: Clients, admin: Any) -> Section:
    brokers = clients.call(admin.describe_cluster)["brokers"]
    yield Finding(
        Level.OK, f"{clients.settings.bootstrap_servers}: {count(len(brokers), 'broker')}"
    )
    for broker in brokers:
        named = f"broker {broker['broker_id']}, at {broker['host']}:{broker['port']},"
        if broker.get("is_fenced"):
            yield Finding(Level.WARNING, f"{named} is down")
            continue
        asked = ConfigResource("broker", str(broker["broker_id"]), list(_INTERNAL.values()))
        try:
            configs = clients.call(admin.describe_configs, [asked], False, "all")["broker"]
        except errors.KafkaError as error:
            advice = "check its advertised.listeners, and the way there"
            yield Finding(Level.FAULT, f"{named} cannot be reached ({error}); {advice}")
            continue
        for topic in clients.call(admin.describe_topics, list(_INTERNAL)):
            key = _INTERNAL[topic["name"]]
            replicas = int(configs[asked.name].get(key, {}).get("value", 1))
            if _is_missing(topic) and replicas > len(brokers):
                message = f"{named} has {key}={replicas}, so nothing can commit"
                yield Finding(Level.FAULT, f"{message}; lower it to {len(brokers)}")


def rights(job: Job, clients: Clients, admin: Any, inputs: Collection[str]) -> Section:
    for right, granted in clients.call(audit, admin, clients.settings, job.topics, inputs).items():
        yield Finding(Level.OK, right) if granted else Finding(Level.FAULT, f"lacks {right}")


def topics(job: Job, clients: Clients, admin: Any) -> Section:
    described = {t["name"]: t for t in clients.call(admin.describe_topics, job.topics.names)}
    for name in job.topics.names:
        if partitions := described[name]["partitions"]:
            yield from _existing(name, partitions)
        elif _is_missing(described[name]):
            try:
                replicas = clients.call(job.topics.create_one, admin, name, True)
            except errors.AuthorizationError:
                yield Finding(Level.FAULT, f"{name} is missing, and may not be created")
            else:
                yield Finding(
                    Level.OK, f"{name} will be created, with {count(replicas, 'replica')}"
                )
        else:
            yield Finding(
                Level.FAULT, f"{name}: {errors.for_code(described[name]['error_code'])()}"
            )
    weaknesses = clients.call(job.topics.weaknesses, admin)
    if obstacle := clients.call(status_obstacle, admin, job.topics):
        weaknesses.append(obstacle)
    for weakness in weaknesses:
        level = Level.FAULT if weakness.grave else Level.WARNING
        yield Finding(level, f"{weakness.message}; {weakness.action}")
    in_doubt = {"state_not_compacted", "compaction_unchecked"} & {w.event for w in weaknesses}
    if described[job.topics.state]["partitions"] and not in_doubt:
        yield Finding(Level.OK, f"{job.topics.state} is compacted")


def _existing(name: str, partitions: list[dict[str, Any]]) -> Section:
    replicas = count(min(len(partition["replica_nodes"]) for partition in partitions), "replica")
    yield Finding(Level.OK, f"{name} has {count(len(partitions), 'partition')} and {replicas}")
    if offline := sum(partition["leader_id"] < 0 for partition in partitions):
        yield Finding(Level.FAULT, f"{name} has {count(offline, 'partition')} with no leader")
    elif behind := sum(len(p["isr_nodes"]) < len(p["replica_nodes"]) for p in partitions):
        message = f"{name} has {count(behind, 'partition')} with a replica out of sync"
        yield Finding(Level.WARNING, message)


def _is_missing(topic: dict[str, Any]) -> bool:
    return topic["error_code"] == errors.UnknownTopicOrPartitionError.errno
