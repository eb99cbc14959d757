"""The configuration: a TOML file, overridden by the environment, overridden by flags."""

import os
import tomllib
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails
from pydantic_settings import (
    BaseSettings,
    PydanticBaseSettingsSource,
    SettingsConfigDict,
    SettingsError,
)

from streamwind.engine.settings import EngineSettings
from streamwind.errors import InputError
from streamwind.network import Network
from streamwind.readers import decode_text, read_stations
from streamwind.service.settings import ServiceSettings

PREFIX, NESTING = "STREAMWIND_", "__"


class NetworkFiles(BaseModel):
    """A `[networks.NAME]` table. Paths are relative to the configuration file."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    stations: Path
    history: tuple[Path, ...] = ()


class Config(BaseSettings, EngineSettings, ServiceSettings):
    model_config = SettingsConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        hide_input_in_errors=True,
        env_prefix=PREFIX,
        env_nested_delimiter=NESTING,
    )

    networks: dict[str, NetworkFiles] = {}

    @classmethod
    def settings_customise_sources(
        cls,
        settings_cls: type[BaseSettings],
        init_settings: PydanticBaseSettingsSource,
        env_settings: PydanticBaseSettingsSource,
        dotenv_settings: PydanticBaseSettingsSource,
        file_secret_settings: PydanticBaseSettingsSource,
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        return env_settings, init_settings

    def load_networks(self) -> dict[str, Network]:
        if not self.networks:
            raise InputError(
                'the configuration has no network; add [networks.NAME] with stations = "FILE"'
            )
        return {n: Network(n, read_stations(files.stations)) for n, files in self.networks.items()}

    def network_for(self, stations: Path | None) -> tuple[str, Path | None]:
        """A replay's network name and stations file: the configured ones, where they are meant."""
        for name, files in self.networks.items():
            if (
                stations.resolve() == files.stations.resolve()
                if stations
                else len(self.networks) == 1
            ):
                return name, files.stations
        return "replay", stations


def load_config(path: Path | None) -> Config:
    """With no file, the defaults and the environment."""
    keys = _read_toml(path) if path else {}
    try:
        # BaseSettings would take a key such as `_env_file` as an order to itself.
        if private := [key for key in keys if key.startswith("_")]:
            raise InputError(f"{path}: unknown key {private[0]!r}")
        config = Config(**keys)
    except SettingsError as error:
        raise InputError(f'environment: {error}; write a list as JSON, like ["a", "b"]') from None
    except ValidationError as error:
        raise InputError("\n".join(_explain(fault, path) for fault in error.errors())) from None
    folder = path.parent if path else Path()
    networks = {
        name: NetworkFiles(
            stations=folder / files.stations, history=tuple(folder / p for p in files.history)
        )
        for name, files in config.networks.items()
    }
    return config.model_copy(update={"networks": networks})


def with_flag(config: Config, flag: str, key: str, value: object) -> Config:
    """Override one of the engine's keys from the command line, if the flag was given."""
    if not value:
        return config
    try:
        checked = EngineSettings.model_validate({key: value})
    except ValidationError as error:
        fault = error.errors()[0]
        given = f"{fault['input']!r}: " if len(fault["loc"]) > 1 else ""
        raise InputError(f"{flag}: {given}{_cause(fault)}") from None
    return config.model_copy(update={key: getattr(checked, key)})


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(decode_text(path.read_bytes(), str(path)))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Numbers take a decimal point, text takes "
            "straight quotes, and a path takes forward slashes"
        ) from None


def _explain(fault: ErrorDetails, path: Path | None) -> str:
    """The place and the cause, but never the value, which may be a secret."""
    keys = [part for part in fault["loc"] if isinstance(part, str)]
    variable = PREFIX + NESTING.join(keys).upper()
    in_environment = variable in map(str.upper, os.environ) or path is None
    place = f"environment variable {variable}" if in_environment else path
    if fault["type"] != "extra_forbidden":
        return f"{place}: {'.'.join(keys) or 'settings'}: {_cause(fault)}"
    known = {key.rsplit(".", 1)[-1]: key for key in _keys(Config, keys[:-1])}
    guesses = get_close_matches(keys[-1].lower(), known, 1)
    hint = f"did you mean {known[guesses[0]]!r}?" if guesses else "see docs/reference.md"
    return f"{place}: unknown key {'.'.join(keys)!r}; {hint}"


def _cause(fault: ErrorDetails) -> str:
    return fault["msg"].removeprefix("Value error, ").replace("valid tuple", "list, in [ ]")


def _keys(table: type[BaseModel], near: list[str], prefix: str = "") -> list[str]:
    """Every dotted key, with those of the table `near` last so that they win a shared name."""
    found = []
    for name, field in table.model_fields.items():
        found.append(prefix + name)
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel):
            found += _keys(field.annotation, near, f"{prefix}{name}.")
        elif field.annotation == dict[str, NetworkFiles]:
            network = near[1] if near[:1] == [name] and near[1:] else "NAME"
            found += _keys(NetworkFiles, near, f"{name}.{network}.")
    return sorted(found, key=lambda key: key.split(".")[:-1] == near)
