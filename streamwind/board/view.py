"""Farms and stations by risk. Each network is shown at its own event time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from streamwind.board.latest import Contents
from streamwind.board.messages import Alert, FarmStatus, Forecast, Place, StationStatus, Wind
from streamwind.engine.alerts.alert import Level
from streamwind.network import Network

ALERTS_SHOWN = 12  # set by hand


@dataclass(frozen=True)
class Site:
    """All that is shown of one station."""

    status: StationStatus
    forecast: Forecast | None
    alerts: tuple[Alert, ...]

    @property
    def place(self) -> Place:
        return self.status.network, self.status.station

    @property
    def title(self) -> str:
        return self.status.name or self.status.station


@dataclass(frozen=True)
class View:
    sites: list[Site]
    farms: list[tuple[FarmStatus, list[Site]]]
    alerts: list[tuple[Alert, Site]]
    """The newest first."""
    networks: dict[str, list[Site]]
    without_status: list[str]
    """The networks that are shown from their forecasts and alerts alone."""

    @property
    def counts(self) -> dict[Level, int]:
        levels = [site.status.level for site in self.sites]
        return {level: levels.count(level) for level in reversed(Level)}

    @property
    def megawatts(self) -> tuple[float, float]:
        """The capacity that is expected to stop, and all that is rated."""
        statuses = [site.status for site in self.sites]
        expected = sum(status.megawatts_expected or 0 for status in statuses)
        return expected, sum(status.megawatts_rated or 0 for status in statuses)


def view(contents: Contents, configured: Iterable[Network], model: str) -> View:
    """`model` is the one that raises alerts, for a station whose status doesn't say."""
    statuses = [s for s in contents.statuses.values() if isinstance(s, StationStatus)]
    inferred = list(_inferred(contents, configured, {status.network for status in statuses}))
    sites = sorted((_site(contents, s, model) for s in statuses + inferred), key=_rank)
    networks, members = defaultdict(list), defaultdict(list)
    for site in sites:
        networks[site.status.network].append(site)
        members[site.status.network, site.status.farm].append(site)
    farms = [farm for farm in contents.statuses.values() if isinstance(farm, FarmStatus)]
    farms.sort(key=lambda f: (-f.level, -round(f.probability or 0, 2), f.network, f.farm))
    alerts = [(alert, site) for site in sites for alert in reversed(site.alerts)]
    return View(
        sites,
        [(farm, members[farm.network, farm.farm]) for farm in farms],
        sorted(alerts, key=lambda pair: -pair[0].time)[:ALERTS_SHOWN],
        dict(sorted(networks.items())),
        sorted({status.network for status in inferred}),
    )


def _site(contents: Contents, status: StationStatus, model: str) -> Site:
    place = status.network, status.station
    forecast = contents.forecasts.get(place, {}).get(status.model or model)
    return Site(status, forecast, contents.alerts.get(place, ()))


def _rank(site: Site) -> tuple[int, float, float, Place]:
    """Chances are rounded, so that in a calm each station keeps its place on the wall."""
    outlook = site.forecast.outlook if site.forecast else 0
    chance = site.status.probability or 0
    return -site.status.level, -round(chance, 2), -round(outlook, 1), site.place


def _inferred(
    contents: Contents, configured: Iterable[Network], known: set[str]
) -> Iterator[StationStatus]:
    """Statuses for the networks that have none. With no alert in sight, a level is unknown."""
    names = {(n.name, s.id): (s.name, s.farm) for n in configured for s in n.stations}
    if not known:  # otherwise these may be the last records of a network that has been removed
        names = dict.fromkeys([*contents.forecasts, *contents.alerts], (None, None)) | names
    for place, (name, farm) in names.items():
        if place[0] in known:
            continue
        wind, alerts = contents.observed.get(place), contents.alerts.get(place)
        alert = alerts[-1] if alerts else None
        times = [time for time in (wind and wind.end, alert and alert.time) if time]
        speed, speed_time = _newest(wind)
        yield StationStatus.model_construct(
            network=place[0],
            station=place[1],
            name=name,
            farm=farm,
            level=alert.level if alert else Level.NO_DATA,
            since=alert.time if alert else None,
            as_of=max(times, default=None),
            threshold=alert.threshold if alert else None,
            speed=speed,
            speed_time=speed_time,
            hourly_wind=wind,
        )


def _newest(wind: Wind | None) -> tuple[float | None, float | None]:
    for age, speed in enumerate(reversed(wind.speeds) if wind else ()):
        if wind and speed is not None:
            return speed, wind.end - age
    return None, None
