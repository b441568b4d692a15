"""A user's cache: its own copy of the subfiles that it holds."""

from collections.abc import Iterator

import numpy as np
from bitarray import bitarray

from emulator.bits.strings import Bits, Source, Step, assemble, file_starts, table_of
from emulator.placement import subsets
from emulator.placement.layout import Layout, Piece
from emulator.support.arrays import Ints, firsts, ints
from emulator.support.errors import InputError
from emulator.support.jit import Kernel

NOT_HELD = -1


class CacheIndex:
    """Where one user's subfiles lie in its cache: end to end, by file and then by row.

    Row r of file n starts at `file_start[n] + offset[r]`, unless its offset is `NOT_HELD`.
    """

    def __init__(self, layout: Layout, user: int) -> None:
        self.layout = layout
        self.user = user
        held = subsets.contain(layout.holders, user)
        before = firsts(layout.lengths * held)
        # Offsets run on through all the layout's rows, and each file's start makes up for that.
        self._held_bits = before[layout.end_row] - before[layout.first_row]
        first = firsts(self._held_bits)
        self.length = int(first[-1])
        self.file_start: Ints = first[:-1] - before[layout.first_row]
        self.offset: Ints = before[:-1]
        self.offset[~held] = NOT_HELD

    def held_bits(self, file: int) -> int:
        return int(self._held_bits[file])

    def subfile_count(self) -> int:
        before = firsts(self.offset != NOT_HELD)
        return int((before[self.layout.end_row] - before[self.layout.first_row]).sum())

    def own_table(self, file: int) -> Ints:
        """Rows of (offset in the file's split form, offset in the cache, length)."""
        layout, rows = self.layout, self.layout.rows(file)
        held_runs = _held_runs.sized(2 * (rows.stop - rows.start))
        start = int(self.file_start[file])
        return held_runs(self.offset[rows], layout.offsets[rows], layout.lengths[rows], start)

    def fill_steps(self, split_files: Source) -> Iterator[Step]:
        """The steps that copy this user's subfiles from the server."""
        starts = file_starts(self.layout.file_lengths)
        known_rows, table = None, ints([])
        for file in range(self.layout.files):
            if self.layout.rows(file) != known_rows:
                known_rows = self.layout.rows(file)
                in_file, in_cache, length = self.own_table(file).T
                table = table_of(in_cache - self.file_start[file], in_file, length)
            yield split_files, table + ints([self.file_start[file], starts[file], 0])


class Cache:
    """The bits that one user holds. `len(cache)` is how many."""

    def __init__(self, index: CacheIndex, content: Source) -> None:
        self.index = index
        self.content = content

    @classmethod
    def filled(cls, index: CacheIndex, split_files: Source) -> "Cache":
        return cls(index, assemble(index.length, index.fill_steps(split_files)))

    def __len__(self) -> int:
        return self.index.length

    def subfiles(self) -> Iterator[Piece]:
        """The subfiles held, file by file."""
        layout = self.index.layout
        for file in range(layout.files):
            rows = layout.rows(file)
            for row in np.flatnonzero(self.index.offset[rows] != NOT_HELD):
                yield layout.piece(file, rows.start + row)

    def read(self, piece: Piece) -> bitarray:
        """A copy of a piece that is held."""
        table = ints([[0, self._locate(piece), piece.length]])
        return assemble(piece.length, [(self.content, table)]).to_bitarray()

    def flip(self, piece: Piece) -> None:
        """Damages the cache, by inverting every bit of a piece that is held."""
        assert isinstance(self.content, Bits)
        start = self._locate(piece)
        self.content.invert(start, start + piece.length)

    def _locate(self, piece: Piece) -> int:
        index = self.index
        if index.user not in piece.holders or not index.layout.has(piece):
            raise InputError(f"user {index.user} does not hold {piece}; pick from its subfiles()")
        if not piece:
            return 0
        return int(index.file_start[piece.file] + index.offset[piece.row] + piece.start)


@Kernel
def _held_runs(in_cache: Ints, in_file: Ints, lengths: Ints, file_start: int) -> Ints:
    """A table row for each run of held subfiles."""
    table = np.empty((len(lengths) // 2 + 1, 3), np.int64)
    runs = 0
    for row in range(len(lengths)):
        if in_cache[row] == NOT_HELD:
            continue
        if row == 0 or in_cache[row - 1] == NOT_HELD:
            table[runs, 0], table[runs, 1] = in_file[row], file_start + in_cache[row]
            table[runs, 2] = 0
            runs += 1
        table[runs - 1, 2] += lengths[row]
    return table[:runs]
