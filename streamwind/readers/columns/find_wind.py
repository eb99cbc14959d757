"""Which columns hold speed, direction and gust: of the file's stations, or each of its own."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from streamwind.errors import InputError
from streamwind.network.units import FASTEST
from streamwind.readers.columns.labels import Label, words
from streamwind.readers.columns.vocabulary import IDENTIFIER, NACELLE, RELATIVE, SENSOR, VALUE
from streamwind.readers.diagnostics import NoWindError, listed, quoted
from streamwind.readers.files.table import Table
from streamwind.readers.options import ReadOptions
from streamwind.readers.providers.catalogue import Provider

# The share of an unnamed column that must be possible speeds; by judgement, to allow for spikes.
_LEAST_POSSIBLE = 0.95
# Masts reach about 200 m, and lidars report round heights up to 500 m. Higher numbers are stations.
_HIGHEST_MAST, _HIGHEST_LIDAR = 200, 500
# A turbine yaws once it is some 10° off the wind. The rest is a margin, by judgement, for calms.
_AHEAD, _LEAST_AHEAD, _LEAST_TO_THE_LEFT = 45, 0.6, 0.1


@dataclass(frozen=True)
class WindColumns:
    """`station` is set in a wide table, where each station has columns of its own."""

    speed: int
    direction: int | None = None
    gust: int | None = None
    station: str | None = None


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
        speeds = self._candidates("speed")
        if given:
            absent = InputError if speeds else NoWindError
            speeds = [table.index(given, "--speed-column", absent)]
        if len(speeds) == 1:
            return [
                WindColumns(speeds[0], self._direction(speeds[0], options), self._gust(speeds[0]))
            ]
        if not self._long and (stations := self._stations(speeds)):
            return self._wide(stations, options)

        wide = "" if self._long else " (or a pattern, like 'ws_*', if each is a station)"
        if not speeds:
            raise NoWindError(
                f"no column is known to be wind speed among {quoted(*table.names)}; "
                f"name it with --speed-column{wide}"
            )
        vanes = self._candidates("direction") if not options.direction_column else []
        also = f", and --direction-column among {self._names(vanes)}" if len(vanes) > 1 else ""
        raise InputError(
            f"several columns could be the wind speed: {self._names(speeds)}; "
            f"choose with --speed-column{wide}{also}"
        )

    def _having(self, role: str) -> list[int]:
        return [i for i in self._free if self._labels[i].role == role]

    def _candidates(self, role: str) -> list[int]:
        """The columns of a role among which nothing in their names can decide."""
        labels, names = self._labels, self._table.names
        found = [i for i in self._having(role) if not self._is_relative(i)]
        for name in self._provider.columns:
            if known := [i for i in found if names[i] == name]:
                return known
        # "Wind speed" beats "Wind speed, sensor 2", and a mean beats a sample.
        preferences = {i: (labels[i].rank, not labels[i].rest) for i in found}
        best = max(preferences.values(), default=None)
        found = [i for i in found if preferences[i] == best]
        means = {labels[i].rest for i in found if labels[i].mean}
        return [i for i in found if labels[i].mean or labels[i].rest not in means]

    def _direction(self, speed: int, options: ReadOptions) -> int | None:
        if options.direction_column:
            return self._table.index(options.direction_column, "--direction-column")
        vanes = [i for i in self._candidates("direction") if i != speed]
        if len(vanes) > 1 and len(own := self._beside(speed, "direction")) == 1:
            return own[0]
        if len(vanes) > 1:
            raise InputError(
                f"several columns could be the wind direction: {self._names(vanes)}; "
                "choose with --direction-column"
            )
        return vanes[0] if vanes else None

    def _gust(self, speed: int) -> int | None:
        """Only that of the speed's own anemometer."""
        gusts = [i for i in self._candidates("gust") if i != speed]
        if len(gusts) == 1 and self._candidates("speed") in ([], [speed]):
            return gusts[0]
        return next(iter(self._beside(speed, "gust")), None)

    def _beside(self, speed: int, role: str) -> list[int]:
        rest = words(self._labels[speed].rest)
        found = [
            i for i in self._having(role) if i != speed and words(self._labels[i].rest) == rest
        ]
        found = [i for i in found if not self._is_relative(i)]
        return sorted(found, key=lambda i: -self._labels[i].rank)

    def _is_relative(self, index: int) -> bool:
        """Whether a direction is a turbine's vane, which measures from the nacelle's heading."""
        if self._labels[index].role != "direction":
            return False
        names = [words(name) for name in self._table.names]
        own = names.pop(index)
        if any(map(RELATIVE.fullmatch, own)):
            return True
        if not any(NACELLE.fullmatch(word) for name in names for word in name):
            return False
        sample = self._table.sample(index)
        angles = sample.numbers()[sample.codes]
        angles = angles[(abs(angles) <= 360) & ~np.isin(angles, (-99, -99.9, -99.99))]
        # Seen from the nacelle the wind is ahead: a little to the left as often as to the right.
        left = ((angles < 0) & (angles > -_AHEAD)).sum() > _LEAST_TO_THE_LEFT * len(angles)
        ahead = (abs((angles + 180) % 360 - 180) < _AHEAD).sum() > _LEAST_AHEAD * len(angles)
        return bool(ahead and (left or "vane" in own))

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

    def _stations(self, speeds: list[int]) -> dict[str, int]:
        """Each station's speed column, if the names are those of stations and not of sensors."""
        labels, names = self._labels, self._table.names
        if speeds:
            found = {labels[i].rest: i for i in speeds}
            # With only units to go by, every column must be a speed and have a name.
            sure = all(labels[i].rank for i in speeds) or (
                speeds == [i for i in self._free if names[i]] and all(map(self._is_name, found))
            )
            stations = sure and len(found) == len(speeds) and not _are_sensors(found)
            return found if stations else {}
        columns = [i for i in self._free if names[i]]
        found = {names[i]: i for i in columns}
        plain = all(labels[i].role not in ("other", "direction", "gust") for i in columns)
        plain &= all(map(self._is_name, found))
        plain &= not any(re.search(r"[(\[°%]|^column \d", name) for name in found)
        plain &= not any(
            VALUE.fullmatch(n.lower()) or IDENTIFIER.fullmatch(n.lower()) for n in found
        )
        if plain and len(found) == len(columns) > 1 and all(map(self._could_be_speed, columns)):
            return found
        return {}

    def _is_name(self, text: str) -> bool:
        """In a language that we don't know, two words may well be mean and gust."""
        return self._known_language or text.isupper() or text.isdigit()

    def _could_be_speed(self, index: int) -> bool:
        sample = self._table.sample(index)
        values = sample.numbers()
        missing = sample.matching(r"(?i)|n/?a|nan|null|m|-*|-?9{2,}([.,][09]+)?")
        possible = missing | ((values >= 0) & (values <= FASTEST))
        return bool(possible[sample.codes].mean() > _LEAST_POSSIBLE)

    def _wide(self, speeds: dict[str, int], options: ReadOptions) -> list[WindColumns]:
        vanes = {}
        if pattern := options.direction_column:
            if "*" not in pattern:
                raise InputError("each station has its columns, so --direction-column needs a *")
            vanes = self._matching(pattern, "--direction-column")
        own = {
            role: {self._labels[i].rest: i for i in reversed(self._having(role))}
            for role in ("direction", "gust")
        }
        return [
            WindColumns(i, (vanes or own["direction"]).get(name), own["gust"].get(name), name)
            for name, i in speeds.items()
            if i not in vanes.values()
        ]

    def _names(self, indices: list[int]) -> str:
        names = [self._table.names[i] for i in indices]
        if len(set(names)) == len(names):
            return quoted(*names)
        return listed(f"{quoted(self._table.names[i])} (number {i + 1})" for i in indices)


def _are_sensors(rests: Collection[str]) -> bool:
    """Whether what tells columns apart is a height, a boom or a channel."""
    if all(rest.isascii() and rest.isdigit() for rest in rests):
        return all(
            n <= _HIGHEST_MAST or (n <= _HIGHEST_LIDAR and n % 10 == 0) for n in map(int, rests)
        )
    return {*rests} <= {*"NSEW"} or any(
        re.search(r"\d ?(m|ft)(?![a-z])|^Ch\d", rest)
        or all(word[0].isdigit() or SENSOR.fullmatch(word) for word in words(rest))
        for rest in rests
    )
