"""Which stations a set of observations is forecast for."""

import logging
from pathlib import Path

from streamwind.errors import InputError
from streamwind.network import Station
from streamwind.readers.diagnostics import quoted
from streamwind.readers.observations.load import Observations
from streamwind.readers.stations.remote import warn_of_remote_stations
from streamwind.readers.stations.station_list import read_stations
from streamwind.readers.values.identifiers import lookalike_warning

log = logging.getLogger(__name__)


def stations_for(
    observations: Observations, given: Path | tuple[Station, ...] | None
) -> tuple[Station, ...]:
    """The given stations; or with none given, the observed ones, where their files place them."""
    observed = sorted(observations.table["station"].unique())
    if not observed:
        raise InputError("the observations have no hour with enough wind speeds to forecast from")
    if given is None:
        placed = {station.id: station for station in observations.stations}
        if len(observed) == 1:
            # One station is at no distance from any other, so any place will do.
            return (placed.get(observed[0], Station(observed[0], 0.0, 0.0)),)
        if unplaced := [name for name in observed if name not in placed]:
            raise InputError(
                f"give --stations, with the coordinates of {quoted(*unplaced)} "
                "in the columns station, latitude and longitude"
            )
        stations = tuple(placed[name] for name in observed)
        warn_of_remote_stations(stations, "the observations")
        return stations

    stations = given if isinstance(given, tuple) else read_stations(given)
    place = "`stations`" if isinstance(given, tuple) else given
    if isinstance(given, tuple):
        warn_of_remote_stations(stations, str(place))
    listed = [station.id for station in stations]
    if warning := lookalike_warning([*listed, *observed]):
        log.warning("in %s and the observations, %s", place, warning)
    unlisted = sorted(set(observed) - set(listed))
    if unlisted == observed:
        advice = "; --station names a file's one station" * (len(observed) == 1)
        raise InputError(f"{place} lists {quoted(*listed)}, but not {quoted(*unlisted)}{advice}")
    if unlisted:
        log.warning("left out, because %s does not list them: %s", place, quoted(*unlisted))
    if silent := sorted(set(listed) - set(observed)):
        log.warning("listed in %s, but without observations: %s", place, quoted(*silent))
    return stations
