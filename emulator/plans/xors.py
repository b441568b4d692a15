"""Lists of XORs, as plain arrays with no content in them.

A *piece* is a run of bits within one subfile. An *XOR* is some pieces, zero-padded to the longest
and XORed. In a larger field it is their sum, with a coefficient for each.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, repeat

import numpy as np

from emulator.bits.field import GF2, Field
from emulator.layout.layout import Layout
from emulator.layout.piece import Piece
from emulator.support.arrays import Flags, Ints, group_starts, ints, spans


@dataclass(frozen=True)
class Xors:
    """A ragged list of XORs. XOR i has pieces `first[i]:first[i + 1]`, and none is empty."""

    first: Ints
    file: Ints
    row: Ints
    """The piece's subfile, as a row of the layout."""
    start: Ints
    """Where the piece starts within its subfile."""
    length: Ints
    coefficient: Ints | None = None
    """Each piece's factor in the layout's field, unless all are 1.

    In slots it has a column for each antenna, and each user hears its own sum of those.
    """

    @classmethod
    def of_subfiles(cls, layout: Layout, file: Ints, row: Ints, first: Ints) -> "Xors":
        """XORs of whole subfiles."""
        return cls(first, file, row, np.zeros(len(row), np.int64), layout.lengths[row])

    @classmethod
    def plain(cls, layout: Layout, file: Ints, row: Ints) -> "Xors":
        """Whole subfiles, each sent alone."""
        return cls.of_subfiles(layout, file, row, np.arange(len(row) + 1))

    @classmethod
    def of_pieces(cls, pieces: Sequence[Piece]) -> "Xors":
        """Each piece alone."""
        columns = ints([(p.file, p.row, p.start, p.length) for p in pieces]).reshape(-1, 4)
        file, row, start, length = map(ints, columns.T)
        return cls(np.arange(len(pieces) + 1), file, row, start, length)

    @classmethod
    def joined(cls, lists: Sequence["Xors"]) -> "Xors":
        lists = [xors for xors in lists if xors] or [NO_XORS]
        if len(lists) == 1:
            return lists[0]
        columns = zip(*((xors.counts, *xors.columns) for xors in lists), strict=True)
        counts, *pieces = map(np.concatenate, columns)
        factors = None
        scaled = [xors.coefficient for xors in lists if xors.coefficient is not None]
        if scaled:
            antennas = max(weights[0].size for weights in scaled)
            each = (x.coefficients if antennas == 1 else x.weights(antennas) for x in lists)
            factors = np.concatenate(list(each))
        return replace(cls(group_starts(counts), *pieces), coefficient=factors)

    def __len__(self) -> int:
        return len(self.first) - 1

    def __add__(self, other: "Xors") -> "Xors":
        return Xors.joined([self, other])

    @property
    def columns(self) -> tuple[Ints, Ints, Ints, Ints]:
        return self.file, self.row, self.start, self.length

    @property
    def coefficients(self) -> Ints:
        if self.coefficient is None:
            return np.ones(len(self.row), np.int64)
        return self.coefficient

    @property
    def are_slots(self) -> bool:
        return self.coefficient is not None and self.coefficient.ndim == 2

    def weights(self, antennas: int) -> Ints:
        """A row for each piece. What is not in a slot goes out on the first antenna alone."""
        if self.are_slots:
            return self.coefficients
        return np.pad(self.coefficients[:, None], ((0, 0), (0, antennas - 1)))

    def are_plain(self, layout: Layout) -> bool:
        """Whether they are XORs of bits, and so need no other field than GF(2)."""
        size = layout.coding.field.size
        return size == 2 or (self.coefficient is None and size % 2 == 0)

    def field_in(self, layout: Layout) -> Field:
        """The field to work in."""
        if self.are_plain(layout):
            return GF2
        return layout.field

    @cached_property
    def counts(self) -> Ints:
        """The number of pieces in each XOR."""
        return self.first[1:] - self.first[:-1]

    @cached_property
    def longest(self) -> Ints:
        """The length of each XOR."""
        return np.maximum.reduceat(self.length, self.first[:-1])

    def take(self, which: Ints) -> "Xors":
        """These XORs, in this order."""
        counts = self.counts[which]
        pieces = spans(self.first[which], counts)
        return self._with(counts, pieces)

    def _with(self, counts: Ints, pieces: Ints | Flags) -> "Xors":
        file, row, start, length = (column[pieces] for column in self.columns)
        factors = None if self.coefficient is None else self.coefficient[pieces]
        return Xors(group_starts(counts), file, row, start, length, factors)

    def between(self, low: Ints | int, high: Ints) -> "Xors":
        """Bits `low:high` of each XOR. Those with no bits there are left out."""
        skip = low.repeat(self.counts) if isinstance(low, np.ndarray) else low
        length = ints(np.minimum(self.length, high.repeat(self.counts)) - skip)
        return replace(self, start=self.start + skip, length=length).trimmed()

    def pieces(self, layout: Layout, xor: int) -> list[Piece]:
        return [piece for _, piece in self.terms(layout, xor)]

    def terms(self, layout: Layout, xor: int, most: int | None = None) -> list[tuple[int, Piece]]:
        """The first pieces of an XOR with their coefficients, but for those of 0."""
        span = slice(*self.first[xor : xor + 2])
        plain = self.coefficient is None or self.are_slots
        factors = repeat(1) if plain else self.coefficients[span].tolist()
        rows = zip(factors, ints([column[span] for column in self.columns]).T, strict=False)
        kept = islice(
            ((factor, columns_of_piece.tolist()) for factor, columns_of_piece in rows if factor),
            most,
        )
        return [(c, layout.piece(n, row)[at : at + length]) for c, (n, row, at, length) in kept]

    def trimmed(self) -> "Xors":
        """Without the pieces that are empty, and the XORs that then have none."""
        pieces = self.length > 0
        if pieces.all():
            return self
        counts = np.add.reduceat(pieces, self.first[:-1], dtype=np.int64)
        return self._with(counts[counts > 0], pieces)


NO_XORS = Xors(ints([0]), ints([]), ints([]), ints([]), ints([]))
