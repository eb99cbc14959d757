"""The configuration: a TOML file, overridden by the environment, overridden by flags."""

import json
import math
import os
import tomllib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Self, get_args

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from streamwind.engine.settings import EngineSettings, SettingsMistake
from streamwind.errors import InputError
from streamwind.fetch.settings import GuidanceSettings
from streamwind.network import Network, Station
from streamwind.readers import decode_text, read_stations
from streamwind.service.settings import ServiceSettings, SourceSettings

PREFIX, NESTING = "STREAMWIND_", "__"
_TYPO_LIKENESS = 0.8  # difflib's ratio; a five-letter key with one letter wrong just reaches it


class NetworkFiles(BaseModel):
    """A `[networks.NAME]` table. Paths are relative to the configuration file."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    stations: Path
    history: tuple[Path, ...] = ()
    guidance_history: tuple[Path, ...] = ()

    @field_validator("stations", "history", "guidance_history")
    @classmethod
    def _beside_the_file(cls, paths: Path | tuple[Path, ...], info: ValidationInfo) -> object:
        folder = info.context or Path()
        return folder / paths if isinstance(paths, Path) else tuple(folder / p for p in paths)

    @model_validator(mode="after")
    def _runs_need_wind(self) -> Self:
        if self.guidance_history and not self.history:
            raise ValueError("guidance_history is learned from together with history; give both")
        return self


class Config(EngineSettings, ServiceSettings):
    networks: dict[str, NetworkFiles] = Field(default_factory=dict)
    guidance: GuidanceSettings = GuidanceSettings()

    def load_networks(self) -> dict[str, Network]:
        if not self.networks:
            raise InputError(
                'the configuration has no network; add [networks.NAME] with stations = "FILE"'
            )
        return {n: Network(n, read_stations(files.stations)) for n, files in self.networks.items()}

    def network_for(self, stations: Path | None) -> tuple[str, Path | None]:
        """A replay's network name and stations file: the configured ones, where they are meant."""
        if stations is None and len(self.networks) == 1:
            return next((name, files.stations) for name, files in self.networks.items())
        for name, files in self.networks.items():
            if stations and stations.resolve() == files.stations.resolve():
                return name, stations
        return "replay", stations


def load_config(path: Path | None) -> Config:
    """With no file, the defaults and the environment."""
    keys = _read_toml(path) if path else {}
    variables = _override_from_environment(keys)
    try:
        return Config.model_validate(keys, context=path and path.parent)
    except ValidationError as error:
        mistake = SettingsMistake(error)
        raise InputError(f"{_place(mistake, variables) or path}: {_explain(mistake)}") from None


def with_flag(config: Config, flag: str, key: str, value: object) -> Config:
    """Override one of the engine's keys from the command line, if the flag was given."""
    if not value and value != 0:
        return config
    try:
        checked = EngineSettings.model_validate({key: value})
    except ValidationError as error:
        mistake = SettingsMistake(error)
        given = f"{mistake.value!r}: " if len(mistake.location) > 1 else ""
        raise InputError(f"{flag}: {given}{mistake.cause()}") from None
    return config.model_copy(update={key: getattr(checked, key)})


def with_cut_out(
    config: Config, stations: Iterable[Station], limit: float | None
) -> tuple[Config, list[Station]]:
    """`--cut-out`, if given: one limit for all stations, and none that is learned."""
    if limit is None:
        return config, list(stations)
    if not 0 < limit < math.inf:
        raise InputError(f"--cut-out must be a positive speed in m/s, not {limit:g}")
    alerts = config.alerts
    restart = alerts.restart and limit * alerts.restart / alerts.cut_out
    fixed = {"cut_out": limit, "restart": restart, "gust_cut_out": None, "learn_limits": False}
    sites = [replace(s, cut_out=None, restart=None, gust_cut_out=None) for s in stations]
    return config.model_copy(update={"alerts": alerts.model_copy(update=fixed)}), sites


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(decode_text(path.read_bytes(), str(path)))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Numbers take a decimal point, text takes "
            "straight quotes, and a path takes forward slashes"
        ) from None


def _override_from_environment(keys: dict[str, Any]) -> dict[tuple[str, ...], str]:
    """Set keys from variables such as STREAMWIND_ALERTS__CUT_OUT, and say which set which."""
    variables = {}
    for variable, text in os.environ.items():
        *tables, key = names = variable.removeprefix(PREFIX).lower().split(NESTING)
        # Others share the prefix, such as STREAMWIND_PORT from Kubernetes; a near miss is a typo.
        resembles_a_key = get_close_matches(names[0], _TOP_KEYS, 1, _TYPO_LIKENESS)
        if not variable.startswith(PREFIX) or not resembles_a_key:
            continue
        table, place = keys, []
        for name in tables:
            place.append(next((known for known in table if known.lower() == name), name))
            if not isinstance(table.get(place[-1]), dict):
                table[place[-1]] = {}
            table = table[place[-1]]
        table[key] = text
        if text.startswith("[") and tables != ["kafka", "client"] and tables[:1] != ["sources"]:
            with suppress(ValueError):
                table[key] = json.loads(text)
        variables[*place, key] = variable
    return variables


_TOP_KEYS = list(Config.model_fields)


def _place(mistake: SettingsMistake, variables: dict[tuple[str, ...], str]) -> str:
    """The variables that have a hand in a mistake."""
    where = mistake.location
    blamed = [name for keys, name in variables.items() if keys[: len(where)] == where[: len(keys)]]
    return f"environment variable {', '.join(blamed)}" if blamed else ""


def _explain(mistake: SettingsMistake) -> str:
    """The key and the cause, but never the value, which may be a secret."""
    if not mistake.unknown_key:
        return f"{mistake.key}: {mistake.cause()}"
    *tables, name = mistake.names
    known = {key.rsplit(".", 1)[-1]: key for key in _keys(Config, tables)}
    (nearest,) = get_close_matches(name.lower(), known, 1, cutoff=0)
    return f"unknown key {mistake.key!r}; did you mean {known[nearest]!r}?"


def _keys(table: type[BaseModel], near: list[str], prefix: str = "") -> list[str]:
    """Every dotted key, with those of the table `near` last so that they win a shared name."""
    found = []
    for name, field in table.model_fields.items():
        found.append(prefix + name)
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel):
            found += _keys(field.annotation, near, f"{prefix}{name}.")
        elif field.annotation in (dict[str, NetworkFiles], dict[str, SourceSettings]):
            chosen = near[1] if near[:1] == [name] and near[1:] else "NAME"
            found += _keys(get_args(field.annotation)[1], near, f"{name}.{chosen}.")
    return sorted(found, key=lambda key: key.split(".")[:-1] == near)
