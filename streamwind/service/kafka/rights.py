"""The ACLs that a worker needs, and which of them the broker withholds. Asking changes nothing."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from kafka import errors
from kafka.protocol.consumer import HeartbeatRequest
from kafka.protocol.producer import AddOffsetsToTxnRequest

from streamwind.service.kafka.connection import ask
from streamwind.service.kafka.topics import Topics
from streamwind.service.settings import KafkaSettings


def topic_rights(topics: Topics) -> dict[str, tuple[str, ...]]:
    """Either right implies Describe. Observations are written when they are forwarded."""
    read = (topics.observations, topics.state)
    return {name: ("Read", "Write") if name in read else ("Write",) for name in topics.names}


def missing_rights(admin: Any, settings: KafkaSettings, topics: Topics) -> list[str]:
    """Each as `Write on the topic wind.alerts`."""
    return [
        *_missing_on_topics(admin, topic_rights(topics)),
        *_missing_to_prepare(admin, topics),
        *_missing_to_commit(admin, settings, range(topics.partitions(admin) or 1)),
    ]


def _missing_on_topics(admin: Any, needed: Mapping[str, Collection[str]]) -> Iterator[str]:
    for topic in admin.describe_topics(list(needed)):
        for right in needed[topic["name"]]:
            if not _granted(topic, right):
                yield f"{right} on the topic {topic['name']}"


def _missing_to_prepare(admin: Any, topics: Topics) -> Iterator[str]:
    found = {topic["name"]: topic for topic in admin.describe_topics(topics.names)}
    for name, topic in found.items():
        if topic["error_code"] == errors.UnknownTopicOrPartitionError.errno:
            try:
                topics.create_one(admin, name, validate_only=True)
            except errors.AuthorizationError:
                yield f"Create on the topic {name}"
    state = found[topics.state]
    if 0 < len(state["partitions"]) < topics.partitions(admin) and not _granted(state, "Alter"):
        yield f"Alter on the topic {topics.state}"


def _missing_to_commit(admin: Any, settings: KafkaSettings, numbers: range) -> Iterator[str]:
    """Send requests from a member and a producer that don't exist.

    Any broker checks the right before it turns them down, so no coordinator is looked up, which
    would create Kafka's own topics.
    """
    heartbeat = HeartbeatRequest(group_id=settings.group, generation_id=-1, member_id="nobody")
    if ask(admin, heartbeat).error_code == errors.GroupAuthorizationFailedError.errno:
        yield f"Read on the group {settings.group}"
    for name in map(settings.transactional_id, numbers):
        request = AddOffsetsToTxnRequest(
            transactional_id=name, producer_id=-1, producer_epoch=-1, group_id=settings.group
        )
        if ask(admin, request).error_code == errors.TransactionalIdAuthorizationFailedError.errno:
            yield f"Write on the transactional id {name}"


def _granted(topic: dict[str, Any], right: str) -> bool:
    """True also where the broker doesn't say."""
    if topic["error_code"] == errors.TopicAuthorizationFailedError.errno:
        return False
    operations = topic.get("authorized_operations")
    return not operations or right.upper() in operations
