"""Writes this release's state topic, from simulated wind, for every later release to open.

    python -m tests.service.stored_state

Run it once for each release, and never change the files of earlier ones.
"""

import tempfile
import zipfile
from pathlib import Path

from simulators.broker import Broker
from simulators.rig import observations
from streamwind import __version__
from streamwind.datasets.storm import simulate
from streamwind.engine.settings import EngineSettings
from streamwind.errors import InputError
from streamwind.models.registry import MODELS
from tests.service.site import Site, record
from tests.support import line_of_stations

FOLDER = Path(__file__).with_name("stored")
NETWORK, HALTED = line_of_stations(3), line_of_stations(1, "halted")
HOURS = 136  # up to the first storm's peak, so that alerts stand


def read(path):
    with zipfile.ZipFile(path) as archive:
        return {key: archive.read(key) for key in archive.namelist()}


def generate(site):
    """A state with a halted network, and an open, a corrected and a stray hour."""

    def history(network):
        if network is HALTED:
            raise InputError("halted on purpose")
        return ()

    loose_ends = [record(1, HOURS - 2, 20.0), record(1, HOURS, 12.0, minutes=10), record(2, 900)]
    engine = EngineSettings(models=tuple(MODELS), samples=0)
    site.send(observations(NETWORK, simulate(NETWORK, HOURS)))
    with site.serve(networks=[NETWORK, HALTED], engine=engine, history=history) as service:
        service.reach("forecast_rounds_total", HOURS)
        site.send(loose | {"network": NETWORK.name} for loose in loose_ends)
        service.reach("observations_total", len(NETWORK) * HOURS + len(loose_ends))
    return {key: value for (_, key), value in site.state().items()}


def main():
    path = FOLDER / f"{__version__}.zip"
    with (
        tempfile.TemporaryDirectory() as folder,
        Broker(Path(folder)) as broker,
        Site(broker.address) as site,
    ):
        records = generate(site)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_LZMA) as archive:
        for key, value in sorted(records.items()):
            archive.writestr(key, value)
    print(f"Wrote {len(records)} records to {path} ({path.stat().st_size:,} bytes)")


if __name__ == "__main__":
    main()
