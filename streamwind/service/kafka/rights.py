"""The ACLs that a worker needs, and which of them the broker withholds. Asking changes nothing."""

from collections.abc import Collection, Iterator
from typing import Any

from kafka import errors
from kafka.protocol.consumer import HeartbeatRequest
from kafka.protocol.producer import AddOffsetsToTxnRequest

from streamwind.service.kafka.connection import ask
from streamwind.service.kafka.topics import Topics
from streamwind.service.settings import KafkaSettings

_Answers = Iterator[tuple[str, bool]]


def audit(
    admin: Any, settings: KafkaSettings, topics: Topics, inputs: Collection[str] = ()
) -> dict[str, bool]:
    """Each right that is needed now, as `Write on the topic wind.alerts`, and if it is granted."""
    return {
        **dict(_on_topics(admin, topics, inputs)),
        **dict(_to_prepare(admin, topics)),
        **dict(_to_commit(admin, settings, range(topics.partitions(admin) or 1))),
    }


def missing_rights(
    admin: Any, settings: KafkaSettings, topics: Topics, inputs: Collection[str] = ()
) -> list[str]:
    rights = audit(admin, settings, topics, inputs)
    return [right for right, granted in rights.items() if not granted]


def _on_topics(admin: Any, topics: Topics, inputs: Collection[str]) -> _Answers:
    """Either right implies Describe. Observations are written when they are forwarded."""
    needed = {"Read": [topics.observations, *inputs, topics.state], "Write": topics.names}
    found = {t["name"]: t for t in admin.describe_topics(list({*inputs, *topics.names}))}
    for right, names in needed.items():
        for name in names:
            yield f"{right} on the topic {name}", _granted(found[name], right)


def _to_prepare(admin: Any, topics: Topics) -> _Answers:
    found = {topic["name"]: topic for topic in admin.describe_topics(topics.names)}
    for name in topics.names:
        if found[name]["error_code"] == errors.UnknownTopicOrPartitionError.errno:
            (answer,) = admin.create_topics([name], validate_only=True, raise_errors=False)[
                "topics"
            ]
            refused = issubclass(errors.for_code(answer["error_code"]), errors.AuthorizationError)
            yield f"Create on the topic {name}", not refused
    state = found[topics.state]
    if 0 < len(state["partitions"]) < topics.partitions(admin):
        yield f"Alter on the topic {topics.state}", _granted(state, "Alter")


def _to_commit(admin: Any, settings: KafkaSettings, numbers: range) -> _Answers:
    """Send requests from a member and a producer that don't exist.

    Any broker checks the right before it turns them down, so no coordinator is looked up, which
    would create Kafka's own topics.
    """
    heartbeat = HeartbeatRequest(group_id=settings.group, generation_id=-1, member_id="nobody")
    refused = ask(admin, heartbeat).error_code == errors.GroupAuthorizationFailedError.errno
    yield f"Read on the group {settings.group}", not refused
    for name in map(settings.transactional_id, numbers):
        request = AddOffsetsToTxnRequest(
            transactional_id=name, producer_id=-1, producer_epoch=-1, group_id=settings.group
        )
        error = errors.for_code(ask(admin, request).error_code)
        refused = error is errors.TransactionalIdAuthorizationFailedError
        yield f"Write on the transactional id {name}", not refused


def _granted(topic: dict[str, Any], right: str) -> bool:
    """True also where the broker doesn't say."""
    if topic["error_code"] == errors.TopicAuthorizationFailedError.errno:
        return False
    operations = topic.get("authorized_operations")
    return not operations or right.upper() in operations
