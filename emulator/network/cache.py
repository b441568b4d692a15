"""A cache: its own copy of the subfiles that it holds."""

from collections.abc import Iterator, Set
from functools import cached_property

import numpy as np
from bitarray import bitarray

from emulator.bits.strings import Bits, Source, Step, assemble, table_of
from emulator.layout import subsets
from emulator.layout.layout import Layout
from emulator.layout.piece import Piece
from emulator.network.sender import SubfileStore
from emulator.plans.xors import NO_XORS, Xors
from emulator.support.arrays import Ints, group_starts, groups, ints, spans
from emulator.support.errors import InputError, expect
from emulator.support.jit import Kernel
from emulator.support.quantities import counted

NOT_HELD = -1
ROWS_PER_STEP = 2**15
MANY_SPLITS = 64  # Past this, a table for each would take longer than one for all.


class CacheIndex:
    """Where the subfiles that `holder` holds lie in its cache: end to end, by file and then by row.

    Row r of file n starts at `file_start[n] + offset[r]`, unless its offset is `NOT_HELD`. After
    the `plain` bits come the `coded` XORs, which start at `coded_starts`.
    """

    def __init__(self, layout: Layout, holder: int, coded: Xors = NO_XORS) -> None:
        self.layout = layout
        self.holder = holder
        self.coded = coded
        held = subsets.contain(layout.holders, holder)
        before = group_starts(layout.lengths * held)
        # Offsets run on through all the layout's rows, and each file's start makes up for that.
        self.first, self.file_start = layout.starts_in_cache(before)
        self.offset: Ints = before[:-1]
        np.putmask(self.offset, ~held, NOT_HELD)
        self.plain = int(self.first[-1])
        self.coded_starts: Ints = self.plain + group_starts(coded.longest)
        self.length = int(self.coded_starts[-1])

    @cached_property
    def _held_rows(self) -> Ints:
        return np.flatnonzero(self.offset != NOT_HELD)

    def held_bits(self, file: int) -> int:
        return int(self.first[file + 1] - self.first[file])

    def held_table(self, file: int) -> Ints:
        """Rows of (offset in the file's split form, offset in the cache, length)."""
        layout = self.layout
        rows = self.layout.rows(file)
        start = int(self.file_start[file])
        return _held_runs(self.offset[rows], layout.offsets[rows], layout.lengths[rows], start)

    def held_tables(self, files: Ints, places: Ints) -> Ints:
        """The rows of `held_table` for many files, whose split forms start at these places."""
        layout = self.layout
        held = self._held_rows
        low = held.searchsorted(layout.first_row[files])
        counts = held.searchsorted(layout.end_row[files]) - low
        rows = held[spans(low, counts)]
        to = places.repeat(counts) + layout.offsets[rows]
        at = self.file_start[files].repeat(counts)
        return table_of(to, at + self.offset[rows], layout.lengths[rows])

    def fill_steps(self, server: SubfileStore) -> Iterator[Step]:
        """The steps that copy the subfiles from the server, and make the XORs."""
        yield from self.copying_steps(server, np.diff(self.first).nonzero()[0])
        yield from server.encoding_steps(self.coded, self.coded_starts, len(self.coded))

    def copying_steps(self, whole: SubfileStore, files: Ints) -> Iterator[Step]:
        """The steps that copy its subfiles of these files from where those lie whole."""
        cached = files[self.first[files + 1] > self.first[files]]
        if len(self.layout.splits) > MANY_SPLITS:
            step = max(1, ROWS_PER_STEP // self.layout.most_subfiles)
            for some in (cached[low : low + step] for low in range(0, len(cached), step)):
                yield (
                    whole.source,
                    ints(self.held_tables(some, whole.file_start[some])[:, [1, 0, 2]]),
                )
            return
        for _, alike in groups(self.layout.split_of[cached]):
            files = cached[alike]
            in_file, in_cache, length = self.held_table(files[0]).T
            table = table_of(in_cache - self.file_start[files[0]], in_file, length)
            moves = table_of(self.file_start[files], whole.file_start[files], 0 * files)
            step = max(1, ROWS_PER_STEP // len(table))
            for low in range(0, len(files), step):
                yield whole.source, (moves[low : low + step, None] + table).reshape(-1, 3)


class Cache:
    """The bits that one cache holds. `len(cache)` is how many.

    >>> import emulator as em
    >>> network = em.Network(em.Library.random(2, 8), em.Centralized(2, "1/2"))
    >>> network.caches[0]
    <Cache: 8 bits in 2 subfiles>
    """

    def __init__(self, index: CacheIndex, content: Source, missed: Set[int] = frozenset()) -> None:
        self.index = index
        self.content = content
        self.missed = missed
        """The files whose subfiles it has room for, but never received."""

    @classmethod
    def filled(cls, index: CacheIndex, server: SubfileStore) -> "Cache":
        return cls(index, assemble(index.length, index.fill_steps(server)))

    def __len__(self) -> int:
        return self.index.length

    def __repr__(self) -> str:
        if self.index.coded:
            xors = f" and {counted(len(self.index.coded), 'XOR')}"
        else:
            xors = ""
        subfiles = counted(self.subfile_count(), "subfile")
        return f"<Cache: {counted(len(self), 'bit')} in {subfiles}{xors}>"

    @property
    def store(self) -> SubfileStore:
        return SubfileStore(
            self.content, self.index.file_start, self.index.offset, self.index.layout
        )

    def subfile_count(self) -> int:
        return int(self.index.layout.sum_by_file(self.index.offset != NOT_HELD).sum())

    def subfiles(self) -> Iterator[Piece]:
        """The subfiles held as they are, file by file."""
        layout = self.index.layout
        for file in np.diff(self.index.first).nonzero()[0].tolist():
            rows = layout.rows(file)
            for row in np.flatnonzero(self.index.offset[rows] != NOT_HELD):
                yield layout.piece(file, rows.start + row)

    def read(self, piece: Piece) -> bitarray:
        """A copy of a piece that is held."""
        start = self.locate(piece)
        table = ints([[0, start, piece.length]])
        return assemble(piece.length, [(self.content, table)]).to_bitarray()

    def flip(self, piece: Piece) -> None:
        """Damages the cache, by inverting every bit of a piece that is held."""
        start = self.locate(piece)
        self.invert(start, start + piece.length)

    def invert(self, start: int, end: int) -> None:
        assert isinstance(self.content, Bits)
        self.content.invert(start, end)

    def locate(self, piece: Piece) -> int:
        index = self.index
        expect(piece, Piece, "the piece", "one of the cache's subfiles()")
        if index.holder not in piece.holders or not index.layout.has(piece):
            raise InputError(f"user {index.holder} does not hold {piece}; pick from its subfiles()")
        if not piece:
            return 0
        return int(index.file_start[piece.file] + index.offset[piece.row] + piece.start)


@Kernel
def _held_runs(in_cache: Ints, in_file: Ints, lengths: Ints, file_start: int) -> Ints:
    """A table row for each run of held subfiles."""
    table = np.empty((len(lengths), 3), np.int64)
    runs = 0
    for row in range(len(lengths)):
        if in_cache[row] == NOT_HELD:
            continue
        if runs == 0 or in_file[row] != table[runs - 1, 0] + table[runs - 1, 2]:
            table[runs, 0] = in_file[row]
            table[runs, 1] = file_start + in_cache[row]
            table[runs, 2] = 0
            runs += 1
        table[runs - 1, 2] += lengths[row]
    return table[:runs]
