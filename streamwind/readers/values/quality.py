"""The values that a file itself calls bad: by a code that it declares, or by a quality flag."""

import re

import numpy as np

from streamwind.arrays import Bools, Floats
from streamwind.network.units import Unit, clean_speed
from streamwind.readers.columns.find_flag import flag_column
from streamwind.readers.diagnostics import ReadReport, line_numbers, quoted
from streamwind.readers.files.table import Table
from streamwind.readers.names.labels import fold, label, words
from streamwind.readers.providers.provider import Provider

_MISSING = re.compile(
    r"""missing|no[ _-]?(data|value|reading)|fill[ _]?value|invalid|(not\ |un)available|null|dummy
    |(error|bad)[ _](value|code|data)|\bna(n|_values?)?\b|sentinel|fehl|ausfall|ungultig
    |keine\ (daten|werte)|manquant|absen|ausente|falta|sin\ dato|sem\ dado|no\ disponible|mancant
    |ontbre|geen\ (data|waarde)|sakna|mangl|puuttu|\bbrak|chybe|eksik|пропу[сщ]|отсутств
    |нет\ данных|欠測|缺测|缺失|결측""",
    re.VERBOSE,
)
_NUMBER = re.compile(
    r"(?<![\w.:/-])(?<!\d,)-?\d+(?:[.,]\d+)?(?![\w:/-]|[.,]\d| ?(?:%|rows|records|hours|of\b))"
)
_LIKE_A_CODE = r"-.*|([5-9])\1+([.,](\1+|0+))?|([6-9])[.,]\4+|255|32767|6553\.5"
_SAYS_CODE = re.compile(r"(value|code|flag|marker|indicator|wert|kennung|valeur|valor)\b|nodata|=")
_CONVENTION = re.compile(r"missing_value\b|_fillvalue|nodata_value")
_BAD = re.compile(
    r"""bad|poor|invalid\w*|err(or|oneous|eur|one[oa]?)?|fail\w*|fault\w*|reject\w*|missing
    |suspect\w*|suspicious|questionable|doubtful|dubious|unreliable|wrong|incorrect\w*|ic(e|ed|ing)
    |frozen|stuck|spike|outlier|nok|ko|ungultig|fehler\w*|falsch|schlecht|verdachtig|zweifelhaft
    |mauvais\w*|faux|douteu\w+|mal[oa]|dudos[oa]|sospechos[oa]|ruim|suspeit[oa]|errat[oa]
    |sospett[oa]|fout\w*|ongeldig|onbetrouwbaar|felaktig\w*|feil\w*|fejl\w*|ugyldig|ogiltig
    |virhe\w*|bledn\w+|ошиб\w+|брак|異常\w*|疑問\w*""",
    re.VERBOSE,
)
_NEGATION = {"no", "not", "non", "nicht", "kein", "keine", "sin", "sans", "pas", "without"}
_GOOD = re.compile(r"ok|good|valid[eoa]?|gultig|reliable")
_LEGEND = re.compile(r"(?<![\w.])(\d{1,3}|[A-Z]{1,2}) ?(?:[=:(]| - ) ?([^\W\d][^,;=:()\d]*)")
# By judgement: so much above every other speed, a value with an odd flag or form is no wind.
_APART = 1.5
# m/s: Beaufort force 8. No lesser speed is wild.
GALE = 17.2
# A declared number that is lower, and has no code's form, is as likely a count of missing rows.
_LEAST_PLAIN_CODE = 30
# Distinct values: a column of flags has few, and a few speeds show no gap.
_MOST_FLAGS, _FEW_SPEEDS = 50, 5


def declared_codes(table: Table, index: int, role: str) -> list[float]:
    """The numbers that the preamble, or the column's own title, gives for a missing value."""
    codes = []
    for line in [*table.preamble.splitlines(), table.title(index)]:
        plain = fold(line).replace("−", "-")
        if not _MISSING.search(plain):
            continue
        about = label(_MISSING.sub(" ", re.sub("(?i)flag|quality", "", plain))).role
        named = table.names[index].casefold() in line.casefold()
        if about in ("other", "direction", "speed") and about != role and not named:
            continue
        # Fields of a CSV line are parted by commas, and so may be a number's decimals.
        for clause in (
            re.split(r"[;\t]|,(?!\d)|(?<!\d),", plain)
            if "=" in plain
            else [re.sub(r"(?<!\d),", " ", plain)]
        ):
            if "=" in clause and not _MISSING.search(clause):
                continue
            for text in _NUMBER.findall(clause):
                number = float(text.replace(",", "."))
                said = _SAYS_CODE.search(clause) and number >= _LEAST_PLAIN_CODE
                if said or _CONVENTION.search(clause) or re.fullmatch(_LIKE_A_CODE, text):
                    codes.append(number)
    return codes


