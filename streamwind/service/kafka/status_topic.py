"""The status topic, which a worker can do without: the rights of release 0.1.0 don't cover it."""

from typing import Any

from kafka import errors

from streamwind.errors import InputError
from streamwind.service.kafka.refusals import is_refusal
from streamwind.service.kafka.topics import Topics, Weakness


def open_status(admin: Any, topics: Topics) -> str | Weakness:
    """Create the topic if it is missing. Return its id, or why it cannot be written."""
    if obstacle := status_obstacle(admin, topics):
        return obstacle
    topics.create(admin, topics.status)
    return status_obstacle(admin, topics) or str(_describe(admin, topics).get("topic_id") or "")


def status_obstacle(admin: Any, topics: Topics) -> Weakness | None:
    """Why a worker would publish no status. Asking changes nothing."""
    found, name = _describe(admin, topics), topics.status
    operations = found.get("authorized_operations") or ["WRITE"]
    hidden = found["error_code"] == errors.TopicAuthorizationFailedError.errno
    if hidden or (not found["error_code"] and "WRITE" not in operations):
        return _weakness(f"this service lacks Write on the topic {name}", "grant it")
    if found["error_code"] == errors.UnknownTopicOrPartitionError.errno:
        try:
            topics.create_one(admin, name, validate_only=True)
        except (errors.KafkaError, InputError) as error:
            if isinstance(error, errors.KafkaError) and not is_refusal(error):
                raise
            cause = f"{name} is missing and may not be created ({type(error).__name__})"
            return _weakness(cause, "create it with cleanup.policy=compact")
    return None


def _describe(admin: Any, topics: Topics) -> dict[str, Any]:
    return dict(admin.describe_topics([topics.status])[0])


def _weakness(cause: str, remedy: str) -> Weakness:
    message = f"{cause}, so no status is published and the board shows no levels"
    return Weakness("status_unavailable", message, f"{remedy}, and restart the worker")
