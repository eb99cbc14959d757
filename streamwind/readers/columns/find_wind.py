"""Which columns hold speed, direction and gust: of the file's stations, or each of its own."""

import re
from dataclasses import dataclass, replace

from streamwind.errors import InputError
from streamwind.readers.columns.components import component_pairs, is_signed
from streamwind.readers.columns.find_direction import best_vanes, is_relative, unnamed_vanes
from streamwind.readers.columns.wide_stations import (
    are_sensors,
    stations_of_bare_names,
    stations_of_speeds,
)
from streamwind.readers.diagnostics import NoWindError, listed, quoted
from streamwind.readers.files.table import Table
from streamwind.readers.names.labels import SERIAL, Label, is_of_the_wind, words
from streamwind.readers.names.station_marks import StationMark, station_marks
from streamwind.readers.options import ReadOptions
from streamwind.readers.providers.provider import Provider

_UNDER_WAY = re.compile("heading|course|cog|sog|ship|vessel")


@dataclass(frozen=True)
class WindColumns:
    """`station` is set in a wide table, where each station has columns of its own.

    With `northward`, that and `speed` are components. A `warning` goes to the user.
    """

    speed: int
    direction: int | None = None
    gust: int | None = None
    station: str | None = None
    northward: int | None = None
    warning: str | None = None


