"""What the lines above a header say about unit, zone, stamps and place."""

import re

from streamwind.network.units import Unit
from streamwind.readers.columns.find_station import names_a_place
from streamwind.readers.files.delimited import cell_kind
from streamwind.readers.names.labels import label, units_in, words
from streamwind.readers.providers.catalogue import SITE_LINE
from streamwind.readers.timezones import ABBREVIATION, LOCAL_WORD, OFFSET, REGION

_ZONE = (
    r"(?i:time ?zone|zeitzone|tijdzone|fuseau|zona horaria|\btz\b"
    r"|utc[ _]offset|offset (?:from|to) (?:utc|gmt))"
)
_SOME_OFFSET = r"(?<=[:=\t] )[-+]\d+\b|(?i:offset[\w ()]*[:=] *[1-9]\d*)"
_ALL_UTC = r"(?i)\btime ?(stamp)?s are (given )?(in )?(UTC|GMT)\b(?! ?[-+−/])"
_ZONE_LINE = re.compile(
    rf"(?im)^.*?({_ZONE}|\btime(s| ?stamps?)? (are|is|in)\b|\btimes? ?:|\bzeit\w* in\b).*"
)
_LOCAL = r"(?i:local (?:standard )?time|ortszeit|lokalzeit|heure locale|hora local|lokale tijd)"
_ABBREVIATION = r"\b(?:[CE]ES?T|MES?Z|[ECMP][SD]T|[BIJL]ST|AE[SD]T)\b"
_TIME_WORD = re.compile(
    r"times?|\w*zeit\w*|\w*tijd|\w*tid|\w*aika\w*|heures?|hora\w*|or[ae]|orario|czas\w*|cas|ido|saat\w*"
    r"|врем\w+|час|waktu|\w*[時时시]\w*"
)
_STAMP = re.compile(
    r"(?i)\btime ?(?:stamp)?s?\b.{0,40}?\b(?:(?P<start>beginning|start)|end) of\b"
    r"|\b(?:hour|period|interval)[ -](?:(?P<begins>beginning|starting)|ending)"
)
_COORDINATE = r"(?im)\b{}\w*(?: ?\([^)\n]*\))?[ \t]*[:=,;\t][ \t,;\"]*({})"
_DEGREES = r"[NSEW]? ?[-+]?\d+(?:[.,]\d+)?[ °]*(?:[NSEW]\b)?(?![\d°'′]| +\d)"


def units_of(preamble: str, column: str) -> tuple[set[Unit], bool]:
    """The units named for a column, or else for speed; or else, unsure, any that are mentioned."""
    found = [
        (line, {unit for unit, start, end in units_in(line) if _is_plain(line, start, end)})
        for line in preamble.splitlines()
    ]
    own = re.compile(rf"(?i)\W*(\w*(name|units?)\W+)?{re.escape(column)}\b")
    for about in (own.match, _is_about_speed, _is_only_a_unit):
        if units := {unit for line, units in found if units and about(line) for unit in units}:
            return units, True
    return {unit for _, units in found for unit in units}, False


def _is_plain(line: str, start: int, end: int) -> bool:
    """In prose, `MS` is as likely Mississippi or milliseconds."""
    return line[start:end].lower() not in ("ms", "m s")


def _is_about_speed(line: str) -> bool:
    return label(line).role == "speed" and label(line).rank > 0


def _is_only_a_unit(line: str) -> bool:
    """`Einheit: km/h` gives the unit; `Cut-out: 55 mph` and `Station: KT` only mention one."""
    numbers = re.search(r"\d", re.sub(r"0[.,]1\b|s-1", "", line))
    return not numbers and label(re.split("[:=]", line)[0]).role not in ("other", "station")


