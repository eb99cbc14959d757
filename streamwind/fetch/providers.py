"""What to ask each provider for, and how its answer becomes a run's steps."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import httpx
import pandas as pd

from streamwind.errors import InputError
from streamwind.fetch.client import BadAnswer, EmptyAnswer
from streamwind.fetch.settings import GuidanceSettings
from streamwind.hours import iso_second
from streamwind.network import Station
from streamwind.readers.diagnostics import NoWindError
from streamwind.readers.guidance.met_norway import met_norway_answer
from streamwind.readers.guidance.open_meteo import open_meteo_answers
from streamwind.readers.guidance.points import Answer
from streamwind.readers.guidance.steps import VALUES

# The longest horizon, 48 hours, and a day for the run to arrive and to wait for the next.
LEAD_HOURS = 72
# MET Norway refuses more. They place a station within 10 m.
_DECIMALS = 4
_LICENCE = "under CC BY 4.0 (https://creativecommons.org/licenses/by/4.0/)"
_NO_WIND = "the answer has no wind speed; does the model cover the place, at that height?"

Position = tuple[float, float]


@dataclass(frozen=True)
class Provider:
    """`url` takes a position, and the start of an archived run or None for the newest."""

    credit: str
    url: Callable[[GuidanceSettings, Position, int | None], httpx.URL]
    parse: Callable[[GuidanceSettings, Any], Answer]

    def read(self, settings: GuidanceSettings, document: Any) -> tuple[Answer, pd.DataFrame]:
        """The answer, and its steps that have a speed: time and the wind, in time order."""
        try:
            answer = self.parse(settings, document)
        except NoWindError:
            raise EmptyAnswer(_NO_WIND) from None
        except InputError as error:
            raise BadAnswer(f"cannot use the answer: {error}") from None
        steps = answer.steps.reindex(columns=["time", *VALUES]).dropna(subset="speed")
        if steps.empty:
            raise EmptyAnswer(_NO_WIND)
        steps = steps.astype({"time": "int64"}).drop_duplicates("time").sort_values("time")
        return answer, steps


def terms(settings: GuidanceSettings) -> str:
    """The credit that the data must carry, and any limit on its use."""
    free = settings.provider == "open-meteo" and not settings.api_key
    limit = ". Without api_key in [guidance], its service is for non-commercial use only"
    return PROVIDERS[settings.provider].credit + limit * free


def position_of(station: Station) -> Position:
    longitude = station.longitude - 360 * (station.longitude > 180)
    return round(station.latitude, _DECIMALS), round(longitude, _DECIMALS)


def _open_meteo_url(settings: GuidanceSettings, position: Position, run: int | None) -> httpx.URL:
    host = "customer-" * bool(settings.api_key) + "single-runs-" * (run is not None) + "api"
    height = settings.height
    query = {
        **dict(zip(("latitude", "longitude"), map(_degrees, position), strict=True)),
        "hourly": f"wind_speed_{height}m,wind_direction_{height}m,wind_gusts_10m",
        "models": settings.model,
        "wind_speed_unit": "ms",
        "forecast_hours": str(LEAD_HOURS + 1),
        # By default it prefers a cell on land, even for a turbine at sea.
        "cell_selection": "nearest",
    }
    if run is not None:
        query["run"] = iso_second(run).removesuffix(":00Z")
    return _address(settings, f"https://{host}.open-meteo.com", "/v1/forecast", query)


def _met_norway_url(settings: GuidanceSettings, position: Position, run: int | None) -> httpx.URL:
    query = dict(zip(("lat", "lon"), map(_degrees, position), strict=True))
    path = "/weatherapi/locationforecast/2.0/complete"  # the compact answer has no gusts
    return _address(settings, "https://api.met.no", path, query)


def _address(settings: GuidanceSettings, host: str, path: str, query: dict[str, str]) -> httpx.URL:
    """`url` replaces the host, and the path too if it has one."""
    url = httpx.URL(settings.url or host)
    return (url.copy_with(path=path) if url.path == "/" else url).copy_merge_params(query)


def _degrees(value: float) -> str:
    return f"{value:.{_DECIMALS}f}"


def _open_meteo_answer(settings: GuidanceSettings, document: Any) -> Answer:
    answers = open_meteo_answers(document, f"wind_speed_{settings.height}m")
    if len(answers) != 1:
        raise InputError(f"it is for {len(answers)} places, not one")
    return answers[0]


PROVIDERS = {
    "open-meteo": Provider(
        f"Weather data by Open-Meteo.com (https://open-meteo.com/), {_LICENCE}",
        _open_meteo_url,
        _open_meteo_answer,
    ),
    "met-norway": Provider(
        f"Based on data from MET Norway (https://api.met.no/), {_LICENCE}",
        _met_norway_url,
        lambda _, document: met_norway_answer(document),
    ),
}
