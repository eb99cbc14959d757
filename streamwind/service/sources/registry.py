"""Values in Confluent's wire format: a zero byte, a schema's id, and the record in that schema."""

import io
import json
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import partial
from typing import Any
from urllib.parse import quote

import fastavro
import httpx

from streamwind.errors import InputError
from streamwind.service.records.decoding import BadRecord, Reason, check_size, parse_record, show

# All are set by hand.
TIMEOUT_SECONDS = 5.0
RETRY_SECONDS = 1.0
PATIENCE_SECONDS = 0.2  # for which a worker stands still, once, before it turns to other records
MOST_SCHEMAS = 1000  # kept in memory
_HEADER_BYTES = 5
_SCHEMA_NOT_FOUND = 40403  # any other 404 is a wrong address, or a proxy's

_Read = Callable[[bytes], Any]


class RegistryUnavailable(InputError):
    """The record may be sound, so it must wait."""


class SchemaRegistry:
    """Schemas are fetched on a thread, so that a registry that is down holds up nothing else."""

    def __init__(self, url: str, patience: float = PATIENCE_SECONDS) -> None:
        self._url, self._patience = url.rstrip("/"), patience
        self._shown = str(httpx.URL(self._url).copy_with(userinfo=b""))
        self._lookups: dict[int, Future[_Read]] = {}
        self._retry_at, self._trouble = 0.0, ""

    def read(self, value: bytes) -> Any:
        """The record. Raises `BadRecord`, or `RegistryUnavailable` until the schema is known."""
        check_size(value)
        if len(value) < _HEADER_BYTES or value[0] != 0:
            message = f"it begins {show(value[:12])}, and not with a zero byte and a schema's id"
            raise BadRecord(Reason.INVALID_AVRO, message)
        return self._reader(int.from_bytes(value[1:_HEADER_BYTES]))(value[_HEADER_BYTES:])

    def _reader(self, schema_id: int) -> _Read:
        if schema_id not in self._lookups and time.monotonic() >= self._retry_at:
            if len(self._lookups) >= MOST_SCHEMAS:
                del self._lookups[next(iter(self._lookups))]
            begun = self._lookups[schema_id] = Future()
            threading.Thread(target=self._look_up, args=[schema_id, begun], daemon=True).start()
            wait([begun], 0 if self._trouble else self._patience)
        if (lookup := self._lookups.get(schema_id)) and lookup.done():
            if not (error := lookup.exception()):
                self._trouble = ""
                return lookup.result()
            del self._lookups[schema_id]
            self._retry_at, self._trouble = time.monotonic() + RETRY_SECONDS, str(error)
        trouble = self._trouble or "no answer yet"
        raise RegistryUnavailable(f"schema {schema_id} is awaited from {self._shown}: {trouble}")

    def _look_up(self, schema_id: int, lookup: Future[_Read]) -> None:
        try:
            with httpx.Client(base_url=self._url, timeout=TIMEOUT_SECONDS) as client:
                lookup.set_result(_fetch(client, schema_id))
        except Exception as error:
            lookup.set_exception(error)


def _fetch(client: httpx.Client, schema_id: int) -> _Read:
    if (found := _get(client, f"schemas/ids/{schema_id}")) is None:
        return partial(_refuse, f"the registry has no schema {schema_id}")
    if (kind := found.get("schemaType") or "AVRO") == "JSON":
        return parse_record
    if kind != "AVRO":
        return partial(_refuse, f"schema {schema_id} is {show(kind)}; only Avro and JSON are read")
    texts, named = _with_references(client, found, set()), dict[str, Any]()
    try:
        *_, schema = (fastavro.parse_schema(json.loads(text), named) for text in texts)
    except Exception as error:  # fastavro's faults have no common class
        return partial(_refuse, f"schema {schema_id} cannot be used: {show(error)}")
    return partial(_read_avro, schema_id, schema)


def _with_references(client: httpx.Client, found: dict[str, Any], seen: set[str]) -> list[str]:
    """A schema's text, after those of the schemas that it names."""
    texts = []
    for reference in found.get("references") or ():
        path = f"subjects/{quote(reference['subject'], safe='')}/versions/{reference['version']}"
        if path not in seen:
            seen.add(path)
            if referred := _get(client, f"{path}?deleted=true"):
                texts += _with_references(client, referred, seen)
    return [*texts, found["schema"]]


def _get(client: httpx.Client, path: str) -> dict[str, Any] | None:
    response = client.get(path)
    try:
        answer = dict(response.json())
    except (ValueError, TypeError):
        answer = {}
    if response.status_code == 404 and answer.get("error_code") == _SCHEMA_NOT_FOUND:
        return None
    if response.status_code != 200 or "schema" not in answer:
        status = f"{response.status_code} {response.reason_phrase}"
        raise RegistryUnavailable(f"it answers {status}, with no schema")
    return answer


def _read_avro(schema_id: int, schema: Any, body: bytes) -> Any:
    stream = io.BytesIO(body)
    try:
        record = fastavro.schemaless_reader(stream, schema)
    except Exception as error:  # which it is depends on where the bytes go wrong
        message = f"it does not fit schema {schema_id}: {show(error)}"
        raise BadRecord(Reason.INVALID_AVRO, message) from None
    if left := len(body) - stream.tell():
        message = f"it does not fit schema {schema_id}: {left} bytes are left over"
        raise BadRecord(Reason.INVALID_AVRO, message)
    return record


def _refuse(message: str, body: bytes) -> Any:
    raise BadRecord(Reason.UNKNOWN_SCHEMA, message)