class WindSearch:
    def __init__(
        self,
        table: Table,
        labels: list[Label],
        provider: Provider,
        time: list[int],
        station: int | None,
    ) -> None:
        self._table, self._labels, self._provider = table, labels, provider
        self._free = [i for i in range(len(labels)) if i not in (*time, station)]
        self._long = station is not None
        self._known_language = bool(labels[time[0]].role) or not table.names[time[0]]

    def find(self, options: ReadOptions) -> list[WindColumns]:
        """One set of columns for a long table, and one for each station of a wide one."""
        table, given = self._table, options.speed_column
        if given and "*" in given and not table.find(given):
            return self._wide(self._matching(given, "--speed-column"), options)
        if components := self._components(given):
            return components
        speeds = self._speeds()
        if given:
            absent = InputError if speeds else NoWindError
            speeds = [table.index(given, "--speed-column", absent)]
        if len(speeds) == 1:
            return [self._single(speeds[0], options)]
        labels, free, known = self._labels, self._free, self._known_language
        if not self._long and speeds:
            if stations := stations_of_speeds(table, labels, speeds, free, known):
                return self._wide(stations, options)
        elif not self._long and (stations := stations_of_bare_names(table, labels, free, known)):
            warning = "no column is named as wind, so each is taken for a station's speed"
            warning += "; --speed-column '*' confirms that, and a name picks one"
            return [replace(wind, warning=warning) for wind in self._wide(stations, options)]

        wide = "" if self._long else " (or a pattern, like 'ws_*' or '*', if each is a station)"
        if not speeds:
            raise NoWindError(
                f"no column is known to be wind speed among {quoted(*table.names)}; "
                f"name it with --speed-column{wide}"
            )
        vanes = [] if options.direction_column else self._vanes(speeds[0])
        also = f", and --direction-column among {self._names(vanes)}" if len(vanes) > 1 else ""
        raise InputError(
            f"several columns could be the wind speed: {self._names(speeds)}; "
            f"choose with --speed-column{wide}{also}"
        )

    def _components(self, given: str | None) -> list[WindColumns]:
        """The pair that was named; or the table's own, if it has no speed."""
        table, pairs = self._table, component_pairs(self._table, self._free)
        if given and not table.find(given) and given.count(",") == 1:
            columns = [table.find(name) for name in given.split(",")]
            if all(len(found) == 1 for found in columns):
                return [WindColumns(columns[0][0], northward=columns[1][0])]
        if given:
            named = [p for p in pairs if {*p} & {*table.find(given)} and is_signed(table, p)]
            return [WindColumns(east, northward=north) for east, north in named[:1]]
        self._free = [i for i in self._free if not any(i in pair for pair in pairs)]
        if not pairs or any(self._labels[i].rank for i in self._speeds()):
            return []
        if len(pairs) == 1:
            ((east, north),) = pairs
            warning = None
            if not is_signed(table, (east, north)):
                warning = (
                    f"{self._names([east, north])} are read as components, though never negative"
                )
            return [WindColumns(east, gust=self._gust(east), northward=north, warning=warning)]
        if (
            not self._long
            and len({*pairs.values()}) == len(pairs)
            and not are_sensors(pairs.values())
        ):
            return [WindColumns(e, station=name, northward=n) for (e, n), name in pairs.items()]
        choices = quoted(*(",".join(table.names[i] for i in pair) for pair in pairs))
        raise InputError(
            f"it has several pairs of components: {choices}; choose with --speed-column"
        )

    def _single(self, speed: int, options: ReadOptions) -> WindColumns:
        table, labels = self._table, self._labels
        wind = WindColumns(speed, gust=self._gust(speed))
        moving = [n for n in table.names if any(map(_UNDER_WAY.fullmatch, words(n)))]
        if moving and not labels[speed].wind and not options.speed_column:
            warning = f"beside {quoted(moving[0])}, {self._names([speed])} may be a vehicle's speed"
            wind = replace(wind, warning=f"{warning}; --speed-column settles it")
        if option := options.direction_column:
            return replace(wind, direction=table.index(option, "--direction-column"))
        vanes = self._vanes(speed)
        if len(vanes) > 1:
            raise InputError(
                f"several columns could be the wind direction: {self._names(vanes)}; "
                "choose with --direction-column"
            )
        if not vanes:
            sure, possible = unnamed_vanes(table, labels, speed, self._free)
            if len(sure) == 1:
                vanes = sure
            elif sure or possible:
                warning = f"{self._names(sure or possible)} may be the wind's direction"
                return replace(wind, warning=f"{warning}; --direction-column reads it")
            elif relative := self._relative_vanes():
                warning = f"{self._names(relative)} seems to count from the nacelle, not from north"
                return replace(wind, warning=f"{warning}; --direction-column reads it anyway")
        return replace(wind, direction=next(iter(vanes), None))

    def _having(self, role: str) -> list[int]:
        found = [i for i in self._free if self._labels[i].role == role]
        return [i for i in found if role != "direction" or not is_relative(self._table, i)]

    def _relative_vanes(self) -> list[int]:
        vanes = (i for i in self._free if self._labels[i].role == "direction")
        return [i for i in vanes if is_relative(self._table, i)]

    def _speeds(self) -> list[int]:
        """A bare "speed" does not beat a column of numbers that is called "wind"."""
        labels, found = self._labels, self._candidates("speed")
        if len(found) != 1 or labels[found[0]].wind or self._of_the_provider(found):
            return found
        winds = [i for i in self._having("speed") if labels[i].wind and not labels[i].rest]
        return found + [i for i in winds if self._table.sample(i).mostly(r"[\d.,]+.{0,6}")]

    def _of_the_provider(self, found: list[int]) -> list[int]:
        for name in self._provider.columns:
            if known := [i for i in found if self._table.names[i] == name]:
                return known
        return []

    def _candidates(self, role: str) -> list[int]:
        """The columns of a role among which nothing in their names can decide."""
        labels, found = self._labels, self._having(role)
        if known := self._of_the_provider(found):
            return known
        if role == "direction":
            found = [i for i in found if not self._table.cells(i).matching("").all()] or found
        # "Wind speed" beats "Wind speed, sensor 2", and a mean beats a sample.
        preferences = {i: (labels[i].rank, not labels[i].rest) for i in found}
        best = max(preferences.values(), default=None)
        found = [i for i in found if preferences[i] == best]
        means = {labels[i].rest for i in found if labels[i].mean}
        found = [i for i in found if labels[i].mean or labels[i].rest not in means]
        units = {labels[i].unit for i in found}
        if len({labels[i].rest for i in found}) == 1 and len(units - {None}) == len(found):
            # One sensor in several units: that with the most distinct values is the least rounded.
            return [max(found, key=lambda i: len(self._table.sample(i).texts))]
        return found

    def _vanes(self, speed: int) -> list[int]:
        """The speed's own vane, or else the best of those that no name decides among."""
        vanes = [i for i in self._candidates("direction") if i != speed]
        return best_vanes(self._table, self._labels, speed, vanes) if len(vanes) > 1 else vanes

    def _gust(self, speed: int) -> int | None:
        """Only that of the speed's own anemometer."""
        gusts = [i for i in self._candidates("gust") if i != speed]
        if len(gusts) == 1 and self._candidates("speed") in ([], [speed]):
            return gusts[0]
        labels, rest = self._labels, words(self._labels[speed].rest)
        own = [i for i in self._having("gust") if i != speed and words(labels[i].rest) == rest]
        return max(own, key=lambda i: labels[i].rank, default=None)

    def _matching(self, pattern: str, option: str) -> dict[str, int]:
        before, _, after = map(re.escape, pattern.partition("*"))
        matches = {
            i: re.fullmatch(f"(?i){before}(.+){after}", self._table.names[i]) for i in self._free
        }
        found = {match[1].strip(): i for i, match in matches.items() if match}
        if not found:
            raise InputError(f"{option}: {quoted(pattern)} fits none of {self._names(self._free)}")
        if len(found) < sum(map(bool, matches.values())):
            raise InputError(f"{option}: {quoted(pattern)} fits two columns of the same name")
        return found

    def _wide(self, speeds: dict[str, int], options: ReadOptions) -> list[WindColumns]:
        vanes = {}
        if pattern := options.direction_column:
            if "*" not in pattern:
                raise InputError("each station has its columns, so --direction-column needs a *")
            vanes = self._matching(pattern, "--direction-column")
        marks = station_marks(speeds)
        directions, gusts = vanes or self._own("direction", marks), self._own("gust", marks)
        return [
            WindColumns(i, directions.get(name), gusts.get(name), name)
            for name, i in speeds.items()
            if i not in vanes.values()
        ]

    def _own(self, role: str, marks: dict[str, StationMark]) -> dict[str, int]:
        """Each station's column of a role: that of its very name, or else one that bears it."""
        found = {self._labels[i].rest: i for i in reversed(self._having(role))}
        spare = [i for rest, i in found.items() if rest not in marks]
        names = {i: words(SERIAL.sub("", self._table.names[i])) for i in spare}
        for station, mark in marks.items():
            for index, name in names.items():
                left = mark.remainder(name)
                if left is not None and all(is_of_the_wind(word) for word in left):
                    found.setdefault(station, index)
        return found

    def _names(self, indices: list[int]) -> str:
        names = [self._table.names[i] for i in indices]
        if len(set(names)) == len(names):
            return quoted(*names)
        return listed(f"{quoted(self._table.names[i])} (number {i + 1})" for i in indices)
