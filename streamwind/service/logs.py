"""One JSON object to a line. Whatever needs an operator has an `action`."""

import json
import logging
from datetime import UTC, datetime
from typing import Any

QUIET_SECONDS = 30.0  # between two lines of one kind; set by hand

_log = logging.getLogger("streamwind.service")


def info(event: str, message: str, **fields: Any) -> None:
    _log.info(message, extra={"fields": {"event": event, **fields}})


def warning(event: str, message: str, action: str, **fields: Any) -> None:
    _log.warning(message, extra={"fields": {"event": event, "action": action, **fields}})


def error(event: str, message: str, action: str, trace: bool = False, **fields: Any) -> None:
    extra = {"fields": {"event": event, "action": action, **fields}}
    _log.error(message, extra=extra, exc_info=trace)


def configure() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonLines())
    handler.addFilter(_Repeats())
    # No lower for the Kafka client, whose debug lines hold passwords.
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("kafka.net.selector").setLevel(logging.ERROR)  # it minds a busy interpreter
    logging.getLogger("streamwind").setLevel(logging.INFO)


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "event": record.name,
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        return json.dumps(line, ensure_ascii=False, default=str)


class _Repeats(logging.Filter):
    """Keeps a retrying client or a flood of bad records from drowning the log."""

    def __init__(self) -> None:
        super().__init__()
        self._shown: dict[object, float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        reason = getattr(record, "fields", {}).get("reason")
        if not reason and not record.name.startswith("kafka"):
            return True
        kind = reason or (record.pathname, record.lineno)
        if record.created < self._shown.get(kind, 0) + QUIET_SECONDS:
            return False
        self._shown[kind] = record.created
        return True
