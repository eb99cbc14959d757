"""A source's record as a reading or a dead letter, with no broker."""

import json
import random
import re
import tomllib
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import pytest
from confluent_kafka.schema_registry import Schema, SchemaReference

from simulators.broker import free_port
from streamwind.config import load_config
from streamwind.errors import InputError
from streamwind.network import Network, Station
from streamwind.service.records.decoding import BadRecord, Decoder
from streamwind.service.settings import SourceSettings
from streamwind.service.sources.mapping import SourceDecoder
from streamwind.service.sources.registry import RegistryUnavailable, SchemaRegistry
from tests.service.sources.registry import Registry, avro_record
from tests.support import ROOT

EIGHT = datetime(2025, 1, 9, 8, tzinfo=UTC)
SECONDS = int(EIGHT.timestamp())
NOW = 1.8e9
DECODER = Decoder([Network("ridge", [Station("T1", 45, -121)])])
PATHS = {"topic": "scada", "station": "tags.id", "time": "at", "speed": "fields.wind"}
GOOD = {"tags": {"id": "T1"}, "at": SECONDS, "fields": {"wind": 14.2}}
PAGE = (ROOT / "docs" / "sources.md").read_text("utf-8")


def reader(**keys):
    source = SourceSettings(**PATHS | keys)
    registry = source.schema_registry and SchemaRegistry(source.schema_registry, patience=30)
    decoder = SourceDecoder(source, DECODER, registry)

    def read(value, sent=NOW):
        value = value if isinstance(value, bytes) else json.dumps(value).encode()
        decoded = decoder.decode(SimpleNamespace(value=value, key=None, timestamp=1000 * sent), NOW)
        return decoded and decoded[1]

    return read


@pytest.fixture
def registry():
    with Registry() as running:
        yield running


@pytest.mark.parametrize("tool", ["Telegraf", "Kafka Connect", "Debezium"])
def test_the_manuals_lines_read_the_record_beside_them(tool):
    section = PAGE.partition(f"\n## {tool}\n")[2]
    record, lines = (re.search(f"```{k}\n(.*?)```", section, re.S)[1] for k in ("json", "toml"))
    (keys,) = tomllib.loads(lines)["sources"].values()
    reading = reader(**keys)(record.encode())
    assert (60 * reading.end, reading.minutes) == (SECONDS, 10)
    assert reading.wind[0] == pytest.approx(14.2)
    if "where" in keys:
        assert reader(**keys)({"name": "cpu", "payload": {"after": None, "op": "d"}}) is None


@pytest.mark.parametrize(
    ("time", "keys"),
    [
        *((SECONDS * 1000**power, {}) for power in range(4)),
        (str(SECONDS * 1000), {"timezone": "Asia/Tokyo"}),
        ("2025-01-09T09:00:00.000000000+01:00", {"timezone": "Asia/Tokyo"}),
        ("2025-01-09 09:00:00", {"timezone": "Europe/Berlin"}),
        ("2025-01-09T07:00:00Z", {"stamp": "start"}),
        ("2025-01-09T01:45", {"stamp": "start", "minutes": 15, "timezone": "UTC-6"}),
    ],
)
def test_each_way_of_writing_a_time_gives_the_intervals_end(time, keys):
    assert 60 * reader(**keys)(GOOD | {"at": time}).end == SECONDS


@pytest.mark.parametrize("live", [True, False], ids=["live, with restarts", "backlog"])
def test_the_hour_that_comes_twice_is_told_apart(live):
    keys = {"timezone": "Europe/Berlin", "minutes": 10}
    read = reader(**keys)
    for step in range(24):
        end = datetime(2025, 10, 25, 23, tzinfo=UTC) + timedelta(minutes=10 * step)
        record = GOOD | {"at": f"{end.astimezone(ZoneInfo('Europe/Berlin')):%F %T}"}
        reading = reader(**keys)(record, end.timestamp() + 5) if live else read(record)
        assert 60 * reading.end == end.timestamp()


def test_a_null_is_no_reading_and_an_optional_path_may_lead_nowhere():
    read = reader(unit="knots", gust="fields.gust", power="fields.kw")
    assert read(GOOD | {"fields": {"wind": None, "kw": 5}}).values == (None, None, None, 5)
    assert read(GOOD | {"fields": {"wind": 36, "gust": 72}}).wind == (18.52, None, 37.04)


