"""What every drill shares: its command line, its broker and its verdict."""

import argparse
import logging
import shutil
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from simulators.broker import Broker
from simulators.cluster import Cluster


@dataclass
class Drill:
    """A short drill is small and uses a cheap model, so it judges no speed and no memory."""

    broker: Broker | Cluster
    folder: Path
    short: bool
    seed: int = 0
    faults: int = 0
    """How many to inflict, in a drill that counts them."""
    passed: bool = True

    @property
    def models(self) -> list[str]:
        return ["adaptive"] if self.short else ["adaptive", "spde"]

    def note(self, line: str) -> None:
        print(f"       {line}", flush=True)

    def check(self, claim: str, holds: bool) -> None:
        self.passed &= holds
        print(f"{'ok' if holds else 'FAILED':<6} {claim}", flush=True)

    def expect(self, what: str, found: float, wanted: float) -> None:
        self.check(f"{what}: {found:,.0f} of {wanted:,.0f}", found == wanted)

    def target(self, figure: str, target: str, met: bool) -> None:
        if self.short:
            self.note(figure)
        else:
            self.check(f"{figure} (target: {target})", met)


def main(
    run: Callable[[Drill], None],
    description: str,
    kafka: Callable[[Path], Broker | Cluster] = Broker,
    faults: int = 0,
) -> NoReturn:
    """Run a drill on a broker of its own, and exit 0 only if it passed."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--short", action="store_true", help="small, and with no targets")
    parser.add_argument("--seed", type=int, default=0, help="of the wind and the faults")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the logs and data here")
    if faults:
        parser.add_argument("--faults", type=int, metavar="N", help=f"{faults} by default")
    parser.set_defaults(faults=faults)
    options = parser.parse_args()
    logging.getLogger("kafka").setLevel(logging.CRITICAL)  # drills break connections on purpose
    folder = options.keep or Path(tempfile.mkdtemp(prefix="streamwind-drill-"))
    print(f"Logs are in {folder}, where they stay if it fails.", flush=True)
    with kafka(folder / "kafka") as broker:
        drill = Drill(broker, folder, options.short, options.seed, options.faults)
        run(drill)
    if drill.passed and not options.keep:
        shutil.rmtree(folder)
    print("PASSED" if drill.passed else "FAILED")
    sys.exit(not drill.passed)
