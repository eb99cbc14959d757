"""From bytes to text, whatever saved them."""

import codecs
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from streamwind.readers.diagnostics import NoWindError

# UTF-32 comes first, because its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257", "mac_roman", "cp850")
_OTHER_SCRIPTS = ("cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950", "cp1255", "cp1256")
# Bytes from which a code page is guessed; a bound on the time that the guess takes.
_SAMPLE = 200_000
# Bytes decoded at once. A block's cells take some five times as much memory.
BLOCK = 2_000_000
# Text has hardly any control characters; about one in twelve of random bytes is one.
_FEW_CONTROLS, _CHARACTERS_PER_CONTROL = 2, 50
_HEAD = 4096
_AS_CP1252 = "streamwind.cp1252"
# In Western European text, these never stand inside a word.
_ODD_IN_A_WORD = re.compile(
    r"[\x80-\x9f\xa1-\xa9\xac-\xaf\xb1\xb3\xb6\xb9\xbc-\xbf‚ƒ„†‡ˆ‰Ÿ�][a-z]{2}"
)


def decode_text(data: bytes, place: str) -> str:
    """A file's text, in the encoding that it marks or that fits it best."""
    return re.sub("\r\n?", "\n", decode(data, place)[0])


def decode(data: bytes, place: str, expected: Sequence[str] = ()) -> tuple[str, str]:
    """The text and its encoding. A code page in which an `expected` name appears is preferred."""
    blocks, encoding = decode_blocks(data, place, expected)
    return "".join(blocks), encoding


def decode_blocks(
    data: bytes, place: str, expected: Sequence[str] = ()
) -> tuple[Iterator[str], str]:
    """As `decode`, without ever holding the whole text."""
    encoding = name = _wide_encoding(data) or "utf-8"
    if encoding == "utf-8" and not data.isascii() and not _is_utf8(data):
        encoding = _code_page(data, expected)
        name = f"{encoding} (a guess)"
    head = data[: 4 * _HEAD].decode(encoding, "replace")[:_HEAD].rstrip("\0")
    controls = len(re.findall(r"[\x00-\x08\x0e-\x19]", head))
    if controls > _FEW_CONTROLS + len(head) / _CHARACTERS_PER_CONTROL:
        raise NoWindError(f"{place} is not text, nor a kind of file that streamwind reads")
    return _tidied(_blocks(data, encoding, _AS_CP1252 if encoding == "utf-8" else "replace")), name


def _blocks(data: bytes, encoding: str, errors: str) -> Iterator[str]:
    parts = (data[start : start + BLOCK] for start in range(0, len(data), BLOCK))
    return codecs.iterdecode(parts, encoding, errors)


def _tidied(blocks: Iterator[str]) -> Iterator[str]:
    """Files that were joined keep their marks; DOS ends a file with ^Z, a logger with zeros."""
    held = ""
    for block in blocks:
        text = held + block.replace("\ufeff", "")
        yield (kept := text.rstrip("\x1a\0"))
        held = text[len(kept) :]


def _stray_bytes(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_AS_CP1252, _stray_bytes)


def _wide_encoding(data: bytes) -> str | None:
    if marked := next((name for mark, name in _MARKS.items() if data.startswith(mark)), None):
        return marked
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_utf8(data: bytes) -> bool:
    """Whether good multi-byte characters outnumber bad ones, as they never do in a code page."""
    beyond_ascii = bad = 0
    for text in _blocks(data, "utf-8", "replace"):
        beyond_ascii += len(text) - len(text.encode("ascii", "ignore"))
        bad += text.count("\ufffd")
    bad -= data.count("\ufffd".encode())
    return bad <= beyond_ascii / 3 or data.startswith(codecs.BOM_UTF8)


def _code_page(data: bytes, expected: Sequence[str]) -> str:
    from charset_normalizer import from_bytes

    first = re.search(rb"[\x80-\xff]", data)
    start = max(0, first.start() - 200) if first else 0
    cells = re.split(rb"[\r\n,;\t]", data[start : start + _SAMPLE])[: _SAMPLE // 2]
    sample = b" ".join(dict.fromkeys(cell for cell in cells if not cell.isascii()))
    # Latin letters with accents come singly; other scripts fill whole words.
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    latin = in_runs < len(re.findall(rb"[\x80-\xff]", sample)) / 2
    pages = (*_LATIN, *_OTHER_SCRIPTS)
    for name in (name for name in expected if not name.isascii()):
        for page in pages:
            with suppress(UnicodeError):
                if name.encode(page) in sample:
                    return page
    if latin and not _ODD_IN_A_WORD.search(sample.decode("cp1252", "replace")):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=list(_LATIN if latin else _OTHER_SCRIPTS)).best()
    return best.encoding if best else "cp1252"
