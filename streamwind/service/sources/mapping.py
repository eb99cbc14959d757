"""From a source's record to an observation, which the one decoder then judges."""

from datetime import UTC, datetime
from decimal import Decimal
from typing import Any
from uuid import UUID

import jmespath

from streamwind.network.readings import Reading
from streamwind.readers.timezones import parse_zone
from streamwind.service.records.decoding import BadRecord, Decoder, Reason, parse_record, show
from streamwind.service.settings import SourceSettings
from streamwind.service.sources.clock import Clock
from streamwind.service.sources.registry import SchemaRegistry

_REQUIRED = ("station", "time", "speed")
_FIELD_AT_FAULT = {
    Reason.INVALID_TIME: "time",
    Reason.FUTURE_TIME: "time",
    Reason.INVALID_VALUE: "speed",
}
_NAMES_SHOWN = 12  # set by hand


class SourceDecoder:
    """Reads one partition of a source, in order."""

    def __init__(
        self, source: SourceSettings, decoder: Decoder, registry: SchemaRegistry | None
    ) -> None:
        self._source, self._decoder, self._registry = source, decoder, registry
        self._paths = {field: jmespath.compile(path) for field, path in source.paths.items()}
        self._where = jmespath.compile(f"!!({source.where})") if source.where else None
        self._clock = Clock(parse_zone(source.timezone) if source.timezone else None)
        self.found: set[str] = set()
        """The fields whose paths have led to something."""

    def decode(self, record: Any, now: float) -> tuple[str, Reading] | None:
        """The network's name and the reading, or None for a record that `where` leaves out."""
        content = self._parse(record.value)
        if self._where and not _search(self._where, content):
            return None
        given = {field: self._find(field, content) for field in self._paths}
        source, field = self._source, "station"
        minutes = source.minutes or (None if source.stamp == "end" else 60)
        fields = given | {"network": source.network, "unit": source.unit, "minutes": minutes}
        try:
            self._decoder.locate(fields, record.key)
            field = "time"
            stamp = self._clock.seconds(given["time"], given["station"], record.timestamp / 1000)
            end = stamp + 60 * (minutes or 0) * (source.stamp == "start")
            fields["time"], field = datetime.fromtimestamp(end, UTC).isoformat(), ""
            return self._decoder.reading(fields, record.key, now)
        except BadRecord as fault:
            field = field or _FIELD_AT_FAULT.get(fault.reason, "station")
            message = f"{source.paths[field]} holds {show(given[field])}: {fault}"
            raise BadRecord(fault.reason, message) from None

    def _parse(self, value: bytes) -> Any:
        if self._registry:
            return self._registry.read(value)
        if value[:1] == b"\0":
            message = "it begins with a zero byte, as Avro does; give the source a schema_registry"
            raise BadRecord(Reason.INVALID_JSON, message)
        return parse_record(value)

    def _find(self, field: str, content: Any) -> Any:
        value = _search(self._paths[field], content)
        # A path gives None both for a null and for nothing at all.
        if value is not None or _search(self._paths[field], _nulls_as_text(content)) == "":
            self.found.add(field)
        elif field in _REQUIRED:
            path = self._source.paths[field]
            raise BadRecord(Reason.MISSING_FIELD, f"nothing is at {path}: {_near(path, content)}")
        return str(value) if isinstance(value, Decimal | datetime | UUID) else value


def _search(path: Any, content: Any) -> Any:
    try:
        return path.search(content)
    except (ValueError, TypeError, OverflowError) as error:
        message = f"{path.expression} cannot be worked out: {str(error)[:200]}"
        raise BadRecord(Reason.INVALID_VALUE, message) from None


def _nulls_as_text(content: Any) -> Any:
    if isinstance(content, dict):
        return {name: _nulls_as_text(value) for name, value in content.items()}
    if isinstance(content, list):
        return [_nulls_as_text(value) for value in content]
    return "" if content is None else content


def _near(path: str, content: Any) -> str:
    """What there is where a path leaves the record."""
    followed = []
    for name in path.split("."):
        if not isinstance(content, dict) or name.strip('"') not in content:
            break
        followed.append(name)
        content = content[name.strip('"')]
    place = ".".join(followed) or "the record"
    if not isinstance(content, dict) or not content:
        return f"{place} holds {'null' if content is None else show(content)}"
    names = ", ".join(map(show, list(content)[:_NAMES_SHOWN]))
    return f"{place} has {names}" + ", ..." * (len(content) > _NAMES_SHOWN)
