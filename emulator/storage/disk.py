"""Bits that stay on disk, and are read only as a table asks for them."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import BinaryIO

import numpy as np

from emulator.bits.strings import Bits, FileByFile, file_starts, table_of
from emulator.layout.layout import Layout
from emulator.support.arrays import Ints, cut_at, group_starts, owners, runs
from emulator.support.errors import InputError

Advance = Callable[[int], None]
"""Told of each number of bytes that has been dealt with."""

BLOCK_BYTES = 2**24
_GAP_BYTES = 4096  # Reading through a gap this short is cheaper than another read.


@dataclass(frozen=True)
class DiskBits:
    """The bits of an open file, from byte `offset` on."""

    file: BinaryIO
    offset: int = 0

    def xor_into(self, destination: Bits, table: Ints) -> None:
        if not len(table):
            return
        table = table[table[:, 1].argsort(kind="stable")]
        low = table[:, 1] // 8
        reach = np.maximum.accumulate(-(-(table[:, 1] + table[:, 2]) // 8))
        gaps = group_starts(low[1:] > reach[:-1] + _GAP_BYTES)
        first = runs(gaps + low // BLOCK_BYTES)  # The rows of each read.
        starts = low[first[:-1]]
        placed = group_starts(reach[first[1:] - 1] - starts)
        table[:, 1] += 8 * (placed[:-1] - starts)[owners(first)]
        for begin, end in pairwise(runs(placed[:-1] // BLOCK_BYTES).tolist()):
            edges = (placed[begin : end + 1] - placed[begin]).tolist()
            scratch = Bits(8 * edges[-1])
            view = scratch.bytes()
            for start, (at, stop) in zip(starts[begin:end].tolist(), pairwise(edges), strict=True):
                self._read(start, view[at:stop])
            rows = table[first[begin] : first[end]]
            rows[:, 1] -= 8 * placed[begin]
            scratch.xor_into(destination, rows)

    def digest(self, size: int, advance: Advance = lambda _: None) -> bytes:
        """The SHA-256 of the first `size` bytes."""
        digest = hashlib.sha256()
        block = memoryview(bytearray(min(size, 2**20)))
        for at in range(0, size, 2**20):
            part = block[: size - at]
            self._read(at, part)
            digest.update(part)
            advance(len(part))
        return digest.digest()

    def _read(self, start: int, into: memoryview) -> None:
        self.file.seek(self.offset + start)
        if self.file.readinto(into) != len(into):  # type: ignore[attr-defined]
            raise InputError(f"{self.file.name} shrank while it was being read; try again")


def digest_of(path: Path, advance: Advance = lambda _: None) -> bytes:
    with path.open("rb") as file:
        return DiskBits(file).digest(path.stat().st_size, advance)


class SplitFiles(FileByFile):
    """The split forms of a library's files, read from the files as they lie in their folder."""

    def __init__(self, layout: Layout, paths: Sequence[Path] | Mapping[int, Path]) -> None:
        super().__init__(file_starts(layout.file_lengths))
        self._layout = layout
        self._paths = paths

    def _xor_file(self, file: int, destination: Bits, table: Ints) -> None:
        if self._layout.reorders:
            table = self._in_file_order(file, table)
        with self._paths[file].open("rb") as reader:
            DiskBits(reader).xor_into(destination, table)

    def _in_file_order(self, file: int, table: Ints) -> Ints:
        """The rows cut at the edges of packets, with their sources moved to where those lie."""
        to, source, length = table.T
        packets = self._layout.packet_table(file)
        row, packet, low, length = cut_at(group_starts(packets[:, 2]), source, length)
        return table_of(
            low + (to - source)[row], low + (packets[:, 1] - packets[:, 0])[packet], length
        )
