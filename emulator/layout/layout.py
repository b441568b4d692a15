"""The layout: which bits of each file form each subfile. It holds no content."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from math import comb
from typing import cast

import numpy as np

from emulator.layout import subsets
from emulator.placement.base import Placement, Split
from emulator.placement.reached import Reached
from emulator.support.arrays import Ints, group_starts, ints, owners, runs
from emulator.support.errors import InputError, expect
from emulator.support.quantities import counted, read_integer

NO_ROW = -1


@dataclass(frozen=True)
class Piece:
    """A subfile, or a slice of one. It names bits, and holds none."""

    file: int
    holders: frozenset[int]
    start: int
    length: int
    row: int = field(repr=False)

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, bits: slice) -> "Piece":
        if not isinstance(bits, slice) or bits.step not in (None, 1):
            raise InputError("a subfile takes slices without a step, like subfile[:100]")
        start, stop, _ = bits.indices(self.length)
        return replace(self, start=self.start + start, length=max(0, stop - start))


class Layout:
    """The subfiles V_S^n that are not empty, as one table with a row for each.

    File n has rows `first_row[n]:end_row[n]`, in the standard order of their holders. Files that
    are split alike share their rows. A file's *split form* is its subfiles end to end, and
    `offsets` count from its start. It is the file itself unless the placement reorders `packets`.

    >>> import emulator as em
    >>> layout = em.Network(em.Library.random(2, 600), em.Centralized(3, "1/3")).layout
    >>> len(layout.subfile(1, {2})), len(layout.subfile(1, {0, 2}))
    (200, 0)
    """

    def __init__(self, placement: Placement, splits: Sequence[Split], split_of: Ints) -> None:
        self.placement, self.users = placement, placement.users
        self.files = len(split_of)
        self.splits, self.split_of = splits, split_of
        counts = ints([len(split.lengths) for split in splits])
        self._first = first = group_starts(counts)

        self.first_row: Ints = first[split_of]
        self.end_row: Ints = first[split_of + 1]
        self.holders: Ints = _joined([split.holders for split in splits])
        self.sizes: Ints = subsets.sizes(self.holders)
        self.lengths: Ints = _joined([split.lengths for split in splits])
        self.edges: Ints = group_starts(self.lengths)
        """Where each row starts, were all the rows laid end to end."""
        self.offsets: Ints = self.edges[:-1]
        if splits[0].offsets is not None:
            self.offsets = _joined([cast(Ints, split.offsets) for split in splits])
        elif len(splits) > 1:
            self.offsets = self.offsets - self.edges[first[:-1]].repeat(counts)

    @classmethod
    def of(cls, placement: Placement) -> "Layout":
        """For a placement that is fitted to a library."""
        _, examples, split_of = np.unique(placement.kinds(), return_index=True, return_inverse=True)
        splits = [placement.split(n, placement.files.length(n)) for n in examples.tolist()]
        return cls(placement, splits, ints(split_of))

    def __repr__(self) -> str:
        most = counted(self.most_subfiles, "subfile")
        return (
            f"<Layout: {counted(self.files, 'file')} in up to {most} each, by {self.placement!r}>"
        )

    @cached_property
    def file_lengths(self) -> tuple[int, ...]:
        return tuple((self.edges[self.end_row] - self.edges[self.first_row]).tolist())

    @cached_property
    def most_subfiles(self) -> int:
        return int(np.diff(self._first).max())

    @cached_property
    def parts(self) -> "Layout | None":
        """The same split forms by the caches that hold them, where those are not the users."""
        if not isinstance(self.placement, Reached):
            return None
        splits = [cast(Split, split.parts) for split in self.splits]
        return Layout(self.placement.inner, splits, self.split_of)

    @cached_property
    def part_places(self) -> tuple[Ints, Ints]:
        """For each row of `parts`, the row here that it lies in, and its start within that."""
        assert self.parts is not None
        at = self.edges[self._first[:-1]].repeat(np.diff(self.parts._first)) + self.parts.offsets
        rows = self.edges.searchsorted(at, "right") - 1
        return rows, at - self.edges[rows]

    @cached_property
    def even(self) -> bool:
        """Whether each file has equally long subfiles for all the sets of one size, or for none."""
        if self.placement.symmetric or not len(self.lengths):
            return True
        first = runs(owners(self._first) * (self.users + 1) + self.sizes)
        groups = zip(self.sizes[first[:-1]].tolist(), np.diff(first).tolist(), strict=True)
        return all(comb(self.users, size) == count for size, count in groups) and bool(
            (self.lengths == self.lengths[first[:-1]].repeat(np.diff(first))).all()
        )

    def lengths_by_size(self, file: int) -> dict[int, int]:
        """The length of a file's first subfile of each size. On an `even` layout that says all."""
        split = int(self.split_of[file])
        if split not in self._by_size:
            rows = self.rows(file)
            first = rows.start + runs(self.sizes[rows])[:-1]
            self._by_size[split] = dict(ints([self.sizes[first], self.lengths[first]]).T.tolist())
        return self._by_size[split]

    @cached_property
    def _by_size(self) -> dict[int, dict[int, int]]:
        return {}

    def in_files(self, bits: int | Fraction) -> Fraction:
        """A number of bits as a rate."""
        return self.placement.files.in_files(bits)

    def rows(self, file: int) -> slice:
        return slice(int(self.first_row[file]), int(self.end_row[file]))

    def subfile(self, file: int, holders: Iterable[int]) -> Piece:
        """The bits of `file` that exactly these users hold. There may be none."""
        rows = self.rows(self._checked(file))
        expect(holders, Iterable, "the holders", "a set of users, like {0, 2}")
        members = frozenset(read_integer(user, "a user", 0, self.users - 1) for user in holders)
        wanted = self._rank(len(members), subsets.of(members, self.users))
        row = rows.start + bisect_left(range(rows.start, rows.stop), wanted, key=self._rank_of)
        if row < rows.stop and self._rank_of(row) == wanted:
            return Piece(int(file), members, 0, int(self.lengths[row]), row)
        return Piece(int(file), members, 0, 0, NO_ROW)

    def subfiles(self, file: int) -> Iterator[Piece]:
        """The subfiles of `file` that are not empty."""
        rows = self.rows(self._checked(file))
        return (self.piece(file, row) for row in range(rows.start, rows.stop))

    def piece(self, file: int, row: int) -> Piece:
        """The whole subfile in one row."""
        members = frozenset(subsets.members(self.holders[row]))
        return Piece(int(file), members, 0, int(self.lengths[row]), int(row))

    def has(self, piece: Piece) -> bool:
        """Whether a piece is empty or lies within one of this layout's subfiles."""
        return piece.length == 0 or bool(
            0 <= piece.file < self.files
            and self.first_row[piece.file] <= piece.row < self.end_row[piece.file]
            and 0 <= piece.start < piece.start + piece.length <= self.lengths[piece.row]
        )

    def packet(self, file: int, number: int) -> Piece:
        """One of the packets that the placement cuts a file into, counted from 0."""
        if not (packets := self.placement.numbered_packets):
            raise InputError(
                f"{self.placement.name} placement numbers no packets; use layout.subfile(), or "
                "place them with em.Packets"
            )
        file, number = (
            self._checked(file),
            read_integer(number, "a packet's number", 0, packets - 1),
        )
        row, start, length = self.packet_places(file)[number].tolist()
        if not length:
            return Piece(file, frozenset(), 0, 0, NO_ROW)
        return self.piece(file, row)[start : start + length]

    def packet_places(self, file: int) -> Ints:
        """Rows of (row, start, length) for each numbered packet, and then the bits left over."""
        split = int(self.split_of[file])
        if split not in self._packet_places:
            unit, packets = self.splits[split].unit, self.splits[split].packets
            count, length = self.placement.numbered_packets, self.file_lengths[file]
            starts = np.minimum(np.arange(count + 1) * unit, length)
            lengths = np.diff(starts, append=length)
            if packets is not None:
                starts = np.append(packets.argsort(), 0)[: count + 1] * unit
            at = self.edges[self.first_row[file]] + starts
            rows = self.edges.searchsorted(at, "right") - 1
            self._packet_places[split] = ints([rows, at - self.edges[rows], lengths]).T
        return self._packet_places[split]

    @cached_property
    def _packet_places(self) -> dict[int, Ints]:
        return {}

    def packet_table(self, file: int) -> Ints:
        """Rows of (offset in the split form, offset in the file, length)."""
        split, length = self.splits[self.split_of[file]], self.file_lengths[file]
        if split.packets is None:
            return ints([[0, 0, length]])
        table = np.empty((len(split.packets), 3), np.int64)
        table[:, 0] = np.arange(len(table)) * split.unit
        table[:, 1] = split.packets * split.unit
        table[:, 2] = np.minimum(split.unit, length - table[:, 1])
        return table

    def _checked(self, file: int) -> int:
        return read_integer(file, "a file number", 0, self.files - 1)

    def _rank_of(self, row: int) -> list[int]:
        return self._rank(int(self.sizes[row]), self.holders[row])

    def _rank(self, size: int, subset: Ints) -> list[int]:
        return [size or self.users + 1, *reversed(subset.tolist())]


def _joined(arrays: Sequence[Ints]) -> Ints:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)
