"""What the configuration makes of each network, before any broker is asked."""

from streamwind.engine.alerts.thresholds import Thresholds
from streamwind.network import Network
from streamwind.service.check.findings import Finding, Level, Section, count, some_of
from streamwind.service.job import MAX_STATIONS, Job


def limits_and_history(job: Job, network: Network) -> Section:
    yield Finding(Level.OK, f"{count(len(network), 'station')}, of at most {MAX_STATIONS}")
    limits = Thresholds.of(network, job.engine.alerts)
    alike: dict[str, list[str]] = {}
    for column, station in enumerate(network.ids):
        speeds = (
            f"cut-out at {limits.ten_minute_cut_out[column]:.1f} m/s over ten minutes or "
            f"{limits.cut_out[column]:.1f} over an hour, restart at {limits.restart[column]:.1f}"
        )
        alike.setdefault(speeds, []).append(station)
    for speeds, stations in alike.items():
        yield Finding(Level.OK, f"{speeds}, at the sensor: {some_of(stations)}")
    if next(iter(job.history(network)), None) is not None:
        yield Finding(Level.OK, "its history can be read")
