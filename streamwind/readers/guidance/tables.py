"""A table of runs, a row for each step, by the rules for any table of wind."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from streamwind.arrays import Floats, Ints
from streamwind.errors import InputError
from streamwind.network.runs import LONGEST_LEAD_HOURS
from streamwind.readers.columns.find_station import named_station_column
from streamwind.readers.columns.find_time import find_time
from streamwind.readers.columns.find_wind import WindColumns, WindSearch
from streamwind.readers.diagnostics import NoWindError, ReadReport, line_numbers, quoted
from streamwind.readers.files.table import Table
from streamwind.readers.guidance.steps import TIMES, Request, Steps, pool_members
from streamwind.readers.names.labels import Label, label, words
from streamwind.readers.providers.catalogue import GENERAL
from streamwind.readers.values.identifiers import station_codes
from streamwind.readers.values.row_filter import RowFilter, require_rows
from streamwind.readers.values.speeds import read_speeds
from streamwind.readers.values.unit_guess import guess_unit
from streamwind.readers.values.utc_intervals import TableTimes
from streamwind.readers.values.wind_reader import WindReader

# Names, as their words run together, before any bracket.
_WHEN = r"(at|time|date|datetime|timestamp)?(utc|gmt)?"
_NAMES = {
    "run_time": rf"(model|forecast)?(run|init(iali[sz]ation)?|ref(erence)?|base|cycle){_WHEN}"
    rf"|(issued?|analysis){_WHEN}",
    "available_time": rf"(avail(able|ability)?|published|received){_WHEN}",
    "lead": r"(lead(time)?|horizon|step)(h|hr|hours?)?|forecasthours?|fhr|fxx",
    "member": r"(ens(emble)?)?member(id|number)?|reali[sz]ation",
    "spread": r"(wind)?(speed)?(ens(emble)?)?spread.*",
}
_OTHER = Label("other")
# Two series in one table make half of its rows second values; by judgement, corrections never do.
_MOST_CORRECTED = 0.25


def read_table(table: Table, stem: str, report: ReadReport, request: Request) -> list[Steps]:
    """One part for a long table, and one for each station of a wide one."""
    report.note("format", table.kind)
    require_rows(table)
    return _Parser(table, report, request).parse(stem)


class _Parser:
    def __init__(self, table: Table, report: ReadReport, request: Request) -> None:
        self._table, self._report, self._request = table, report, request
        self._named = _named_columns(table)
        titles = [
            name + "".join(f" ({text})" for text in table.subtitles.get(i, ()) if text)
            for i, name in enumerate(table.names)
        ]
        self._titles = [
            _label(name, title) for name, title in zip(table.names, titles, strict=True)
        ]
        taken = self._named.values()
        self._labels = [_OTHER if i in taken else each for i, each in enumerate(self._titles)]
        self._station = named_station_column(self._labels)
        if option := request.options.station_column:
            self._station = table.index(option, "--station-column")
        self._rows = RowFilter.of(table, report)

    def parse(self, stem: str) -> list[Steps]:
        table, options = self._table, self._request.options
        run_time = self._run_time()
        names, station = self._stations(stem)
        time, used = self._valid_time(run_time, station)
        times = {"run_time": run_time, "available_time": self._available(run_time), "time": time}

        winds = WindSearch(table, self._labels, GENERAL, used, self._station).find(options)
        reader = WindReader(table, self._labels, options, self._station)
        parts = []
        for wind in winds:
            values, usable = reader.read(wind, self._rows)
            if "spread" in self._named and not wind.station:
                values["spread"] = self._spread(wind)
            of_row = np.array([wind.station] if wind.station else names, dtype=object)[station]
            columns = {"line": table.lines, "station": of_row, **times, **values}
            rows = Steps.of(self._report, **{k: v[usable.kept] for k, v in columns.items()}).rows
            parts.append(Steps(self._one_row_a_step(rows), self._report))
        return parts

    def _one_row_a_step(self, rows: pd.DataFrame) -> pd.DataFrame:
        """An ensemble's members are pooled. Anything else that multiplies the rows is refused."""
        step = [*TIMES, "station"]
        if (index := self._named.get("member")) is not None:
            self._report.note("spread", f"of the members in {quoted(self._table.names[index])}")
            return pool_members(rows, step).assign(line=rows.groupby(step)["line"].min().to_numpy())
        distinct = rows.drop_duplicates([*step, "speed"])
        again = distinct.loc[distinct.duplicated(step), "line"].to_numpy()
        if len(again) > max(1, _MOST_CORRECTED * len(distinct)):
            raise InputError(
                f"many rows give a second speed for one run, station and time: "
                f"{line_numbers(again)}; if a column tells stations apart, give --station-column, "
                "and otherwise keep one height and one model"
            )
        return rows

    def _run_time(self) -> Floats:
        if "run_time" not in self._named:
            # Wind with no run time is a mistake; a folder's list of stations is not.
            windy = any(each.role == "speed" for each in self._labels)
            raise (InputError if windy else NoWindError)(
                f"it has no run time among {quoted(*self._table.names)}; add a column run_time, "
                "the start of the run that each row is from"
            )
        # Where the clocks went back, all of a run's rows take the earlier hour.
        utc = self._times_in("run_time", np.arange(len(self._table.lines)))
        self._drop_unreadable(utc, "run_time")
        self._report.note("run", f"column {quoted(self._table.names[self._named['run_time']])}")
        return utc

    def _available(self, run_time: Floats) -> Floats:
        index, request, report = self._named.get("available_time"), self._request, self._report
        cells = None if index is None else self._table.cells(index)
        if index is None or cells is None or cells.matching("").all():
            return run_time + request.delay_seconds(report, "it has no available_time")
        # Where the clocks went back, rows after the first take the later hour.
        utc = self._times_in("available_time", np.zeros(len(run_time), np.int64))
        report.note("available", f"column {quoted(self._table.names[index])}")
        empty = cells.matching("")[cells.codes] & self._rows.kept
        if request.delay_hours is not None and empty.any():
            utc = np.where(empty, run_time + request.delay_seconds(report, ""), utc)
        elif request.delay_hours is not None:
            report.note("available", "--guidance-delay is not needed")
        else:
            reason = "with no available_time and no --guidance-delay"
            self._rows = self._rows.without_unreadable(empty, reason, cells)
        self._drop_unreadable(utc, "available_time")
        early = utc < run_time
        self._rows = self._rows.without_unreadable(early, "available before their run", cells)
        return utc

    def _valid_time(self, run_time: Floats, station: Ints) -> tuple[Floats, list[int]]:
        """The time that each row is about, and the columns that gave it."""
        table, options = self._table, self._request.options
        dated = options.time_column or any(each.role == "time" for each in self._labels)
        if not dated and (lead := self._named.get("lead")) is not None:
            cells = table.cells(lead)
            hours = cells.sub(r"\s*h$", "").numbers()[cells.codes]
            unreadable = ~(abs(hours) <= LONGEST_LEAD_HOURS)
            self._rows = self._rows.without_unreadable(unreadable, "with no lead in hours", cells)
            self._report.note("time", f"hours after the run, in {quoted(table.names[lead])}")
            return run_time + 3600 * np.where(unreadable, 0, hours), [lead]
        taken = {*self._named.values(), self._station}
        found = find_time(table, self._labels, taken, options.time_column)
        run = np.unique(np.nan_to_num(run_time), return_inverse=True)[1]
        timing = TableTimes(table, found, GENERAL, options, self._report)
        utc = timing.utc(run * (station.max() + 1) + station)
        reason = "with an unreadable time"
        self._rows = self._rows.without_unreadable(np.isnan(utc), reason, found.cells)
        return utc, found.indices

    def _times_in(self, role: str, series: Ints) -> Floats:
        table, index, own = self._table, self._named[role], ReadReport("")
        labels = [Label("time") if i == index else _OTHER for i in range(len(table.names))]
        cells = table.cells(index)
        if cells.mostly(r"\d{4}-\d\d-\d\d") and role == "run_time":
            # Pandas writes a daily run's midnight as a bare date.
            dates = cells.sub(r"^(\d{4}-\d\d-\d\d)$", r"\1 00:00").column()
            table = replace(table, column=lambda _: dates)
        try:
            found = find_time(table, labels, set(range(len(labels))) - {index}, None)
        except InputError:
            raise InputError(
                f"{quoted(table.names[index])} holds no dates with times of day: line "
                f"{table.lines[0]} has {quoted(cells.at(0))}; write them like 2024-03-31T06:00Z"
            ) from None
        utc = TableTimes(table, found, GENERAL, self._request.options, own).utc(series)
        if zone := own.facts.get("zone"):
            self._report.note("zone", zone)
        return utc

    def _drop_unreadable(self, utc: Floats, role: str) -> None:
        cells, reason = self._table.cells(self._named[role]), f"with an unreadable {role}"
        self._rows = self._rows.without_unreadable(np.isnan(utc), reason, cells)

    def _stations(self, stem: str) -> tuple[list[str], Ints]:
        table, request = self._table, self._request
        if self._station is None:
            return [request.only_station() or stem], np.zeros(len(table.lines), np.int64)
        names, station = station_codes(table, self._station)
        nameless = np.array([not name for name in names])[station]
        cells = table.cells(self._station)
        self._rows = self._rows.without_unreadable(nameless, "with no station", cells)
        return names, station

    def _spread(self, wind: WindColumns) -> Floats:
        """In the speed's unit, unless it names its own."""
        index, given = self._named["spread"], self._request.options.unit
        unit, _ = guess_unit(self._table, wind.speed, self._labels[wind.speed], given, set())
        unit = self._titles[index].unit or unit
        self._report.note("spread", f"column {quoted(self._table.names[index])}")
        return read_speeds(self._table, index, unit).values


def _named_columns(table: Table) -> dict[str, int]:
    """The columns that only guidance has. The contract's own name beats any other."""
    plain = ["".join(words(re.split(r"[(\[]", name)[0])) for name in table.names]
    named = {}
    for role, pattern in _NAMES.items():
        found = [i for i, name in enumerate(plain) if re.fullmatch(pattern, name)]
        if found:
            named[role] = next((i for i in found if plain[i] == role.replace("_", "")), found[0])
    return named


def _label(name: str, title: str) -> Label:
    """In a file of runs, "forecast speed" is the speed."""
    name, title = (re.sub("(?i)forecast(ed)?", " ", text) for text in (name, title))
    return label(title if label(name).role in (None, "speed", "direction", "gust") else name)
