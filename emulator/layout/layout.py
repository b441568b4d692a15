"""The layout: which bits of each file form each subfile. It holds no content."""

from bisect import bisect_left
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import comb
from typing import Any, cast

import numpy as np

from emulator.bits.field import Field
from emulator.layout import subsets
from emulator.layout.delivery_array import DeliveryArray
from emulator.layout.file_sizes import FileSizes
from emulator.layout.labels import PacketNumbers
from emulator.layout.parts import AuthorNames, Coding, Cutting, Medium
from emulator.layout.piece import NO_ROW, Piece
from emulator.layout.split import Split
from emulator.layout.topology import Topology
from emulator.support.arrays import Flags, Ints, group_starts, ints, owners, runs
from emulator.support.errors import InputError, expect
from emulator.support.quantities import counted, read_integer


@dataclass(eq=False, repr=False)
class Layout:
    """The result of the placement phase: which users hold which bits of each file.

    A network has it as `network.layout`, and a scheme gets it as its first argument. `users` is K,
    `files` is N, and `file_lengths` has each file's bits. `subfile`, `subfiles` and `packet` give
    the pieces that a scheme puts into messages. A layout has no content in it.

    >>> import emulator as em
    >>> layout = em.Network(em.Library.random(2, 600), em.Centralized(3, "1/3")).layout
    >>> len(layout.subfile(1, {2})), len(layout.subfile(1, {0, 2}))
    (200, 0)

    Inside, the subfiles that are not empty are one table with a row for each. File n has the rows
    `first_row[n]:end_row[n]`, and files that are split alike share theirs. A file's *split form* is
    its subfiles end to end, which is the file itself unless the placement reorders its packets.
    """

    users: int
    file_sizes: FileSizes
    splits: Sequence[Split]
    split_of: Ints
    """Each file's place in `splits`."""
    _: KW_ONLY
    topology: Topology | None = None
    coding: Coding = Coding()
    medium: Medium = Medium()
    names: AuthorNames = AuthorNames()
    cutting: Cutting = Cutting()
    arrays: Sequence[DeliveryArray] = ()
    """The placement delivery arrays that the files are cut by, if any."""
    placement: Any = None
    """The placement that made it, for users' scripts. Nothing in a delivery reads it."""

    def __post_init__(self) -> None:
        splits = self.splits
        self.files = self.file_sizes.count
        self.caches = self.topology.caches if self.topology else self.users
        self.reorders = any(split.packets is not None for split in splits)
        counts = ints([len(split.lengths) for split in splits])
        self._first = first = group_starts(counts)
        self.first_row: Ints = first[self.split_of]
        self.end_row: Ints = first[self.split_of + 1]
        self.holders: Ints = _joined([split.holders for split in splits])
        self.sizes: Ints = subsets.sizes(self.holders)
        self.lengths: Ints = _joined([split.lengths for split in splits])
        self.edges: Ints = group_starts(self.lengths)
        """Where each row starts, were all the rows laid end to end."""
        self.offsets: Ints = self.edges[:-1]
        """Where each row starts in its file's split form."""
        if splits[0].offsets is not None:
            self.offsets = _joined([cast(Ints, split.offsets) for split in splits])
        elif len(splits) > 1:
            self.offsets = self.offsets - self.edges[first[:-1]].repeat(counts)
        self._lengths_by_size: dict[int, dict[int, int]] = {}
        self._packet_places: dict[int, Ints] = {}
        self._starts_in_cache: dict[bytes, tuple[Ints, Ints]] = {}
        self._packets: dict[tuple[int, Hashable], Piece] = {}

    def __repr__(self) -> str:
        most = counted(self.most_subfiles, "subfile")
        return (
            f"<Layout: {counted(self.files, 'file')} in up to {most} each, by {self.placement!r}>"
        )

    @cached_property
    def file_lengths(self) -> tuple[int, ...]:
        return self.lengths_with_keys[: self.files]

    @cached_property
    def lengths_with_keys(self) -> tuple[int, ...]:
        return tuple((self.edges[self.end_row] - self.edges[self.first_row]).tolist())

    @cached_property
    def most_subfiles(self) -> int:
        return int(np.diff(self._first)[: len(self.splits) - bool(self.keys)].max())

    @property
    def subpacketization(self) -> int:
        """The most parts that any file is cut into."""
        return max(self.of_caches.most_subfiles, self.coding.packets)

    @cached_property
    def cached_bits(self) -> int:
        """The bits of the library that some cache holds uncoded."""
        return int(self.sum_by_file(self.lengths * (self.sizes > 0)).sum())

    def sum_by_file(self, of_rows: Ints | Flags) -> Ints:
        """Adds up a number for each row over the rows of each file, and then of the keys."""
        before = group_starts(of_rows)
        return ints(before[self.end_row] - before[self.first_row])

    def starts_in_cache(self, before: Ints) -> tuple[Ints, Ints]:
        """Where each file starts in a cache that holds `before[r]` bits of the rows before r.

        Then the same less the bits before the file's first row. Alike caches share both.
        """
        key = before[self._first].tobytes()
        kept = self._starts_in_cache.get(key)
        if kept is None:
            first = group_starts(np.diff(before[self._first])[self.split_of])
            kept = first, first[:-1] - before[self.first_row]
            self._starts_in_cache = {key: kept}
        return kept

    @property
    def of_caches(self) -> "Layout":
        """The same split forms, with caches and not users as the holders."""
        if not self.topology:
            return self  # Were this kept, the cycle would hold each passing layout in memory.
        return self._of_caches

    @cached_property
    def _of_caches(self) -> "Layout":
        splits = [cast(Split, split.of_caches) for split in self.splits]
        return replace(self, users=self.caches, splits=splits, topology=None)

    @cached_property
    def cache_row_places(self) -> tuple[Ints, Ints]:
        """For each row of `of_caches`, the row here that it lies in, and its start within that."""
        caches = self.of_caches
        at = self.edges[self._first[:-1]].repeat(np.diff(caches._first)) + caches.offsets
        rows = self.edges.searchsorted(at, "right") - 1
        return rows, at - self.edges[rows]

    @cached_property
    def even(self) -> bool:
        """Whether each file has equally long subfiles for all the sets of one size, or for none."""
        if (self.cutting.symmetric and not self.topology) or not len(self.lengths):
            return True
        first = runs(owners(self._first) * (self.users + 1) + self.sizes)
        groups = zip(self.sizes[first[:-1]].tolist(), np.diff(first).tolist(), strict=True)
        return all(comb(self.users, size) == count for size, count in groups) and bool(
            (self.lengths == self.lengths[first[:-1]].repeat(np.diff(first))).all()
        )

    def lengths_by_size(self, file: int) -> dict[int, int]:
        """The length of a file's first subfile of each size. On an `even` layout that says all."""
        split = int(self.split_of[file])
        if split not in self._lengths_by_size:
            rows = self.rows(file)
            first = rows.start + runs(self.sizes[rows])[:-1]
            self._lengths_by_size[split] = dict(
                ints([self.sizes[first], self.lengths[first]]).T.tolist()
            )
        return self._lengths_by_size[split]

    @property
    def keys(self) -> int:
        """How many keys the placement has."""
        return self.coding.keys

    @property
    def field(self) -> Field:
        """The field of the coefficients in caches and messages."""
        return self.coding.field

    @property
    def antennas(self) -> int:
        """How many antennas the server has."""
        return self.medium.antennas

    def split_anew(self, splits: Sequence[Split], split_of: Ints) -> "Layout":
        """The same network with other subfiles and no keys, for a scheme to plan on."""
        return replace(self, coding=replace(self.coding, keys=0), splits=splits, split_of=split_of)

    def in_files(self, bits: int | Fraction) -> Fraction:
        """A number of bits as a rate."""
        return self.file_sizes.in_files(bits)

    def addresses(self, file: Ints, row: Ints) -> Ints:
        """Where these subfiles would start, were all the files' split forms laid end to end."""
        return ints(self._file_starts[file] + self.offsets[row])

    @cached_property
    def _file_starts(self) -> Ints:
        return group_starts(ints(self.lengths_with_keys))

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
            return self.piece(file, row)
        return Piece(int(file), members, 0, 0, NO_ROW)

    def subfiles(self, file: int) -> Iterator[Piece]:
        """The subfiles of `file` that are not empty."""
        rows = self.rows(self._checked(file))
        return (self.piece(file, row) for row in range(rows.start, rows.stop))

    def piece(self, file: int, row: int) -> Piece:
        """The whole subfile in one row."""
        members = frozenset(subsets.members(self.holders[row]))
        return Piece(int(file), members, 0, int(self.lengths[row]), int(row), self.field.cut_bits)

    def has(self, piece: Piece) -> bool:
        """Whether a piece is empty or lies within one of this layout's subfiles."""
        return piece.length == 0 or bool(
            0 <= piece.file < len(self.split_of)
            and self.first_row[piece.file] <= piece.row < self.end_row[piece.file]
            and 0 <= piece.start < piece.start + piece.length <= self.lengths[piece.row]
        )

    def packet(self, file: int, number: Any) -> Piece:
        """One of the packets that the placement cuts a file into, by label or counted from 0."""
        try:
            return self._packets[file, number]
        except (KeyError, TypeError):
            if not self.coding.packets:
                raise InputError(
                    "this placement numbers no packets; use layout.subfile(), or place "
                    "them with em.Packets"
                ) from None
        piece = self._packet(self._checked(file), self._numbers.of(number))
        if isinstance(number, Hashable):
            self._packets[piece.file, number] = piece
        return piece

    def key(self, number: int) -> Piece:
        """One of the placement's keys, counted from 0."""
        if not self.keys:
            raise InputError("this placement has no keys; add some, as in em.Packets(…, keys=1)")
        return self._packet(self.files, read_integer(number, "a key's number", 0, self.keys - 1))

    @cached_property
    def _numbers(self) -> PacketNumbers:
        return PacketNumbers(self.names.labels or self.coding.packets)

    def _packet(self, file: int, number: int) -> Piece:
        row, start, length = self.packet_places(file)[number].tolist()
        if not length:
            return Piece(file, frozenset(), 0, 0, NO_ROW)
        return self.piece(file, row)[start : start + length]

    def packet_places(self, file: int) -> Ints:
        """Rows of (row, start, length) for each numbered packet, and then the bits left over."""
        split = int(self.split_of[file])
        if split not in self._packet_places:
            unit = self.splits[split].unit
            packets = self.splits[split].packets
            count = self.coding.packets if file < self.files else self.keys
            length = self.lengths_with_keys[file]
            starts = np.minimum(np.arange(count + 1) * unit, length)
            lengths = np.diff(starts, append=length)
            if packets is not None:
                starts = np.append(packets.argsort(), 0)[: count + 1] * unit
            at = self.edges[self.first_row[file]] + starts
            rows = self.edges.searchsorted(at, "right") - 1
            self._packet_places[split] = ints([rows, at - self.edges[rows], lengths]).T
        return self._packet_places[split]

    def packet_table(self, file: int) -> Ints:
        """Rows of (offset in the split form, offset in the file, length)."""
        split = self.splits[self.split_of[file]]
        length = self.lengths_with_keys[file]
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
    if len(arrays) == 1:
        return arrays[0]
    return np.concatenate(arrays)
