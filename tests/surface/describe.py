"""The public surface, one fact to a line. `python -m tests.surface.describe` prints it.

Messages and metrics are read from the manual, which other tests hold equal to a running service.
"""

import dataclasses
import inspect
import json
import re
from functools import cache

import typer
from pydantic import BaseModel

import streamwind
from streamwind.cli.main import app
from streamwind.config import Config, NetworkFiles
from streamwind.models.registry import MODELS
from streamwind.service.kafka.topics import Topics
from streamwind.service.settings import SourceSettings
from tests.support import ROOT

# What each class offers besides its constructor.
MEMBERS = {
    "SplicedForecaster": "learn_one forecast forecast_dist clone",
    "NetworkForecaster": "learn_one forecast forecast_dist clone",
    "CRPS": "update revert get",
    "TwCRPS": "update revert get",
    "QuantileLoss": "update revert get",
    "SimulatedStorm": "to_frame",
}
DISTRIBUTION = "cdf sf ppf sample mean mode status guided n_samples"


def parameters(name, function):
    """A caller relies on each parameter's name, position and default."""
    yield name
    listed = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, parameter in enumerate(listed):
        place = "keyword" if parameter.kind >= parameter.KEYWORD_ONLY else position
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
        yield f"{name} {place} {parameter.name}{default}"


def python():
    for name in streamwind.__all__:
        public = getattr(streamwind, name)
        yield from [name] if public is streamwind.InputError else parameters(name, public)
        for member in MEMBERS.get(name, "").split():
            signature = parameters(f"{name}.{member}", getattr(public, member))
            yield from [next(signature)] if member == "clone" else signature
    (distribution,) = streamwind.SplicedForecaster().forecast_dist(1)
    yield from (f"distribution.{m}" for m in DISTRIBUTION.split() if hasattr(distribution, m))
    for field in dataclasses.fields(replayed()):
        yield f"replay.{field.name}"
    for frame in ("forecasts", "alerts", "scores", "station_scores"):
        yield from (f"replay.{frame} {column}" for column in getattr(replayed(), frame))


def commands():
    root = typer.main.get_command(app)
    for name, command in {"streamwind": root, **root.commands}.items():
        yield name
        yield from (f"{name} {o}" for p in command.params for o in p.opts if o.startswith("--"))


def keys(table=Config, prefix=""):
    for name, field in table.model_fields.items():
        if inspect.isclass(field.annotation) and issubclass(field.annotation, BaseModel):
            yield from keys(field.annotation, f"{prefix}{name}.")
        elif name == "networks":
            yield from keys(NetworkFiles, "networks.NAME.")
        elif name == "sources":
            yield from keys(SourceSettings, "sources.NAME.")
        else:
            yield prefix + name


def fields(schema, path):
    """The properties and allowed words of a JSON Schema."""
    yield from (f"{path} = {word}" for word in schema.get("enum", ()))
    for name, part in schema.get("properties", {}).items():
        yield f"{path}.{name}"
        yield from fields(part, f"{path}.{name}")
    for name, part in schema.get("$defs", {}).items():
        yield from fields(part, f"{path}:{name}")


def messages():
    for file in sorted((ROOT / "docs" / "schemas").iterdir()):
        yield from fields(json.loads(file.read_text()), file.name.partition(".")[0])


def metrics():
    manual = (ROOT / "docs" / "monitoring.md").read_text()
    for name, labels in re.findall(r"^\| `(streamwind_\w+)` \|(.*?)\|", manual, re.MULTILINE):
        yield name
        yield from (f"{name} {label}" for label in re.findall(r"\w+", labels))


def rules():
    for file in sorted((ROOT / "deploy" / "prometheus").glob("*.rules.yml")):
        yield from re.findall(r"- (?:alert|record): (\S+)", file.read_text())


def score_keys(value, path=""):
    if isinstance(value, list) and value:
        yield from score_keys(value[0], path)
    elif isinstance(value, dict):
        named_by_the_run = path.rpartition(".")[2] in ("models", "stations", "horizons")
        for key, part in value.items():
            inner = f"{path}.{'*' if named_by_the_run else key}".lstrip(".")
            yield inner
            yield from score_keys(part, inner)


@cache
def replayed():
    wind = streamwind.SimulatedStorm(hours=140).to_frame()
    return streamwind.replay_frame(wind, models=["adaptive"])


def surface():
    kinds = {
        "python": python(),
        "command": commands(),
        "key": keys(),
        "model": MODELS,
        "topic": [*Topics.under("PREFIX").names, Topics.under("PREFIX").status],
        "message": messages(),
        "metric": metrics(),
        "rule": rules(),
        "scores.json": score_keys(replayed().summary),
    }
    return list(dict.fromkeys(f"{kind} {fact}" for kind, facts in kinds.items() for fact in facts))


if __name__ == "__main__":
    print(*surface(), sep="\n")
