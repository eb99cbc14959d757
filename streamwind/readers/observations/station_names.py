"""Which station a file is of, where no column of it plainly says so.

Such a file is named after itself, unless that would split one station or merge two.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from streamwind.readers.columns.find_station import names_a_place, names_something
from streamwind.readers.diagnostics import quoted
from streamwind.readers.files.syntax import MONTHS
from streamwind.readers.observations.parse_table import ParsedTable
from streamwind.readers.values.identifiers import tidy_name

_DATE_IN_A_NAME = re.compile(
    rf"(?i)[-_. ]*(?<!\d)((?:{'|'.join(MONTHS)})[a-z]*[-_. ]?)?(19|20)\d\d([-_. ]?[qh]?\d)*"
)
# Downloads may share their first and last rows, and a later one may have corrected them.
_FEW_ROWS = 2


def name_stations(files: list[ParsedTable], given: str | None) -> list[ParsedTable]:
    """--station is for files that name none. It renames one only if no two are merged by that."""
    single = [file for file in files if file.named_by != "columns"]
    stated = {file.names[0] if file.named_by == "heading" else None for file in single}
    found = {} if given else _shown_by_contents(files)
    named = []
    for number, file in enumerate(files):
        if file.named_by == "columns":
            if given:
                file.report.note("station", "--station is not needed")
        elif given and (file.named_by == "file" or len(stated) == 1):
            file = renamed(file, given)
            file.report.note("station", f"{quoted(given)} (--station)")
        elif number in found:
            file = renamed(file, found[number])
            file.report.assume("station", f"{quoted(found[number])} (by what its files share)")
        elif file.named_by == "heading":
            file.report.note("station", f"{quoted(file.names[0])} (by the file)")
        else:
            file.report.note(
                "station", f"{quoted(file.names[0])} (by default; --station sets another)"
            )
        named.append(file)
    _warn(
        [file for file in named if file.named_by == "file" and len(file.rows)], given, bool(found)
    )
    return named


def renamed(file: ParsedTable, name: str) -> ParsedTable:
    return replace(file, names=[name], located=[replace(s, id=name) for s in file.located[:1]])


def _shown_by_contents(files: Sequence[ParsedTable]) -> dict[int, str]:
    """New names by the files' numbers; none if the files' own names sort them just as well."""
    groups: dict[tuple[str, ...], list[int]] = {}
    for number, file in enumerate(files):
        if file.named_by == "file" and len(file.rows) and (identity := _identity(file)):
            groups.setdefault(identity, []).append(number)
    names = {
        number: identity[0]
        for identity, numbers in groups.items()
        if _are_one_series([files[number] for number in numbers])
        and sum(other[0] == identity[0] for other in groups) == 1
        for number in numbers
    }
    pairs = {(files[number].names[0], name) for number, name in names.items()}
    known = {name for file in files if file.named_by != "file" for name in file.names}
    old, new = ({pair[side] for pair in pairs} for side in (0, 1))
    return names if len(pairs) > min(len(old), len(new)) or new & known else {}


def _identity(file: ParsedTable) -> tuple[str, ...]:
    """A name for the station, and what else its files must have in common."""
    if stated := _stated_name(file):
        return (stated,)
    undated = _DATE_IN_A_NAME.sub("", file.names[0]).strip("-_. ")
    if file.located:
        place = f"{file.located[0].latitude:g} {file.located[0].longitude:g}"
        return (place,)
    # In a language that we don't know, all that doesn't change may be the name.
    return (undated, *sorted(file.constants.values())) if undated and file.constants else ()


def _stated_name(file: ParsedTable) -> str | None:
    for names in (names_a_place, names_something):
        for key, value in file.constants.items():
            if key != value and names(key):
                return tidy_name(value)
    return None


def _are_one_series(files: Sequence[ParsedTable]) -> bool:
    """Whether each file goes on where another ends, or repeats it where they overlap."""
    ordered = sorted(files, key=lambda file: file.rows["end"].min())
    for earlier, later in pairwise(file.rows[["end", "speed"]] for file in ordered):
        shared = later[later["end"] <= earlier["end"].max()]
        if len(shared) - len(shared.merge(earlier.drop_duplicates())) > min(
            _FEW_ROWS, len(later) // 4
        ):
            return False
    return True


def _warn(files: Sequence[ParsedTable], given: str | None, renamed_some: bool) -> None:
    """`files` name no station plainly."""
    names = {file.names[0]: file for file in files}
    stated = sorted({name for file in files if (name := _stated_name(file))})
    if given and len(stated) > 1:
        files[0].report.warn(f"--station makes one station of files that name {quoted(*stated)}")
    elif len(names) > 1 and len(stated) < 2 and not renamed_some:
        spans = np.sort([file.rows["end"].agg(["min", "max"]) for file in files], axis=0)
        if (spans[1:, 0] >= spans[:-1, 1]).all():
            files[0].report.warn(
                f"{quoted(*names)} follow each other; if they are one station, give --station"
            )
