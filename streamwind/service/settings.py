"""The service's part of the configuration."""

import difflib
import re
from typing import Any, Literal

import httpx
import jmespath
from pydantic import BaseModel, ConfigDict, Field, field_validator

from streamwind.errors import InputError
from streamwind.network.units import parse_unit
from streamwind.readers.timezones import parse_zone

SECRETS = ("sasl_plain_password", "ssl_password", "sasl_oauthbearer_client_secret")
# Not kafka-python's own. They follow librdkafka's names, where it has one.
_OAUTH_KEYS = (
    "audience",
    "client_id",
    "client_secret",
    "extensions",
    "scope",
    "token_endpoint_url",
    "token_file",
)
# Delivery rests on these, so the service sets them itself.
_RESERVED = (
    "acks",
    "allow_auto_create_topics",
    "api_version",
    "auto_offset_reset",
    "bootstrap_servers",
    "enable_auto_commit",
    "enable_idempotence",
    "isolation_level",
    "kafka_client",
    "key_deserializer",
    "key_serializer",
    "partition_assignment_strategy",
    "partitioner",
    "retries",
    "transactional_id",
    "value_deserializer",
    "value_serializer",
)
_MAPPED = ("station", "time", "speed", "direction", "gust", "power")
_CHOICES = {
    "security_protocol": ("PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"),
    "sasl_mechanism": (
        "PLAIN",
        "SCRAM-SHA-256",
        "SCRAM-SHA-512",
        "OAUTHBEARER",
        "GSSAPI",
        "AWS_MSK_IAM",
    ),
    "compression_type": ("gzip", "snappy", "lz4", "zstd"),
}


class _Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", hide_input_in_errors=True)


class KafkaSettings(_Section):
    bootstrap_servers: str = "127.0.0.1:9092"
    topic_prefix: str = "wind"
    replication_factor: int | None = Field(default=None, ge=1, le=32_767)
    client: dict[str, Any] = Field(default_factory=dict, repr=False)
    """Options for kafka-python. It may hold passwords, so it is never shown."""

    @property
    def group(self) -> str:
        return str(self.client.get("group_id", self.topic_prefix))

    def transactional_id(self, partition: int) -> str:
        return f"{self.topic_prefix}-{partition}"

    @field_validator("bootstrap_servers", mode="before")
    @classmethod
    def _hosts_and_ports(cls, servers: Any) -> str:
        listed = servers if isinstance(servers, list) else str(servers).split(",")
        addresses = [str(server).strip() for server in listed]
        for address in addresses or [""]:
            _split_address(address)
        return ",".join(addresses)

    @field_validator("topic_prefix")
    @classmethod
    def _legal_in_a_topic(cls, prefix: str) -> str:
        if not re.fullmatch(r"[A-Za-z0-9._-]{1,200}", prefix):
            raise ValueError("use 1 to 200 letters, digits, dots, hyphens or underscores")
        return prefix

    @field_validator("client")
    @classmethod
    def _known_to_the_client(cls, options: dict[str, Any]) -> dict[str, Any]:
        if not options:
            return options
        from kafka import KafkaConsumer, KafkaProducer

        defaults = KafkaConsumer.DEFAULT_CONFIG | KafkaProducer.DEFAULT_CONFIG
        defaults |= {f"{secret}_file": None for secret in SECRETS}
        defaults |= {f"sasl_oauthbearer_{key}": None for key in _OAUTH_KEYS}
        for key in options:
            if key in _RESERVED:
                raise ValueError(f"{key} is set by the service and can't be changed here")
            if key not in defaults:
                nearest = difflib.get_close_matches(key, defaults.keys() - _RESERVED, n=1)
                hint = f"; did you mean {nearest[0]!r}?" if nearest else ""
                raise ValueError(f"unknown key {key!r}{hint}")
        return {key: _typed(key, value, defaults[key]) for key, value in options.items()}


