"""What `replay`, `demo` and `fetch` show in a terminal."""

import json
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Table

from streamwind.charts.wording import shown
from streamwind.engine.issue import Issue
from streamwind.replay.run import ALERTS, FORECASTS, REPORT, SCORES

T = TypeVar("T")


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


def show_scores(scores: dict[str, Any], out: Path) -> None:
    table = Table(box=box.SIMPLE_HEAD)
    table.add_column("model")
    for title in ("hours ahead", "CRPS, m/s", "ratio to persistence", "90% interval covers"):
        table.add_column(title, justify="right")
    for name, model in scores["models"].items():
        for horizon, figures in model["horizons"].items():
            styles = {"crps": ".3f", "crps_ratio": ".3f", "coverage_90": ".1%"}
            cells = [shown(figures[key], style, missing="-") for key, style in styles.items()]
            table.add_row(name, horizon, *cells)
    Console(markup=False, highlight=False).print(table)

    alerts = scores["alerts"]
    alarms, lead = alerts["alarms"]["watch"], alerts["median_lead_hours"]
    if alerts["onsets"]:
        early = "" if lead is None else f", a median {lead:g} h ahead"
        print(f"Cut-outs warned of: {alerts['onsets_warned']} of {alerts['onsets']}{early}.")
    else:
        print("No storm rose to cut-out.")
    print(f"Alarms with no cut-out after them: {alarms['false']} of {alarms['raised']}.")
    print(f"Wrote {FORECASTS}, {ALERTS} and {SCORES} in {out}")
    print(f"Open {out / REPORT} in a browser for the charts.")
