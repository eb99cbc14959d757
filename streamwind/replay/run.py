"""The replay loop, and the files that it writes as it goes."""

import json
import re
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq
from threadpoolctl import threadpool_limits

from streamwind.engine.engine import Engine
from streamwind.engine.issue import IntervalIssue, Issue
from streamwind.engine.pipeline import Pipeline
from streamwind.errors import InputError
from streamwind.network import Network, Run, Station
from streamwind.network.readings import Reading
from streamwind.parallel.replay import replay
from streamwind.readers import Observations
from streamwind.readers.diagnostics import ReadReport, assumptions_of
from streamwind.replay.forecast_table import ForecastTable, forecast_schema
from streamwind.replay.report.evidence import Evidence
from streamwind.replay.summary import Summary

FORECASTS, ALERTS, SCORES = "forecasts.parquet", "alerts.jsonl", "scores.json"
REPORT = "report.html"
SCORES_EVERY = 1000  # hours
# Memory and time grow with the square of a network's stations; this many fit in 4 GB.
MOST_STATIONS = 2000


def replay_network(name: str, stations: Sequence[Station]) -> Network:
    """Refuses too many stations before anything of their size is made."""
    if len(stations) > MOST_STATIONS:
        raise InputError(
            f"{len(stations):,} stations are more than the {MOST_STATIONS:,} that one replay can "
            "hold; replay each region apart, with a stations file that lists only its own"
        )
    return Network(name, stations)


def replayed(
    engine: Engine, readings: Iterable[Reading | Run], jobs: int | None = 1
) -> Iterator[Issue | IntervalIssue]:
    """Feed the service's intake, on one BLAS thread: the fastest for small factorisations."""
    with threadpool_limits(1):
        yield from replay(Pipeline(engine), readings, jobs)


def sources_of(observations: Observations, network: Network) -> list[list[str]]:
    """Some lines on each input that was read, after one on any stations that were left out."""
    sources = [report.lines() for report in observations.reports]
    if unlisted := sorted(set(observations.records["station"].unique()) - set(network.ids)):
        sources.insert(0, [f"Left out, as they are not among the stations: {', '.join(unlisted)}"])
    return sources


def assumptions_behind(observations: Observations, guidance: Iterable[ReadReport]) -> list[str]:
    """What reading took for granted. A replay's reading options don't reach its guidance."""
    of_runs = [re.sub(r"; --[\w-]+ sets another", "", line) for line in assumptions_of(guidance)]
    return observations.assumptions + of_runs


def write_files(
    engine: Engine,
    issued: Iterable[Issue | IntervalIssue],
    out: Path,
    sources: Sequence[Sequence[str]] = (),
    caveat: str = "",
    assumptions: Sequence[str] = (),
) -> dict[str, Any]:
    """Write an engine's issues into `out`, and return the scores.

    The report opens with `caveat` and the readers' `assumptions`, and ends with `sources`.
    An interrupted run still leaves whole files for the hours that it reached, but no report.
    """
    summary, evidence = Summary(engine), Evidence(engine)
    with ExitStack() as files:
        try:
            out.mkdir(parents=True, exist_ok=True)
            (out / REPORT).unlink(missing_ok=True)  # it would describe an earlier run
            alerts = files.enter_context((out / ALERTS).open("w", buffering=1, encoding="utf-8"))
            sink = files.enter_context((out / FORECASTS).open("wb"))
        except OSError as error:
            raise InputError(f"cannot write to {error.filename}: {error.strerror}") from error
        labels = ["station", "model", "status"]
        parquet = pq.ParquetWriter(sink, forecast_schema(engine), use_dictionary=labels)
        table = ForecastTable(engine, files.enter_context(parquet).write_table)
        files.callback(table.flush)
        files.callback(_write_scores, summary, out)

        for issue in issued:
            for alert in issue.alerts:
                stale = alert.is_stale(time.time(), engine.settings.alerts.stale_after_hours)
                print(json.dumps(alert.to_record(stale=stale), ensure_ascii=False), file=alerts)
            summary.add(issue)
            if isinstance(issue, IntervalIssue):
                continue
            table.add(issue)
            evidence.add(issue)
            if summary.hours % SCORES_EVERY == 0:
                _write_scores(summary, out)

    from streamwind.replay.report.page import render  # only the page needs Matplotlib

    scores = summary.to_record()
    page = render(
        engine, scores, evidence, summary.published.so_far().storms, sources, caveat, assumptions
    )
    (out / REPORT).write_text(page, "utf-8", errors="replace")
    return scores


def _write_scores(summary: Summary, out: Path) -> None:
    """Through a draft, so that a reader never finds half a file."""
    draft = out / f"{SCORES}.part"
    draft.write_text(json.dumps(summary.to_record(), ensure_ascii=False, allow_nan=False), "utf-8")
    draft.replace(out / SCORES)
