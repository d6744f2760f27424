"""Our own checksums. HDF5's leave out its chunk indexes and its long attributes.

A column has a CRC-32 for each block of entries, so a read checks only the blocks that it touches,
and an append carries on the last sum. One more CRC-32, the seal, covers those sums, every
attribute, and the name, type and shape of every column.
"""

import json
import math
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

BLOCK_BYTES = 1 << 16
SUMS = "checksums"
SEAL = "checksum"

Attributes = dict[str, dict[str, str]]
"""Path -> name -> text. The path of the root is empty."""


@dataclass
class Tally:
    """The type and shape of a column, and the sums of its blocks."""

    dtype: np.dtype
    shape: tuple[int, ...]
    sums: list[int] = field(default_factory=list)

    @property
    def block_length(self) -> int:
        entry_bytes = self.dtype.itemsize * math.prod(self.shape[1:])
        return max(BLOCK_BYTES // max(entry_bytes, 1), 1)

    @property
    def block_count(self) -> int:
        return -(-self.shape[0] // self.block_length)

    def extend(self, entries: np.ndarray) -> None:
        length = self.block_length
        room = -self.shape[0] % length
        if room:
            self.sums[-1] = zlib.crc32(entries[:room].tobytes(), self.sums[-1])
        self.sums += block_sums(entries[room:], length)
        self.shape = (self.shape[0] + len(entries), *self.shape[1:])


def block_sums(entries: np.ndarray, length: int) -> list[int]:
    blocks = (entries[i : i + length] for i in range(0, len(entries), length))
    return [zlib.crc32(np.ascontiguousarray(block)) for block in blocks]  # type: ignore[arg-type]


def all_sums(tallies: Mapping[str, Tally]) -> np.ndarray:
    return np.array([crc for path in sorted(tallies) for crc in tallies[path].sums], "<u4")


def seal_of(attributes: Attributes, tallies: Mapping[str, Tally], sums: np.ndarray) -> str:
    texts = sorted(
        (path, name, text)
        for path, own in attributes.items()
        for name, text in own.items()
        if (path, name) != ("", SEAL)
    )
    columns = sorted((path, tally.dtype.str, tally.shape) for path, tally in tallies.items())
    outline = json.dumps([texts, columns]).encode()
    return f"{zlib.crc32(outline + sums.tobytes()):08x}"
