"""Which column holds the quality flag of another."""

from streamwind.readers.files.table import Table
from streamwind.readers.names.labels import label, words
from streamwind.readers.names.vocabulary import FLAG, IDENTIFIER, KINDS

# Alone, these may speak of a turbine or a logger, whose wind is sound for all that.
_ONLY_BESIDE_A_NAME = {"status", "error", "q"}
_FILLING = {"data", "control", "check", "agg", "aggregate", "indicator", "level", "is"}


def flag_column(table: Table, index: int) -> int | None:
    """One that bears its name; or else a bare flag right after it; or the table's only flag."""
    own, role = _plain(table, index), label(table.title(index)).role
    named, bare, flags = [], [], 0
    for other, name in enumerate(table.names):
        title = _plain(table, other)
        marks = [word for word in title if FLAG.fullmatch(word)]
        if other != index and name.casefold() == f"q{table.names[index].casefold()}":
            named.append(other)
        # A column called "valid" is as often the time.
        if other == index or not marks or table.opening(other).mostly(r"\d{4}.{4,}"):
            continue
        flags += 1
        rest = [word for word in title if word not in marks and not _is_filling(word)]
        about = label(" ".join(rest))
        if not rest:
            bare += [other] * (not {*marks} <= _ONLY_BESIDE_A_NAME)
        elif rest == [word for word in own if not _is_filling(word)]:
            named.insert(0, other)
        elif about.role == role and words(about.rest) == words(label(table.title(index)).rest):
            named.append(other)
    if named:
        return min(named, key=lambda other: (other != index + 1, named.index(other)))
    return index + 1 if index + 1 in bare else bare[0] if bare and flags == 1 else None


def _plain(table: Table, index: int) -> list[str]:
    """The words of a name and of what stands under it, without its unit."""
    name = table.names[index].replace("[", "(").split("(")[0]
    return words(" ".join([name, *table.subtitles.get(index, ())]))


def _is_filling(word: str) -> bool:
    return word in _FILLING or bool(IDENTIFIER.fullmatch(word) or KINDS["filler"].fullmatch(word))
