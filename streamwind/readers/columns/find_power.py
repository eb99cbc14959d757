"""Which column holds a turbine's active power, among the many that SCADA calls power."""

import re
from collections.abc import Collection, Sequence

from streamwind.network.power import find_power_unit
from streamwind.readers.diagnostics import ReadReport, quoted
from streamwind.readers.files.table import Table
from streamwind.readers.names.labels import PERIOD, SERIAL, words
from streamwind.readers.names.station_marks import StationMark
from streamwind.readers.names.vocabulary import ACTIVE, KINDS, NOT_OUTPUT, OF_OUTPUT, POWER
from streamwind.readers.providers.provider import Provider

# `words` would part "kW" into two.
_CASED_UNIT = re.compile(r"[kKM]W(?![a-z])|[kKM](Wh|VA[rR]?|var)")


def power_title(table: Table, provider: Provider, index: int) -> str:
    """All that is said of a column: its name, what stands under that, and its provider's words."""
    name = table.names[index]
    return " ".join([provider.columns.get(name, name), *table.subtitles.get(index, ())])


class PowerSearch:
    """`free` are the columns that hold nothing else. What is unclear is noted and left out."""

    def __init__(
        self, table: Table, provider: Provider, free: Collection[int], report: ReadReport
    ) -> None:
        self._table, self._report = table, report
        titles = {i: power_title(table, provider, i) for i in free}
        self._units = {i: find_power_unit(title) for i, title in titles.items()}
        self._words = {
            i: _words(title) for i, title in titles.items() if not re.search(r"%|W ?/ ?m", title)
        }

    def find(self, option: str | None, mark: StationMark | None) -> int | None:
        """`mark` is set in a wide table, where a station's name is part of its columns' names."""
        if option and mark:
            return next(iter(self._table.find(option.replace("*", mark.station, 1))), None)
        if option:
            return self._table.index(option, "--power-column")
        ranks, unsure = {}, []
        for index, whole in self._words.items():
            name = mark.remainder(whole) if mark else whole
            if name is None or not self._is_power(name, self._units[index]):
                continue
            unknown = [word for word in name if not _is_known(word)]
            active = any(map(ACTIVE.fullmatch, name))
            if unknown and not (active or self._units[index] in ("kW", "MW")):
                unsure.append(index)
            elif not (unknown and mark):
                qualifiers = sum(bool(OF_OUTPUT.fullmatch(word)) for word in name)
                mean = any(map(KINDS["mean"].fullmatch, name))
                ranks[index] = (not unknown, active, -qualifiers, mean)
        best = [index for index, rank in ranks.items() if rank == max(ranks.values())]
        if len(best) == 1:
            return best[0]
        if unclear := best or unsure:
            names = quoted(*(self._table.names[index] for index in unclear))
            self._report.assume(
                "power", f"left out: {names} may be the turbine's; choose with --power-column"
            )
        return None

    @staticmethod
    def _is_power(name: Sequence[str], unit: str | None) -> bool:
        if any(NOT_OUTPUT.fullmatch(word) or KINDS["max"].fullmatch(word) for word in name):
            return False
        if any(map(POWER.fullmatch, name)):
            return True
        # Alone, P is as often the pressure, and W the vertical wind.
        return (unit in ("kW", "MW") or (unit == "W" and "p" in name)) and all(map(_is_known, name))


def _words(title: str) -> list[str]:
    """Without the averaging period, whose "min" is no minimum."""
    title = PERIOD.sub(" ", SERIAL.sub("", title))
    return words(_CASED_UNIT.sub(lambda unit: f" {unit[0].lower()} ", title))


def _is_known(word: str) -> bool:
    patterns = (POWER, ACTIVE, OF_OUTPUT, KINDS["mean"], KINDS["filler"])
    return word == "p" or bool(find_power_unit(word)) or any(p.fullmatch(word) for p in patterns)
