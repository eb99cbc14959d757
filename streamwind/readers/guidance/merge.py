"""The steps of all files as one table, in which each step of a run stands once."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from streamwind.errors import InputError
from streamwind.network import Station
from streamwind.readers.diagnostics import ReadReport, quoted
from streamwind.readers.guidance.steps import COLUMNS, TIMES, VALUES, Steps
from streamwind.readers.values.identifiers import lookalike_warning

_RUN = ["run_time", "station"]
_STEP = [*_RUN, "time"]


def merge_steps(parts: Sequence[Steps], stations: Sequence[Station] | None) -> pd.DataFrame:
    """Each part's report learns what was kept of it, and why the rest was not."""
    reports = list({id(part.report): part.report for part in parts}.values())
    number = {id(report): i for i, report in enumerate(reports)}
    rows = pd.concat(
        [part.rows.assign(report=number[id(part.report)]) for part in parts], ignore_index=True
    )
    rows[list(TIMES)] = rows[list(TIMES)].round().astype(np.int64)

    def without(faulty: pd.Series, reason: str) -> pd.DataFrame:
        for index, lines in rows.loc[faulty, "line"].groupby(rows["report"]):
            reports[index].drop(reason, lines.to_numpy())
        return rows[~faulty]

    rows = without(rows["speed"].isna(), "with no speed")
    rows = without(rows["time"] < rows["run_time"], "from before their run began")
    listed = [station.id for station in stations or ()]
    if warning := lookalike_warning([*listed, *rows["station"].unique()]):
        reports[0].warn(warning)
    if stations is not None and len(rows):
        rows = without(~_listed(rows["station"], stations), "of stations that are not listed")
    # What was known first stands. Of two values known at once, the later row is the correction.
    rows = rows.iloc[::-1].sort_values("available_time", kind="stable")
    rows = without(rows.duplicated([*_STEP, *VALUES]), "repeated")
    rows = without(rows.duplicated(_STEP), "at odds with another row for the same run and time")

    whole = rows.groupby(_RUN)["available_time"].transform("max")
    for index in rows.loc[whole > rows["available_time"], "report"].unique():
        reports[index].note("available", "a run counts from when its last step came")
    rows["available_time"] = whole
    for report in reports:
        report.kept = 0
    for index, kept in rows.groupby("report"):
        _sum_up(kept, reports[index])
    return clean_table(rows)


def clean_table(rows: pd.DataFrame) -> pd.DataFrame:
    """In the order in which runs became known, with seconds as UTC times."""
    rows = rows.sort_values(["available_time", *_STEP], ignore_index=True)
    times = {
        name: pd.to_datetime(rows[name].astype(np.int64), unit="s", utc=True) for name in TIMES
    }
    types = {"station": "str"} | dict.fromkeys(VALUES, float)
    return rows.assign(**times)[list(COLUMNS)].astype(types)


def _listed(names: pd.Series, stations: Sequence[Station]) -> pd.Series:
    known = [station.id for station in stations]
    if not (listed := names.isin(known)).any():
        raise InputError(
            f"the guidance is for {quoted(*sorted(names.unique()))}, but the stations are "
            f"{quoted(*known)}; give it a column station with those names"
        )
    return listed


def _sum_up(kept: pd.DataFrame, report: ReadReport) -> None:
    report.kept = len(kept)
    report.note("station", quoted(*sorted(kept["station"].unique())))
    runs, lead = kept["run_time"].nunique(), (kept["time"] - kept["run_time"]).max() / 3600
    report.note("run", f"{runs:,} run{'s' * (runs != 1)}, up to {lead:.0f} h ahead")
