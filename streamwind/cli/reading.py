"""The options of every command that reads observations, and `convert`."""

import functools
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from streamwind.cli.guidance import GuidanceDelay, GuidanceFiles, read_guidance_and_report
from streamwind.errors import InputError

if TYPE_CHECKING:
    from streamwind.readers import Observations, ReadOptions

# Typer would list the argument with its Python type, so each command's help explains it instead.
ObservationPaths = Annotated[list[Path], typer.Argument(metavar="OBS", hidden=True)]
_OBS_HELP = "OBS are files, archives or folders of observations, as they were downloaded."

_OPTIONS = {
    "timezone": ("ZONE", "Of times that name none: Europe/Berlin, UTC-6.  [default: UTC]"),
    "unit": ("UNIT", "Of speeds that name none: m/s, kn, km/h, mph.  [default: m/s]"),
    "direction_unit": ("UNIT", "degrees, tens, 32nds, sixteenths, eighths or radians."),
    "stamp": ("start|end", "Which end of its interval a time marks.  [default: end]"),
    "date_order": ("dmy|mdy", "Whether 03/04/2024 is in April (dmy) or March (mdy)."),
    "station": ("NAME", "For a file with no station column.  [default: the file's name]"),
    "speed_column": (
        "NAME",
        "The mean speed. With a *, as in 'ws_*', each match is a station. Or 'u,v'.",
    ),
    "direction_column": ("NAME", "The direction that the wind comes from."),
    "time_column": ("NAME", "The time; or several, as in 'date,hour'."),
    "station_column": ("NAME", "The station's identifier; or several, as in 'site,height'."),
    "power_column": ("NAME", "A turbine's active power, in kW unless its name says W or MW."),
}


def reads_observations(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reading options, which it receives as its parameter `options`."""

    @functools.wraps(command)
    def with_options(**arguments: Any) -> None:
        from streamwind.readers import ReadOptions

        options = ReadOptions(**{name: arguments.pop(name) for name in _OPTIONS})
        command(**arguments, options=options)

    parameters = [p for p in inspect.signature(command).parameters.values() if p.name != "options"]
    parameters += [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[str | None, typer.Option(metavar=metavar, help=text)],
        )
        for name, (metavar, text) in _OPTIONS.items()
    ]
    # Typer reads both the signature and the annotations.
    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {p.name: p.annotation for p in parameters}
    with_options.__doc__ = f"{inspect.getdoc(command)}\n\n{_OBS_HELP}"
    return with_options


def read_and_report(
    paths: list[Path], options: "ReadOptions", hours_only: bool = False
) -> "Observations":
    """Read, and say on stderr what was assumed, kept and dropped."""
    from streamwind.readers import read_observations

    observations = read_observations(paths, options, hours_only=hours_only)
    for report in observations.reports:
        print(*report.lines(), sep="\n", file=sys.stderr)
    return observations


@reads_observations
def convert(
    options: "ReadOptions",
    paths: Annotated[list[Path] | None, typer.Argument(metavar="OBS", hidden=True)] = None,
    records: Annotated[
        bool, typer.Option("--records", help="Print the records at their own length, with power.")
    ] = False,
    guidance: GuidanceFiles = None,
    guidance_delay: GuidanceDelay = None,
    stations: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where to read --guidance, as from a grid.")
    ] = None,
) -> None:
    """Print clean hourly CSV, and on stderr what was assumed.

    With --guidance, every file named is a weather model's runs, and those are printed.
    """
    from streamwind.readers import read_stations, write_clean

    if guidance:
        if records:
            raise InputError("--records is for observations; leave it out with --guidance")
        places = read_stations(stations) if stations else None
        files = [*guidance, *(paths or ())]
        table = read_guidance_and_report(files, places, guidance_delay, options).table
    elif not paths:
        raise InputError("give files of observations, or --guidance FILE")
    elif stations or guidance_delay is not None:
        raise InputError("--stations and --guidance-delay go with --guidance FILE")
    elif records:
        table = read_and_report(paths, options).records
    else:
        table = read_and_report(paths, options, hours_only=True).table
    write_clean(table, sys.stdout.buffer)
    sys.stdout.flush()