class MetricsSettings(_Section):
    listen: str = "127.0.0.1:9464"

    @property
    def address(self) -> tuple[str, int]:
        return _split_address(self.listen)

    @field_validator("listen")
    @classmethod
    def _host_and_port(cls, listen: str) -> str:
        _split_address(listen)
        return listen


class SourceSettings(_Section):
    """A `[sources.NAME]` table. Its paths, and `where`, are JMESPath."""

    topic: str = Field(pattern=r"^[A-Za-z0-9._-]{1,249}$")
    station: str
    time: str
    speed: str
    direction: str | None = None
    gust: str | None = None
    power: str | None = None
    where: str | None = None
    unit: str | None = None
    minutes: int | None = None
    stamp: Literal["start", "end"] = "end"
    timezone: str | None = None
    network: str | None = None
    schema_registry: str | None = Field(default=None, repr=False)
    """It may hold a password."""

    @property
    def paths(self) -> dict[str, str]:
        return {field: path for field in _MAPPED if (path := getattr(self, field))}

    @field_validator(*_MAPPED, "where")
    @classmethod
    def _a_path(cls, path: str) -> str:
        try:
            jmespath.compile(path)
        except ValueError:
            example = """'fields."wind speed"'"""
            raise ValueError(f"not a JMESPath; quote an unusual name, as in {example}") from None
        return path

    @field_validator("unit")
    @classmethod
    def _a_unit(cls, unit: str) -> str:
        try:
            return parse_unit(unit).name
        except InputError as error:
            raise ValueError(str(error)) from None

    @field_validator("timezone")
    @classmethod
    def _a_zone(cls, name: str) -> str:
        try:
            parse_zone(name)
        except InputError:
            raise ValueError(
                "use a name such as Europe/Berlin, or an offset such as UTC-6"
            ) from None
        return name

    @field_validator("minutes")
    @classmethod
    def _part_of_an_hour(cls, minutes: int) -> int:
        if minutes < 1 or 60 % minutes:
            raise ValueError("must divide 60")
        return minutes

    @field_validator("schema_registry")
    @classmethod
    def _a_url(cls, url: str) -> str:
        try:
            if httpx.URL(url).scheme in ("http", "https") and httpx.URL(url).host:
                return url
        except httpx.InvalidURL:
            pass
        raise ValueError("expected a URL, such as http://127.0.0.1:8081")


class ServiceSettings(_Section):
    grace_seconds: float = Field(default=600, ge=0, le=86_400, allow_inf_nan=False)
    kafka: KafkaSettings = KafkaSettings()
    metrics: MetricsSettings = MetricsSettings()
    sources: dict[str, SourceSettings] = Field(default_factory=dict)

    @field_validator("sources")
    @classmethod
    def _one_to_a_topic(cls, sources: dict[str, SourceSettings]) -> dict[str, SourceSettings]:
        readers: dict[str, str] = {}
        for name, source in sources.items():
            if (first := readers.setdefault(source.topic, name)) != name:
                raise ValueError(f"{first} and {name} have the same topic, which is read only once")
        return sources


def _split_address(address: str) -> tuple[str, int]:
    match = re.fullmatch(r"(?:\[([0-9a-fA-F:.]+)\]|([\w.-]+)):([0-9]{1,5})", address)
    if not match or int(match[3]) > 65535:
        raise ValueError("expected HOST:PORT, such as 127.0.0.1:9092")
    return match[1] or match[2], int(match[3])


def _typed(key: str, value: Any, default: Any) -> Any:
    """The value in the type that the client expects, since the environment gives only text."""
    text = str(value)
    if isinstance(default, bool):
        if text.lower() not in ("true", "false"):
            raise ValueError(f"{key} must be true or false")
        return text.lower() == "true"
    if isinstance(default, int | float) or key.endswith("_bytes"):
        if not text.isdecimal():
            raise ValueError(f"{key} must be a whole number")
        return int(text)
    if key in _CHOICES and value not in _CHOICES[key]:
        raise ValueError(f"{key} must be one of {', '.join(_CHOICES[key])}")
    return text if key.startswith(("sasl_", "ssl_")) else value
