"""The `[guidance]` table of the configuration."""

from pathlib import Path
from typing import Literal, Self
from urllib.parse import urlsplit

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    SecretStr,
    ValidationInfo,
    field_validator,
    model_validator,
)


class GuidanceSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", hide_input_in_errors=True)

    provider: Literal["open-meteo", "met-norway"] = "open-meteo"
    # Global, and the longest in Open-Meteo's archive, so that history and live runs are alike.
    model: str = Field(default="ecmwf_ifs", pattern=r"^[a-z0-9_]+$")
    height: int = Field(default=10, ge=10, le=300)
    url: str | None = Field(default=None, repr=False)
    api_key: SecretStr | None = None
    contact: str | None = None
    # Forecasts are issued hourly. Twice an hour keeps 200 places within the free daily limit.
    poll_minutes: float = Field(default=30, ge=1, le=1440)
    cache: Path | None = None

    @field_validator("api_key", "contact", "url", mode="before")
    @classmethod
    def _blank_is_unset(cls, value: object) -> object:
        """A compose file passes a variable that is not set as an empty one."""
        return (value.strip() or None) if isinstance(value, str) else value

    @field_validator("url")
    @classmethod
    def _web_address(cls, url: str | None) -> str | None:
        try:
            parts = urlsplit(url or "")
            valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            valid = False
        if url and not (valid and url.isprintable()):
            raise ValueError("expected an address such as https://weather.example.org")
        return url

    @field_validator("contact")
    @classmethod
    def _fits_a_header(cls, contact: str | None) -> str | None:
        if contact and not (contact.isascii() and contact.isprintable()):
            raise ValueError("expected an email address or a website, in ASCII")
        return contact

    @field_validator("cache")
    @classmethod
    def _beside_the_file(cls, folder: Path | None, info: ValidationInfo) -> Path | None:
        return folder and (info.context or Path()) / folder.expanduser()

    @model_validator(mode="after")
    def _offered_by_the_provider(self) -> Self:
        chosen = self.api_key or self.height != 10 or "model" in self.model_fields_set
        if self.provider == "met-norway" and chosen:
            raise ValueError("met-norway has one model, at 10 m, and no key; leave those out")
        return self