@pytest.mark.parametrize(
    ("change", "reason", "detail"),
    [
        ({"fields": {"ws": 1}}, "missing_field", "nothing is at fields.wind: fields has 'ws'"),
        ({"fields": None}, "missing_field", "nothing is at fields.wind: fields holds null"),
        ({"fields": {"wind": "14,2"}}, "invalid_value", "fields.wind holds '14,2'"),
        ({"tags": {"id": "T9"}}, "unknown_station", "tags.id holds 'T9'"),
        ({"tags": {"id": [1]}}, "invalid_value", "tags.id holds [1]"),
        ({"at": "2025-01-09 08:00"}, "invalid_time", "at holds '2025-01-09 08:00': it has no offs"),
        ({"at": SECONDS + 200}, "invalid_time", f"at holds {SECONDS + 200}"),
        ({"at": "9999-12-31T23:59:59Z"}, "invalid_time", "at holds '9999"),
        ({"at": 4e9}, "future_time", "at holds 4000000000.0"),
    ],
)
def test_a_dead_letter_names_the_path_and_what_was_there(change, reason, detail):
    with pytest.raises(BadRecord, match=re.escape(detail)) as fault:
        reader(minutes=10)(GOOD | change)
    assert fault.value.reason == reason


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ('gust = "fields.wind gust"', "sources.a.gust: not a JMESPath"),
        ('unit = "furlongs"', "sources.a.unit: unknown unit"),
        ("minutes = 7", "sources.a.minutes: must divide 60"),
        ('timezone = "Mars"', "sources.a.timezone: use a name"),
        ('schema_registry = "registry:8081"', "sources.a.schema_registry: expected a URL"),
        ('units = "kn"', "did you mean 'sources.a.unit'"),
    ],
)
def test_a_mistake_in_a_source_names_its_key(tmp_path, line, complaint):
    lines = ["[sources.a]", *(f'{key} = "{path}"' for key, path in PATHS.items()), line]
    (tmp_path / "a.toml").write_text("\n".join(lines))
    with pytest.raises(InputError, match=complaint):
        load_config(tmp_path / "a.toml")


TAGS = avro_record("Tags", id="string")
MICROS = {"type": "long", "logicalType": "timestamp-micros"}
LOCAL = {"type": "long", "logicalType": "local-timestamp-millis"}
DECIMAL = {"type": "bytes", "logicalType": "decimal", "precision": 4, "scale": 1}


def scada(at="long", wind="double", tags=TAGS):
    return avro_record("Scada", tags=tags, at=at, fields=["null", avro_record("F", wind=wind)])


def test_what_confluents_serializer_writes_is_read_as_its_schemas_evolve(registry):
    registry.client.register_schema("tags", Schema(json.dumps(TAGS)))
    referring = Schema(
        json.dumps(scada(tags="Tags")), references=[SchemaReference("Tags", "tags", 1)]
    )
    read = reader(schema_registry=registry.url, timezone="UTC+1")
    for schema, change in [
        (scada(), {}),
        (scada(MICROS, ["null", "double"]), {"at": EIGHT}),
        (
            scada(LOCAL, DECIMAL),
            {"at": datetime(2025, 1, 9, 9), "fields": {"wind": Decimal("14.2")}},
        ),
        (referring, {}),
    ]:
        reading = read(registry.serializer(schema)(GOOD | change))
        assert (60 * reading.end, reading.wind[0]) == (SECONDS, 14.2)


def test_damaged_avro_is_a_dead_letter_and_never_a_crash(registry):
    value, read = registry.serializer(scada(MICROS))(GOOD), reader(schema_registry=registry.url)
    for damaged, reason in [
        (value[:-1], "invalid_avro"),
        (value + b"\0", "invalid_avro"),
        (json.dumps(GOOD).encode(), "invalid_avro"),
        (b"\0\0\0\0\x63" + value[5:], "unknown_schema"),
    ]:
        with pytest.raises(BadRecord) as fault:
            read(damaged)
        assert fault.value.reason == reason
    with pytest.raises(BadRecord, match="give the source a schema_registry"):
        reader()(value)
    chance = random.Random(0)
    for place in chance.choices(range(5, len(value)), k=500):
        with suppress(BadRecord):
            assert read(value[:place] + chance.randbytes(1) + value[place + 1 :]).station == 0


@pytest.mark.parametrize("status", [None, 200, 401, 404, 500])
def test_any_other_trouble_with_the_registry_is_waited_for_and_shows_no_password(registry, status):
    value = registry.serializer(scada())(GOOD)
    registry.fault = status, "a proxy's page"
    port = registry.server_port if status else free_port()
    with pytest.raises(RegistryUnavailable, match=f"from http://127.0.0.1:{port}") as trouble:
        reader(schema_registry=f"http://me:hunter2@127.0.0.1:{port}")(value)
    assert "hunter2" not in str(trouble.value)
    assert ("Basic bWU6aHVudGVyMg==" in registry.logins) == bool(status)
