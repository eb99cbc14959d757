"""How a cell spells a date or a time of day, so that one can be recognised by its content."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from streamwind.arrays import Floats
from streamwind.readers.files.cells import Cells, to_floats
from streamwind.readers.files.table import SAMPLE_ROWS

HOUR, DAY = 3600, 86400
# These patterns are for lower case, and suit both Python and Arrow.
_LETTER = r"[^\x00-\x40\x5b-\x60\x7b-\x7f]"
MONTHS = (
    "jan|ene|gen|sty|янв", "f[eé][bv]|lut|фев", "m[aä][re]|mrz|mrt|мар", "a[pvb]r|kwi|апр",
    "ma[yijg]|mei|ма[ийя]", "jun|juin|giu|cze|июн", "jul|juil|lug|lip|июл",
    "aug|ago|ao[uû]|sie|авг", "se[pt]|wrz|сен", "o[ck]t|ott|out|paź|окт", "nov|lis|ноя",
    "d[eé][cz]|dic|gru|дек",
)  # fmt: skip
_MONTH = f"(?:{'|'.join(MONTHS)}){_LETTER}*"
DATE = (
    rf"(?:{_LETTER}+\.?,? )??(?P<a>\d{{1,4}}|{_MONTH})(?P<mark>[-/. 年년]) ?"
    rf"(?P<b>\d\d?|{_MONTH})[-/. ,月월]+(?P<c>\d{{1,4}})"
)
_CLOCK = (
    r"(?P<hour>\d\d?)(?:[:.h時时]?(?P<minute>\d\d)(?:[:.分]?(?P<second>\d\d(?:[.,]\d+)?))?)?"
    r"(?: ?(?:h|uhr|[時时分秒]))? ?(?P<half>[ap](?:\.? ?m)?\b\.?)?"
    r" ?\(?(?P<zone>(?:utc|gmt)?[-+]\d\d?(?::?\d\d)?|[a-z]{1,5})?\)?(?: [a-z]{3,4}|\[[\w/]+\])?"
)
STAMP = rf"{DATE}(?:(?:t|[ .,_:日일-]+){_CLOCK}|[.日일]?)"
_REWRITES = {
    r"\s+": " ",
    r"^((?:19|20)\d\d)(\d\d)(\d\d)(?:[t :_-]?(\d)|$)": r"\1-\2-\3 \4",
    r"^(\d\d?)([a-z]{3})(\d\d)": r"\1-\2-\3",
    r"^(\d\d?:\d\d(?::\d\d)?) (\d+[-/.]\w+[-/.]\d+)$": r"\2 \1",
    r" $": "",
}


def standardise(cells: Cells) -> Cells:
    """Spell compact and reversed stamps in a way that STAMP matches."""
    cells = Cells(cells.codes, pc.utf8_lower(cells.plain().texts))
    for pattern, replacement in _REWRITES.items():
        cells = cells.sub(pattern, replacement)
    return cells


def times_of_day(cells: Cells) -> Floats:
    """Seconds from midnight of the first few stamps that have a time."""
    part = standardise(Cells.of(cells.texts[:SAMPLE_ROWS])).groups(STAMP)
    return clock_seconds(part)[digit_count(part["hour"]) > 0]


def digit_count(texts: pa.Array) -> Floats:
    """How many digits each text is, or 0 for a word."""
    return pc.if_else(pc.ascii_is_decimal(texts), pc.binary_length(texts), 0).to_numpy()


def clock_seconds(part: dict[str, pa.Array]) -> Floats:
    """Seconds from midnight. 24:00 is the end of the day, and no time at all is its start."""
    hour, minute = to_floats(part["hour"], 0), to_floats(part["minute"], 0)
    second = to_floats(pc.replace_substring(part["second"], ",", "."), 0).round()
    morning, afternoon = (pc.starts_with(part["half"], half).to_numpy(False) for half in "ap")
    hour = np.where((morning | afternoon) & (hour <= 12), hour % 12 + 12 * afternoon, hour)
    seconds = hour * HOUR + minute * 60 + second
    return np.where((minute < 60) & (second <= 60) & (seconds < DAY + HOUR), seconds, np.nan)
