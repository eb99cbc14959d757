"""Writes this release's state topic, from simulated wind, for every later release to open.

    python -m tests.service.stored_state

Run it once for each release, and never change the files of earlier ones.
"""

import tempfile
import zipfile
from pathlib import Path

from simulators.broker import Broker
from simulators.farm import record as turbine_record
from simulators.rig import observations
from streamwind import __version__
from streamwind.datasets.storm import simulate
from streamwind.datasets.turbines import with_turbines
from streamwind.datasets.weather_model import simulate_runs
from streamwind.engine.settings import EngineSettings
from streamwind.errors import InputError
from streamwind.models.registry import MODELS
from streamwind.network import Network, Run
from streamwind.network.runs import in_order_known
from streamwind.service.records.runs import encode_run
from tests.service.site import Site, record
from tests.support import line_of_stations

FOLDER = Path(__file__).with_name("stored")
NETWORK, HALTED = line_of_stations(3), line_of_stations(1, "halted")
HOURS = 136  # up to the first storm's peak, so that alerts stand
FARM = Network("farm", line_of_stations(2, farm="ridge", rated_power=3000.0).stations)
FARM_HOURS = 30  # its last ones, of which the very last is half sent


def read(path):
    with zipfile.ZipFile(path) as archive:
        return {key: archive.read(key) for key in archive.namelist()}


def farm_records():
    """Ten-minute wind with power, and a weather model's runs, in the order of their arrival."""
    hours = list(simulate(FARM, HOURS))[-FARM_HOURS:]
    readings = list(with_turbines(FARM, hours))[: -3 * len(FARM)]
    first, last = (60 * readings[end].end for end in (0, -1))
    runs = [run for run in simulate_runs(FARM, HOURS) if first <= run.available_time <= last]
    for each in in_order_known(readings, runs):
        yield encode_run(FARM.name, each) if isinstance(each, Run) else turbine_record(FARM, each)


def generate(site):
    """A state with a guided farm, a halted network, and an open, a corrected and a stray hour."""

    def history(network):
        if network is HALTED:
            raise InputError("halted on purpose")
        return ()

    loose_ends = [record(1, HOURS - 2, 20.0), record(1, HOURS, 12.0, minutes=10), record(2, 900)]
    engine = EngineSettings(models=tuple(MODELS), samples=0)
    options = {"networks": [NETWORK, HALTED, FARM], "engine": engine, "history": history}
    line = list(observations(NETWORK, simulate(NETWORK, HOURS)))
    farm = [(FARM.name, each) for each in farm_records()]
    site.send(line[:-1])
    site.send_keyed("observations", farm[:-10])
    with site.serve(**options) as service:
        service.reach("forecast_rounds_total", HOURS - 1 + FARM_HOURS - 2)
    # A new worker closes each network's last hour, so the engines are stored without deltas.
    site.send(line[-1:])
    site.send_keyed("observations", farm[-10:])
    with site.serve(**options) as service:
        service.reach("forecast_rounds_total", 2)
        site.send(loose | {"network": NETWORK.name} for loose in loose_ends)
        sent = len(site.raw("observations"))
        service.until(lambda: site.committed() == sent, "the loose ends")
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
