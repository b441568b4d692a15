"""The plan: what the server sends, as plain arrays with no content in them.

A *piece* is a run of bits within one subfile. An *XOR* is some pieces, zero-padded to the longest
and XORed. A *message* is one or more XORs end to end, and the payload is the messages end to end.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from emulator.placement.layout import Layout
from emulator.plans.demand import Demand
from emulator.support.arrays import Ints, firsts, ints, runs, spans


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

    @classmethod
    def of_subfiles(cls, layout: Layout, file: Ints, row: Ints, first: Ints) -> "Xors":
        """XORs of whole subfiles."""
        return cls(first, file, row, np.zeros(len(row), np.int64), layout.lengths[row])

    @classmethod
    def plain(cls, layout: Layout, file: Ints, row: Ints) -> "Xors":
        """Whole subfiles, each sent alone."""
        return cls.of_subfiles(layout, file, row, np.arange(len(row) + 1))

    def __len__(self) -> int:
        return len(self.first) - 1

    def __add__(self, other: "Xors") -> "Xors":
        if not self or not other:
            return self or other
        first = np.concatenate((self.first[:-1], other.first + self.first[-1]))
        return Xors(first, *map(np.concatenate, zip(self.columns, other.columns, strict=True)))

    @property
    def columns(self) -> tuple[Ints, Ints, Ints, Ints]:
        return self.file, self.row, self.start, self.length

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
        return Xors(firsts(counts), *(column[pieces] for column in self.columns))

    def trimmed(self) -> "Xors":
        """Without the pieces that are empty, and the XORs that then have none."""
        pieces = self.length > 0
        if pieces.all():
            return self
        counts = np.add.reduceat(pieces, self.first[:-1], dtype=np.int64)
        return Xors(firsts(counts[counts > 0]), *(column[pieces] for column in self.columns))


@dataclass(frozen=True)
class Plan:
    """The messages of one delivery. Message i is XORs `first_xor[i]:first_xor[i + 1]`.

    The XORs after the last message are *implied*: they are not sent, since users can rebuild them.
    Implied XOR j equals the XOR of those sent at `sources[first_source[j]:first_source[j + 1]]`.
    """

    layout: Layout = field(repr=False)
    demand: Demand
    xors: Xors = field(repr=False)
    first_xor: Ints = field(repr=False)
    first_source: Ints = field(default_factory=lambda: ints([0]), repr=False)
    sources: Ints = field(default_factory=lambda: ints([]), repr=False)
    addressees: Ints | None = field(default=None, repr=False)
    """The one user who may read each message, if the messages are not for all."""
    chosen: str | None = None
    """The scheme that made this plan, when another one picked it."""

    @classmethod
    def of(cls, layout: Layout, demand: Demand, coded: Xors, uncoded: Xors | None = None) -> "Plan":
        """A message for each coded XOR, and then one for each file's run of uncoded pieces."""
        if not uncoded:
            return cls(layout, demand, coded, np.arange(len(coded) + 1))
        first_xor = np.concatenate((np.arange(len(coded)), len(coded) + runs(uncoded.file)))
        return cls(layout, demand, coded + uncoded, first_xor)

    @property
    def messages(self) -> int:
        return len(self.first_xor) - 1

    @cached_property
    def sent(self) -> int:
        """The number of XORs that are sent."""
        return int(self.first_xor[-1])

    @cached_property
    def offsets(self) -> Ints:
        """Where each sent XOR starts in the payload, and the payload's length."""
        return firsts(self.xors.longest[: self.sent])

    @property
    def bits(self) -> int:
        return int(self.offsets[-1])

    @property
    def terms(self) -> int:
        """The number of pieces that are sent."""
        return int(self.xors.first[self.sent])

    @property
    def padding_bits(self) -> int:
        """The zeros added to pieces that are shorter than their XOR."""
        padded = self.xors.longest[: self.sent] @ self.xors.counts[: self.sent]
        return int(padded - self.xors.length[: self.terms].sum())

    def message_span(self, message: int) -> tuple[int, int]:
        """Where a message starts and ends in the payload."""
        start, end = self.offsets[self.first_xor[message : message + 2]].tolist()
        return start, end
