"""The settings that decide what the engine forecasts and when it alerts."""

from difflib import get_close_matches
from numbers import Integral
from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator

from streamwind.errors import InputError
from streamwind.models.paper.settings import PaperSettings
from streamwind.models.registry import MODELS

# These two bound the size of a forecast's record; set by hand.
MAX_SAMPLES = 20_000
MAX_QUANTILES = 200
MAX_HORIZON = 48  # hours; about as far as regional weather models run
LEAST_HORIZON = 3  # hours, which the levels need
WARNING = 0.25  # warns of most storms for under one hour in 250 of false pages; see docs/skill.md

Probability = Annotated[float, Field(gt=0, lt=1)]


class AlertSettings(BaseModel):
    """Speeds are 10-minute means at hub height, in m/s."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    cut_out: float = Field(25.0, gt=0)
    restart: float | None = Field(None, gt=0)
    gust_cut_out: float | None = Field(None, gt=0)
    peak_factor: float = Field(1.07, ge=1, le=2)
    """Unless it is set, this is only the prior where there are ten-minute records."""
    learn_limits: bool = True
    stale_after_hours: float = Field(6.0, gt=0, allow_inf_nan=True)
    watch: Probability = 0.1
    warning: float = Field(
        default_factory=lambda given: max(WARNING, given.get("watch", 0)), gt=0, lt=1
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.restart is not None and self.restart > self.cut_out:
            raise ValueError(f"restart {self.restart:g} is above cut_out {self.cut_out:g}")
        if self.watch > self.warning:
            raise ValueError(f"watch {self.watch:g} is above warning {self.warning:g}")
        return self


class EngineSettings(BaseModel):
    """All of `models` are published and scored, and the first raises the alerts."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    models: tuple[str, ...] = Field(("adaptive", "spde"), min_length=1)
    horizon: int = Field(LEAST_HORIZON, ge=LEAST_HORIZON, le=MAX_HORIZON)
    sample_hours: int = Field(LEAST_HORIZON, ge=0, le=MAX_HORIZON)
    samples: int = Field(1000, ge=0, le=MAX_SAMPLES)
    seed: int = Field(0, ge=0)
    quantiles: tuple[Probability, ...] = Field(
        (0.05, 0.25, 0.5, 0.75, 0.95, 0.99), min_length=1, max_length=MAX_QUANTILES
    )
    alerts: AlertSettings = AlertSettings()
    paper: PaperSettings = PaperSettings()

    @field_validator("models")
    @classmethod
    def _known(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        for name in names:
            if name not in MODELS:
                guess = "".join(f" Did you mean {n!r}?" for n in get_close_matches(name, MODELS, 1))
                raise ValueError(f"unknown model {name!r}.{guess} Choose from {', '.join(MODELS)}")
        return tuple(dict.fromkeys(names))

    @field_validator("quantiles")
    @classmethod
    def _ascending(cls, levels: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(sorted(set(levels)))


class SettingsMistake:
    """One of pydantic's errors in a user's words, for a file, a flag or a Python call."""

    def __init__(self, error: ValidationError) -> None:
        # A misspelt key also leaves the right one missing; the spelling is the cause.
        fault = max(error.errors(), key=lambda fault: fault["type"] == "extra_forbidden")
        self.unknown_key = fault["type"] == "extra_forbidden"
        self.location, self.value = fault["loc"], fault["input"]
        self.names = [part for part in self.location if isinstance(part, str)]
        self.key = ".".join(self.names)
        self._message = fault["msg"].removeprefix("Value error, ")

    def cause(self, in_python: bool = False) -> str:
        """What is wrong with the value. Outside Python there are no tuples to speak of."""
        if in_python:
            return self._message.replace("valid tuple", "list")
        example = 'list, like ["a", "b"]'
        return self._message.replace("valid tuple", example).replace("Tuple", "The list")


def checked_settings(**keys: object) -> EngineSettings:
    """Settings from a Python caller's arguments."""
    try:
        return EngineSettings.model_validate(keys)
    except ValidationError as error:
        mistake = SettingsMistake(error)
        cause = mistake.cause(in_python=True)
        if mistake.unknown_key:
            guesses = get_close_matches(mistake.key, EngineSettings.model_fields, 1)
            cause = "unknown setting" + "".join(f"; did you mean {name!r}?" for name in guesses)
        raise InputError(f"{mistake.key}: {cause}") from None


def checked_horizon(hours: object, least: int = 1) -> int:
    if not isinstance(hours, Integral) or not least <= int(hours) <= MAX_HORIZON:
        raise InputError(
            f"horizon must be a whole number of hours from {least} to {MAX_HORIZON}, not {hours!r}"
        )
    return int(hours)


def level_name(level: float) -> str:
    """A quantile level as keys and column names write it.

    >>> level_name(0.05), level_name(0.999)
    ('0.05', '0.999')
    """
    return repr(float(level))