def flagged_rows(
    table: Table, index: int, provider: Provider, report: ReadReport, speeds: Floats | None = None
) -> Bools | None:
    """The rows that a column's flag calls bad. With their `speeds`, unknown flags are examined."""
    if (flag := flag_column(table, index)) is None:
        return None
    cells, name = table.cells(flag), table.names[flag]
    texts = cells.texts[:_MOST_FLAGS].to_pylist()
    counts = np.bincount(cells.codes, minlength=len(cells.texts))
    usual = int(counts.argmax())
    known = {
        *provider.bad_flags,
        *_bad_in_legend(table.preamble),
        *_bad_by_name(name, texts, usual),
    }
    bad = np.zeros(len(counts), bool)
    bad[: len(texts)] = [
        text.removesuffix(".0").lower() in known or _says_bad(text) for text in texts
    ]
    if speeds is None or known or bad.any() or len(texts) < 2:
        return bad[cells.codes]

    # Nothing says what these flags mean. A rare one on nothing but wild speeds speaks for itself.
    odd = (cells.codes != usual) & ~np.isnan(speeds)
    highest = np.nanmax(speeds[~odd], initial=0)
    for code in np.unique(cells.codes[odd])[:_MOST_FLAGS]:
        bad[code] = speeds[odd & (cells.codes == code)].min() > max(_APART * highest, GALE)
    if (rows := odd & bad[cells.codes]).any():
        lines = line_numbers(table.lines[rows])
        report.warn(f"{quoted(name)} is taken to mark the wild speeds on {lines} as bad")
    if (rows := odd & ~bad[cells.codes] & ~cells.matching("")[cells.codes]).any():
        example = cells.at(int(rows.argmax()))
        report.warn(
            f"{rows.sum():,} speeds are kept though {quoted(name)} flags them; to drop those "
            f"of a flag, put a line like {quoted(f'flag {example} = bad')} above the header"
        )
    return bad[cells.codes]


def warn_of_undeclared_code(numbers: Floats, unit: Unit, report: ReadReport) -> None:
    """For a highest speed that looks like a code, and stands far above the next."""
    kept = np.unique(numbers[~np.isnan(clean_speed(numbers, unit))])
    if (
        len(kept) > _FEW_SPEEDS
        and kept[-1] > _APART * kept[-2]
        and re.fullmatch(_LIKE_A_CODE, top := f"{kept[-1]:g}")
    ):
        report.warn(
            f"{top} is kept as a speed; if it is a code, put 'missing: {top}' above the header"
        )


def _says_bad(text: str) -> bool:
    said = words(text)
    if _NEGATION & {*said}:
        return any(map(_GOOD.fullmatch, said))
    return any(map(_BAD.fullmatch, said))


def _bad_in_legend(preamble: str) -> set[str]:
    """`0 = good, 1 = bad`, or the CF conventions' lists of flag_values and flag_meanings."""
    pairs = _LEGEND.findall(preamble)
    values, meanings = (
        re.search(rf"flag_{key}\W+(.*)", preamble) for key in ("values", "meanings")
    )
    if values and meanings:
        pairs += zip(re.findall(r"\d+", values[1]), re.findall(r"\w+", meanings[1]), strict=False)
    return {code.lower() for code, meaning in pairs if _says_bad(meaning)}


def _bad_by_name(name: str, texts: list[str], usual: int) -> set[str]:
    """A column called "valid" or "error" says it by true and false; QARTOD has 3, 4 and 9."""
    said, flags = {*words(name)}, {text.lower().removesuffix(".0") for text in texts} - {""}
    no, yes = {"0", "false", "no", "n"}, {"1", "true", "yes", "y"}
    if flags <= no | yes and said & {"valid", "validity", "error"}:
        return yes if "error" in said else no
    mostly_passed = usual < len(texts) and texts[usual].removesuffix(".0") == "1"
    if "qartod" in said or (
        "qc" in said and mostly_passed and "4" in flags and flags <= {*"012349"}
    ):
        return {"3", "4", "9"}
    return set()
