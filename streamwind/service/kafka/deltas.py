"""The difference between two snapshots: the later one, compressed with the earlier as dictionary.

Most of a snapshot is unchanged from one commit to the next, or has only moved.
"""

import struct
from collections.abc import Iterator

import zstandard

from streamwind.engine.snapshot import StateError

_LENGTH = struct.Struct(">I")
_LARGEST_WINDOW_LOG = 31  # Zstandard's own limit
_LARGEST_HASH_LOG = 24  # a table of 64 MB


def delta(earlier: bytes, later: bytes) -> bytes:
    """It begins with its length, so that deltas can be joined."""
    # The window must reach back over both, and the table remember a place in most stretches.
    window_log = min(max((len(earlier) + len(later)).bit_length(), 12), _LARGEST_WINDOW_LOG)
    parameters = zstandard.ZstdCompressionParameters(
        strategy=zstandard.STRATEGY_DFAST,
        window_log=window_log,
        hash_log=min(window_log - 2, _LARGEST_HASH_LOG),
        chain_log=min(window_log - 4, _LARGEST_HASH_LOG),
        search_log=1,
        min_match=6,
        write_content_size=True,
        write_checksum=True,
    )
    compressor = zstandard.ZstdCompressor(compression_params=parameters, dict_data=_raw(earlier))
    frame = compressor.compress(later)
    return _LENGTH.pack(len(frame)) + frame


def patched(snapshot: bytes, deltas: bytes) -> bytes:
    """The snapshot after each of the joined deltas in turn."""
    try:
        for frame in _frames(deltas):
            window = 1 << _LARGEST_WINDOW_LOG
            snapshot = zstandard.ZstdDecompressor(_raw(snapshot), window).decompress(frame)
    except (zstandard.ZstdError, struct.error, MemoryError):
        raise StateError("the stored state is damaged: a change to it does not fit") from None
    return snapshot


def _frames(deltas: bytes) -> Iterator[bytes]:
    end = 0
    while end < len(deltas):
        start = end + _LENGTH.size
        end = start + _LENGTH.unpack_from(deltas, end)[0]
        yield deltas[start:end]


def _raw(content: bytes) -> zstandard.ZstdCompressionDict:
    return zstandard.ZstdCompressionDict(content, dict_type=zstandard.DICT_TYPE_RAWCONTENT)
