"""The options of every command that reads a weather model's runs."""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from streamwind.errors import InputError

if TYPE_CHECKING:
    from streamwind.network import Run, Station
    from streamwind.readers import Guidance, ReadOptions
    from streamwind.readers.diagnostics import ReadReport

GuidanceFiles = Annotated[
    list[Path] | None,
    typer.Option("--guidance", metavar="FILE", help="A weather model's runs. May be repeated."),
]
GuidanceDelay = Annotated[
    float | None,
    typer.Option(
        "--guidance-delay",
        metavar="HOURS",
        help="From a run's start until it was available, where that is not stated.",
    ),
]


def read_guidance_and_report(
    paths: list[Path],
    stations: "Sequence[Station] | None",
    delay_hours: float | None,
    options: "ReadOptions | None" = None,
) -> "Guidance":
    """Read, and say on stderr what was assumed. Beside OBS the options are theirs: pass none."""
    from streamwind.readers import ReadOptions, read_guidance

    guidance = read_guidance(paths, stations, delay_hours, options or ReadOptions())
    for report in guidance.reports:
        print(*report.lines(), sep="\n", file=sys.stderr)
    return guidance


def runs_at(
    stations: "Sequence[Station]", paths: list[Path] | None, delay_hours: float | None
) -> "tuple[Iterable[Run], tuple[ReadReport, ...]]":
    """The runs of `--guidance`, if any, as they became available; and how each was read."""
    from streamwind.readers import runs_of

    if not paths and delay_hours is not None:
        raise InputError("--guidance-delay needs --guidance FILE")
    if not paths:
        return (), ()
    guidance = read_guidance_and_report(paths, stations, delay_hours)
    return runs_of(guidance.table), guidance.reports
