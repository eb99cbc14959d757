"""The table of commands, and how a user's mistake ends the program."""

import logging
import sys
from typing import Annotated

import typer

from streamwind import __version__
from streamwind.cli.board import board
from streamwind.cli.checking import check
from streamwind.cli.fetching import fetch
from streamwind.cli.reading import convert
from streamwind.cli.replaying import demo, replay
from streamwind.cli.serving import produce, serve
from streamwind.errors import InputError

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (demo, replay, serve, board, check, produce, fetch, convert):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"streamwind {__version__}")
        raise typer.Exit


@app.callback()
def _streamwind(
    version: Annotated[
        bool,
        typer.Option("--version", help="Print the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Wind forecasts and turbine shutdown alerts, up to two days ahead."""


def main() -> None:
    logging.basicConfig(format="streamwind: %(message)s")
    try:
        app(prog_name="streamwind")
    except InputError as error:
        print(f"streamwind: {error}", file=sys.stderr)
        sys.exit(2)
    except ChildProcessError as error:
        print(f"streamwind: {error}", file=sys.stderr)
        sys.exit(1)
    except MemoryError:
        print(
            "streamwind: out of memory; give it more, or use fewer stations or a shorter period",
            file=sys.stderr,
        )
        sys.exit(1)
