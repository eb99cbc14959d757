"""A replay from Python: a frame in, frames out."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa

from streamwind.engine.engine import HORIZONS, Engine
from streamwind.engine.issue import IntervalIssue, Issue
from streamwind.engine.settings import checked_horizon, checked_settings
from streamwind.errors import InputError
from streamwind.models.base import ModelContext
from streamwind.models.registry import MODELS
from streamwind.network import Run
from streamwind.network.runs import in_order_known
from streamwind.readers import (
    ReadOptions,
    StationsLike,
    as_stations,
    read_frame,
    read_guidance,
    readings_of,
    runs_of,
    stations_for,
)
from streamwind.replay.forecast_table import ForecastTable
from streamwind.replay.rival import Rival
from streamwind.replay.run import (
    assumptions_behind,
    replay_network,
    replayed,
    sources_of,
    write_files,
)
from streamwind.replay.skill import SCORES
from streamwind.replay.summary import Summary

if TYPE_CHECKING:
    from river.time_series.base import Forecaster

_FIGURES = [f"{score}{kind}" for score in SCORES for kind in ("", "_ratio")]
_FIGURES += ["coverage_90", "over_q99"]
_ALERT_COLUMNS = ["issue_time", "station", "model", "level", "previous"]
_ALERT_COLUMNS += ["probability", "threshold", "message", "as_of", "farm"]
_ALERT_COLUMNS += ["farm_probability", "megawatts_expected", "megawatts_90"]


@dataclass(frozen=True)
class Replay:
    """`scores` is indexed by model and horizon, and `station_scores` by station as well.

    `summary` is all that `scores.json` holds, and `notes` say what was read, dropped and assumed.
    """

    forecasts: pd.DataFrame = field(repr=False)
    alerts: pd.DataFrame = field(repr=False)
    scores: pd.DataFrame
    station_scores: pd.DataFrame = field(repr=False)
    summary: dict[str, Any] = field(repr=False)
    notes: str = field(repr=False)


def replay_frame(
    observations: pd.DataFrame,
    stations: StationsLike | None = None,
    *,
    rivals: Mapping[str, "Forecaster"] | None = None,
    horizon: int = HORIZONS,
    out: str | os.PathLike[str] | None = None,
    guidance: pd.DataFrame | str | os.PathLike[str] | None = None,
    guidance_delay: float | None = None,
    jobs: int | None = None,
    **settings: Any,
) -> Replay:
    """Forecast past wind hour by hour, as `streamwind replay` does, and score the forecasts.

    Parameters
    ----------
    observations
        Columns `time`, `station` and `speed` (m/s), and optionally `direction`, `gust` and
        `power` (kW). Records shorter than an hour stay so.
    stations
        `{station: (latitude, longitude)}`, a stations file or frame, or a list of `Station`.
        One station needs none.
    rivals
        River forecasters by name. Each station gets a fresh clone of each.
    horizon
        How far ahead to forecast, from 3 to 48 hours.
    out
        A folder in which to write the command's files too, with the report.
    guidance
        A weather model's runs, as a frame or a file.
    guidance_delay
        Hours from a run's start until it was available, where that is not stated.
    jobs
        The most processes to use; by default, enough for every core. It changes no result.
    settings
        Keys of the configuration: `models`, `quantiles`, `alerts`, `paper` and `seed`; and the
        command's reading options, such as `timezone` and `unit`.

    Examples
    --------
    >>> from river import time_series
    >>> from streamwind import SimulatedStorm
    >>> wind = SimulatedStorm(hours=48).to_frame()
    >>> rivals = {"smoothing": time_series.HoltWinters(alpha=0.8)}
    >>> replay = replay_frame(wind, models=["adaptive"], rivals=rivals)
    >>> replay.scores["cases"].xs(1, level="horizon").to_dict()
    {'adaptive': 47, 'smoothing': 47, 'persistence': 47}
    """
    reading = {f.name: settings.pop(f.name) for f in fields(ReadOptions) if f.name in settings}
    checked, horizon = checked_settings(**settings), checked_horizon(horizon, least=HORIZONS)
    if not isinstance(observations, pd.DataFrame):
        raise InputError(f"observations must be a pandas frame, not {observations!r:.60}")
    if jobs is not None and not (isinstance(jobs, Integral) and jobs >= 1):
        raise InputError(f"jobs must be a whole number, at least 1, not {jobs!r}")
    read = read_frame(observations, ReadOptions(**reading))
    given = None if stations is None else as_stations(stations)
    network = replay_network("replay", stations_for(read, given))
    sources = sources_of(read, network)
    runs: Iterable[Run] = ()
    assumptions = read.assumptions
    if guidance is not None:
        given_runs = guidance if isinstance(guidance, pd.DataFrame) else Path(guidance)
        guided = read_guidance([given_runs], network.stations, guidance_delay)
        runs, sources = runs_of(guided.table), sources + [r.lines() for r in guided.reports]
        assumptions = assumptions_behind(read, guided.reports)
    context = ModelContext(network, horizon)
    engine = Engine(network, checked, horizon, _rivals(rivals or {}, context))

    batches: list[pa.Table] = []
    alerts: list[dict[str, Any]] = []
    forecasts = ForecastTable(engine, batches.append)

    def recorded() -> Iterator[Issue | IntervalIssue]:
        known = in_order_known(readings_of(read.records, network), runs)
        for issue in replayed(engine, known, jobs):
            if isinstance(issue, Issue):
                forecasts.add(issue)
            alerts.extend(alert.to_record() for alert in issue.alerts)
            yield issue
        forecasts.flush()

    if out is None:
        summary = _summarise(engine, recorded())
    else:
        summary = write_files(engine, recorded(), Path(out), sources, assumptions=assumptions)
    frame = pa.concat_tables(batches).to_pandas()
    notes = "\n".join(line for lines in sources for line in lines)
    return Replay(frame, _alert_frame(alerts), *_score_frames(summary), summary, notes)


def _rivals(forecasters: Mapping[str, "Forecaster"], context: ModelContext) -> dict[str, Rival]:
    if not isinstance(forecasters, Mapping):
        raise InputError("rivals must be a dict of River forecasters by name")
    for name, forecaster in forecasters.items():
        if not isinstance(name, str) or name in MODELS:
            raise InputError(f"a rival needs a name that no model has, unlike {name!r}")
        verbs = (getattr(forecaster, verb, None) for verb in ("clone", "learn_one", "forecast"))
        if isinstance(forecaster, type) or not all(verbs):
            raise InputError(f"rival {name!r} is not an instance of a River forecaster")
    return {name: Rival(context, forecaster) for name, forecaster in forecasters.items()}


def _summarise(engine: Engine, issued: Iterator[Issue | IntervalIssue]) -> dict[str, Any]:
    summary = Summary(engine)
    for issue in issued:
        summary.add(issue)
    return summary.to_record()


def _alert_frame(records: list[dict[str, Any]]) -> pd.DataFrame:
    frame = pd.DataFrame(records, columns=_ALERT_COLUMNS)
    times = {name: pd.to_datetime(frame[name], utc=True) for name in ("issue_time", "as_of")}
    return frame.assign(**{name: values.dt.as_unit("us") for name, values in times.items()})


def _score_frames(summary: dict[str, Any]) -> tuple[pd.DataFrame, pd.DataFrame]:
    pooled = {
        (name, int(horizon)): figures
        for name, model in summary["models"].items()
        for horizon, figures in model["horizons"].items()
    }
    apart = {
        (*key, s): f for key, figures in pooled.items() for s, f in figures["stations"].items()
    }
    keys = ["model", "horizon", "station"]
    return _score_frame(pooled, keys[:2]), _score_frame(apart, keys)


def _score_frame(rows: Mapping[Any, dict[str, Any]], keys: list[str]) -> pd.DataFrame:
    index = pd.MultiIndex.from_tuples(list(rows), names=keys)
    frame = pd.DataFrame(list(rows.values()), index, ["cases", *_FIGURES])
    ends = [figures["crps_ratio_interval"] or [None, None] for figures in rows.values()]
    frame[["crps_ratio_low", "crps_ratio_high"]] = ends
    return frame.astype(dict.fromkeys(frame.columns[1:], float))
