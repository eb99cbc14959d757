"""State as bytes: versioned, checksummed and never pickled.

    "SWND" | format version (2 bytes) | SHA-256 of the rest (32) | JSON length (4) | JSON | arrays

Numbers in the frame are big-endian. In the JSON, an array is `{"$array": [dtype, shape, offset]}`,
whose C-ordered, little-endian bytes start at that offset after the JSON.
"""

import hashlib
import json
import math
import struct
from typing import Any

import numpy as np

from streamwind.engine.migration import upgrade
from streamwind.errors import InputError
from streamwind.state import State

FORMAT_VERSION = 2

_MAGIC = b"SWND"
_HEADER = struct.Struct(">4sH32s")
_LENGTH = struct.Struct(">I")
_ARRAY = "$array"


class StateError(InputError):
    """Stored state that this release must not use, and must not overwrite."""


def encode(state: State) -> bytes:
    arrays = bytearray()

    def store(value: object) -> object:
        if isinstance(value, np.generic):
            return value.item()
        if not isinstance(value, np.ndarray) or value.dtype.kind not in "biuf":
            raise TypeError(f"state cannot hold {value!r}")
        dtype = value.dtype.newbyteorder("<")
        reference = {_ARRAY: [dtype.str, value.shape, len(arrays)]}
        arrays.extend(value.astype(dtype, copy=False).tobytes())
        return reference

    text = json.dumps(state, default=store, separators=(",", ":")).encode()
    body = b"".join([_LENGTH.pack(len(text)), text, arrays])
    return _HEADER.pack(_MAGIC, FORMAT_VERSION, hashlib.sha256(body).digest()) + body


def check(data: bytes) -> int:
    """The format version of a snapshot that is whole, and not from a newer release."""
    if len(data) < _HEADER.size + _LENGTH.size or not data.startswith(_MAGIC):
        raise StateError("the stored state is damaged: it does not begin as streamwind's does")
    _, version, checksum = _HEADER.unpack_from(data)
    if version > FORMAT_VERSION:
        raise StateError(
            f"the stored state has format {version}, from a newer release; "
            f"this one reads up to format {FORMAT_VERSION}, so upgrade streamwind"
        )
    body = memoryview(data)[_HEADER.size :]
    if version < 1 or hashlib.sha256(body).digest() != checksum:
        raise StateError("the stored state is damaged: its checksum does not match")
    return version


def decode(data: bytes) -> State:
    """The state in today's format, whichever release stored it."""
    version, body = check(data), memoryview(data)[_HEADER.size :]
    end = _LENGTH.size + _LENGTH.unpack_from(body)[0]

    def load(value: dict[str, Any]) -> object:
        # A station may be called "$array", but what is stored under its name has no dtype.
        match value:
            case {"$array": [str(dtype), list(shape), int(offset)]} if len(value) == 1:
                flat = np.frombuffer(body, dtype, math.prod(shape), end + offset)
                return flat.reshape(shape).copy()
        return value

    return upgrade(json.loads(bytes(body[_LENGTH.size : end]), object_hook=load), version)
