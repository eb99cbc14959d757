"""What `replay`, `demo` and `fetch` show in a terminal."""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Column, Table

from streamwind.charts.wording import shown
from streamwind.engine.issue import Issue
from streamwind.replay.report.alert_findings import alert_findings, recommendation
from streamwind.replay.report.findings import SHOWN_HORIZONS
from streamwind.replay.run import ALERTS, FORECASTS, REPORT, SCORES

T = TypeVar("T")

MOST_TURBINES = 12  # rows that leave the findings on the same screen


def progress(issued: Iterable[T], hours: int) -> Iterator[T]:
    return tracked(issued, hours, "Forecasting", "hours", Issue)


def tracked(
    items: Iterable[T], total: int, doing: str, unit: str, counted: type = object
) -> Iterator[T]:
    """A bar on a terminal; in a log, a line for every tenth of the items of the `counted` type."""
    console, done = Console(stderr=True), 0
    with Progress(console=console, refresh_per_second=4, disable=not console.is_terminal) as bar:
        task = bar.add_task(doing, total=total)
        for item in items:
            yield item
            if isinstance(item, counted):
                done += 1
                bar.advance(task)
                if bar.disable and done * 10 // total > (done - 1) * 10 // total:
                    line = f"{doing}: {done} of {total} {unit} ({done / total:.0%})"
                    print(line, file=sys.stderr)


def show_last_storm(alerts: Path) -> None:
    """The alerts of the station that last reached cut-out, from the watch before it."""
    records = [json.loads(line) for line in alerts.read_text("utf-8").splitlines()]
    stops = [record for record in records if record["level"] == "cut_out"]
    if not stops:
        return
    story = [record for record in records if record["station"] == stops[-1]["station"]]
    print(f"\n{len(records)} alerts were raised. The latest at {stops[-1]['station']}:\n")
    for record in story[-8:]:
        print(f"  {record['as_of']}  {record['level']:<8} {record['message']}")


def show_scores(scores: dict[str, Any], out: Path, assumptions: Sequence[str] = ()) -> None:
    console = Console(markup=False, highlight=False)
    for table in (_skill_table(scores), _yardstick_table(scores), _turbine_table(scores)):
        if table.row_count:
            console.print(table)
    for name, farm in scores["farms"].items():
        if risk := farm["highest_risk"]:
            console.print(_farm_line(name, risk), end="\n\n")
    for finding in alert_findings(scores):
        console.print(f"{finding.question} {finding.answer}.", style="bold")
        console.print(finding.detail, end="\n\n")
    console.print(recommendation(scores), end="\n\n")
    if assumptions:
        print("These results rest on how the files were read:")
        print(*(f"  {line}" for line in assumptions), sep="\n", end="\n\n")
    print(f"Wrote {FORECASTS}, {ALERTS} and {SCORES} in {out}")
    print(f"Open {out / REPORT} in a browser for the charts.")


def _skill_table(scores: dict[str, Any]) -> Table:
    styles = {"crps": ".3f", "crps_ratio": ".3f", "coverage_90": ".1%"}
    table = _table(
        "model", "hours ahead", "CRPS, m/s", "ratio to persistence", "90% interval covers"
    )
    for name, model in scores["models"].items():
        for horizon, figures in model["horizons"].items():
            if horizon in SHOWN_HORIZONS:
                table.add_row(name, horizon, *_cells(figures, styles))
    return table


def _yardstick_table(scores: dict[str, Any]) -> Table:
    model = scores["alerts"]["model"]
    table = _table("hours ahead", f"CRPS of {model}", "of EMOS", "of the raw run", "ratio to EMOS")
    for horizon, figures in (scores["guidance"] or {}).get("horizons", {}).items():
        if horizon in SHOWN_HORIZONS and figures["cases"]:
            ours = figures["models"][model]
            errors = [f"{each['crps']:.3f}" for each in (ours, figures["emos"], figures["raw"])]
            table.add_row(horizon, *errors, *_cells(ours, {"crps_ratio": ".3f"}))
    return table


def _turbine_table(scores: dict[str, Any]) -> Table:
    styles = dict.fromkeys(("configured_cut_out", "learned_cut_out", "highest_running"), ".1f")
    styles |= {"stops": "d", "peak_factor": ".2f", "spikes": "d"}
    table = _table(
        "station", "limit, m/s", "learned", "ran up to", "stops", "peak factor", "spikes"
    )
    turbines = [item for item in scores["stations"].items() if item[1]["ten_minute_records"]]
    for station, record in turbines[:MOST_TURBINES]:
        table.add_row(station, *_cells(record, styles))
    if len(turbines) > MOST_TURBINES:
        table.caption = f"The report has {len(turbines) - MOST_TURBINES} more."
    return table


def _farm_line(name: str, risk: dict[str, Any]) -> str:
    line = f"Highest risk at {name}, as of {risk['as_of']}: "
    line += f"{risk['probability']:.0%} chance of any stop"
    if risk["megawatts_expected"] is not None:
        line += (
            f", {risk['megawatts_expected']:.1f} MW expected, {risk['megawatts_90']:.1f} MW at 90%"
        )
    return f"{line}."


def _table(first: str, *figures: str) -> Table:
    return Table(first, *(Column(title, justify="right") for title in figures), box=box.SIMPLE_HEAD)


def _cells(record: dict[str, Any], styles: dict[str, str]) -> list[str]:
    return [shown(record[key], style, missing="-") for key, style in styles.items()]
