"""How many values a MATLAB v5 file holds, inside structs and cells too, without loading it."""

import math
import struct
import zlib
from collections.abc import Callable, Iterator
from typing import BinaryIO

_MATRIX, _COMPRESSED = 14, 15
_SPARSE, _OPAQUE = 5, 17
_AT_ONCE = 2**20


def sizes_in(file: BinaryIO) -> Iterator[int]:
    """Each array's size, before its values are unpacked. A v4 file is not packed: it has none."""
    order = {b"IM": "<", b"MI": ">"}.get(file.read(128)[126:])
    while order and len(tag := file.read(8)) == 8:
        kind, length = struct.unpack(f"{order}II", tag)
        end = file.tell() + length
        if kind == _COMPRESSED:
            yield from _sizes(_unpacking(file), order)
        else:
            file.seek(-8, 1)
            yield from _sizes(
                lambda count, end=end: file.read(min(count, end - file.tell())), order
            )
        file.seek(end)


def _unpacking(file: BinaryIO) -> Callable[[int], bytes]:
    stream = zlib.decompressobj()

    def read(count: int) -> bytes:
        found = b""
        while len(found) < count and not stream.eof:
            packed = stream.unconsumed_tail or file.read(2**14)
            found += (more := stream.decompress(packed, count - len(found)))
            if not packed and not more:
                break
        return found

    return read


def _sizes(read: Callable[[int], bytes], order: str) -> Iterator[int]:
    """A matrix is its flags, its sides, and then further elements, so one flat pass finds all."""
    sides_next = False
    while len(tag := read(8)) == 8:
        kind, length = struct.unpack(f"{order}II", tag)
        if kind == _MATRIX:
            flags = struct.unpack(f"{order}4I", read(16)) if length else (0, 0, _OPAQUE)
            sides_next = flags[2] & 0xFF not in (_SPARSE, _OPAQUE)
            continue
        left = 0 if kind >> 16 else -(-length // 8) * 8  # A small element lies within its tag.
        if sides_next and 0 < left <= 256:
            yield abs(math.prod(struct.unpack_from(f"{order}{length // 4}i", read(left))))
            left = 0
        sides_next = False
        while left and (skipped := len(read(min(left, _AT_ONCE)))):
            left -= skipped
