"""A column of text. Each distinct text is parsed once, which is what makes reading fast."""

from dataclasses import dataclass
from typing import Self
from unicodedata import normalize

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from streamwind.arrays import Bools, Floats, Ints

NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d{1,3})?"
_GROUPED = r"^(-?\d{1,3})(?: (\d{3}(?:[.,]\d+)?)|,(\d{3}\.\d+)|\.(\d{3},\d+))$"


@dataclass(frozen=True)
class Cells:
    """Row i holds `texts[codes[i]]`. Methods that return an array give one value per text."""

    codes: Ints
    texts: pa.Array

    @classmethod
    def of(cls, column: pa.Array) -> Self:
        if column.null_count:  # older releases of Arrow cannot fill a dictionary's gaps
            column = column.cast(pa.large_string()).fill_null("")
        encoded = column.dictionary_encode()
        texts = pc.utf8_trim_whitespace(encoded.dictionary.cast(pa.large_string()))
        return cls(encoded.indices.to_numpy(), texts)

    def at(self, row: int) -> str:
        return str(self.texts[self.codes[row]].as_py())

    def plain(self) -> "Cells":
        """With ordinary spaces, digits and minus signs, and without Excel's marks for text."""
        texts = self.texts
        if not pc.all(pc.string_is_ascii(texts)).as_py():
            # Older releases of Arrow's own function leave accents apart from their letters.
            texts = pa.array([normalize("NFKC", text) for text in texts.to_pylist()], texts.type)
        return Cells(self.codes, texts).sub("[−–]", "-").sub('^(?:\'|=")([^"]*)"?$', r"\1")

    def sub(self, pattern: str, replacement: str) -> "Cells":
        return Cells(self.codes, pc.replace_substring_regex(self.texts, pattern, replacement))

    def column(self) -> pa.Array:
        return self.texts.take(self.codes)

    def matching(self, pattern: str) -> Bools:
        found = pc.match_substring_regex(self.texts, f"^(?:{pattern})$")
        return found.to_numpy(zero_copy_only=False)

    def mostly(self, pattern: str) -> bool:
        """Whether at least half of the rows that aren't empty match."""
        matches = int(self.matching(pattern)[self.codes].sum())
        return matches > 0 and 2 * matches >= (~self.matching(""))[self.codes].sum()

    def groups(self, pattern: str) -> dict[str, pa.Array]:
        """The pattern's named groups, which are empty where it doesn't match."""
        found = pc.extract_regex(self.texts, f"^(?:{pattern})$")
        return {
            field.name: part.fill_null("")
            for field, part in zip(found.type, found.flatten(), strict=True)
        }

    def quantities(self) -> tuple[Floats, "Cells"]:
        """Each text's number, with a decimal point or comma, and what follows it, as in `12 kn`."""
        if self.matching(r"(-?\d+(\.\d+)?)?").all():
            return to_floats(self.texts), Cells(np.zeros(len(self.texts), int), pa.array([""]))
        cells = self.plain().sub(_GROUPED, r"\1\2\3\4")
        # Among decimal commas, 9.999 is a code in the thousands; and the other way round.
        for mark, other in ((r"\.", ","), (",", r"\.")):
            thousands = rf"-?[1-9]\d{{0,2}}{mark}\d{{3}}"
            decimals = cells.matching(rf"-?\d*{other}\d\d?")[cells.codes].sum()
            if decimals > cells.matching(rf".*{mark}.*")[cells.codes].sum():
                grouped = cells.matching(thousands)
                texts = pc.if_else(grouped, cells.sub(mark, "").texts, cells.texts)
                cells = Cells(cells.codes, texts)
        parts = cells.groups(rf"(?P<number>{NUMBER})\s*(?P<suffix>.*)")
        numbers = pc.replace_substring(parts["number"], ",", ".")
        return to_floats(numbers), Cells.of(parts["suffix"])

    def numbers(self) -> Floats:
        """NaN where a text is not simply a number."""
        numbers, suffixes = self.quantities()
        return np.where(suffixes.matching("")[suffixes.codes], numbers, np.nan)


def to_floats(numbers: pa.Array, empty: float = np.nan) -> Floats:
    """Texts that are either numbers or empty."""
    given = pc.if_else(pc.equal(numbers, ""), None, numbers)
    return given.cast(pa.float64()).fill_null(empty).to_numpy(zero_copy_only=False)


def join(*parts: pa.Array | str) -> pa.Array:
    """Columns and constants, end to end in each row."""
    kind = pa.large_string()
    arrays = [pa.scalar(part, kind) if isinstance(part, str) else part.cast(kind) for part in parts]
    return pc.binary_join_element_wise(*arrays, pa.scalar("", kind))