def zone_of(preamble: str, column: str) -> tuple[str | None, bool]:
    """The zone that is mentioned, and whether it is surely that of the times in this column."""
    exact = f"{REGION}|{OFFSET}"
    # A legend may give each column its own: "time in UTC, local_time in Europe/Oslo".
    legend = rf"(?m)(?:^|[#:,;]) *{re.escape(column)} in ({exact}|UTC) *(?:[,;]|$)"
    if own := re.search(legend, preamble):
        return own[1], True
    if re.search(_ALL_UTC, preamble):  # whatever zone the station lies in
        return "UTC", True
    lines = "\n".join(match[0] for match in _ZONE_LINE.finditer(preamble))
    if len(named := set(re.findall(exact, lines))) == 1:
        # "(UTC+01:00) Amsterdam, Berlin" is how Windows names a zone that has summer time.
        return (zone := named.pop()), not re.search(rf"\({re.escape(zone)}\) \w", lines)
    if vague := re.search(f"{exact}|{_LOCAL}|{_ABBREVIATION}|{_SOME_OFFSET}", lines):
        return vague[0], False
    if re.search(r"\b(UTC|GMT)\b", lines):
        return "UTC", True
    vague = re.search(f"{exact}|{_LOCAL}", preamble)
    if not vague and not re.search(r"\b(UTC|GMT)\b", preamble):
        vague = re.search(_ZONE, preamble)
    return (vague[0] if vague else _local_time_in(preamble)), False


def _local_time_in(preamble: str) -> str | None:
    """A zone's abbreviation, or a word for "local" beside one for "time", in any language."""
    if site := re.search(SITE_LINE, preamble, re.MULTILINE):
        return site["hours"] if float(site["hours"]) else None
    for line in preamble.splitlines():
        # The zone after a time of day is that of the download, which the table needn't share.
        line = re.sub(r"\d:\d\d(:\d\d)? ?([AP]M )?\(?[A-Z]{2,4}\b", "", line)
        line = re.sub(r"(?i)time[ -]?(series|step|interval)", "", line)
        if names_a_place(re.split("[:=;,\t]", line)[0]) or re.search(r"\b(UTC|GMT)\b", line):
            continue
        if found := re.search(ABBREVIATION, line):
            return found[0]
        said = words(line)
        for place, word in enumerate(said):
            near = said[max(0, place - 1) : place + 2]
            if LOCAL_WORD.fullmatch(word) and any(map(_TIME_WORD.fullmatch, near)):
                return " ".join(near)
    return None


def entries_of(preamble: str) -> dict[str, str]:
    """Values by their keys, without dates; from lines of `key: value`, or from a small table.

    >>> entries_of("# Stöð: Ey\\nFrom;2024-03-15\\nName;Number;Height\\nHill;7;10")
    {'Stöð': 'Ey', 'Name': 'Hill', 'Number': '7', 'Height': '10'}
    """
    rows = [
        [cell for part in re.split(r"[:：=;,\t]", line) if (cell := part.strip('#%" '))]
        for line in preamble.splitlines()
    ]
    entries: dict[str, str] = {}
    while rows:
        row = rows.pop(0)
        keys = len(row) > 2 or (len(row) == 2 and all(map(names_a_place, row)))
        if keys and rows and len(rows[0]) == len(row) and not any(map(cell_kind, row)):
            entries |= dict(zip(row, rows.pop(0), strict=True))
        elif row:
            entries.setdefault(row[0], row[min(1, len(row) - 1)])
    return {
        k: v
        for k, v in entries.items()
        if not re.search(r"(?<!\d)(19|20)\d\d(?!\d)|\d/\d", v) or names_a_place(k)
    }


def stamp_of(preamble: str) -> str | None:
    if found := _STAMP.search(preamble):
        return "start" if found["start"] or found["begins"] else "end"
    return None


def position_of(preamble: str) -> tuple[str, str] | None:
    """The texts of latitude and longitude."""
    north, east = (re.search(_COORDINATE.format(n, _DEGREES), preamble) for n in ("lat", "lon"))
    return (north[1], east[1]) if north and east else None
