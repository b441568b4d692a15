"""The plan: what the server sends, as plain arrays with no content in them.

A *piece* is a run of bits within one subfile. An *XOR* is some pieces, zero-padded to the longest
and XORed; in a larger field it is their sum, with a coefficient for each. A *message* is one or
more XORs end to end, and the payload is the messages end to end.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from itertools import islice, repeat
from typing import NamedTuple

import numpy as np

from emulator.bits.field import GF2, Field
from emulator.layout import subsets
from emulator.layout.layout import Layout
from emulator.layout.links import SERVER
from emulator.layout.piece import Piece
from emulator.plans import beams
from emulator.plans.demand import Demand
from emulator.support.arrays import Flags, Ints, group_starts, ints, runs, spans
from emulator.support.quantities import counted

__all__ = ["NO_XORS", "SERVER", "ArrayRule", "Plan", "Rule", "WhichXors", "Xors"]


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
        if scaled := [xors.coefficient for xors in lists if xors.coefficient is not None]:
            antennas = max(own[0].size for own in scaled)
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
        return np.ones(len(self.row), np.int64) if self.coefficient is None else self.coefficient

    @property
    def are_slots(self) -> bool:
        return self.coefficient is not None and self.coefficient.ndim == 2

    def weights(self, antennas: int) -> Ints:
        """A row for each piece. What is not in a slot goes out on the first antenna alone."""
        return (
            self.coefficients
            if self.are_slots
            else np.pad(self.coefficients[:, None], ((0, 0), (0, antennas - 1)))
        )

    def field_in(self, layout: Layout) -> Field:
        """The field to work in. Plain XORs need no other than GF(2), whatever the layout has."""
        return GF2 if self.coefficient is None and layout.field.adds_by_xor else layout.field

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
        kept = islice(((factor, own.tolist()) for factor, own in rows if factor), most)
        return [(c, layout.piece(n, row)[at : at + length]) for c, (n, row, at, length) in kept]

    def trimmed(self) -> "Xors":
        """Without the pieces that are empty, and the XORs that then have none."""
        pieces = self.length > 0
        if pieces.all():
            return self
        counts = np.add.reduceat(pieces, self.first[:-1], dtype=np.int64)
        return self._with(counts[counts > 0], pieces)


NO_XORS = Xors(ints([0]), ints([]), ints([]), ints([]), ints([]))


class WhichXors(IntEnum):
    """Which of the XORs of Algorithm 1 are sent. Stored broadcasts use these numbers."""

    ALL = 0
    WITH_A_LEADER = 1
    AS_FAR_AS_A_LEADER_WANTS = 2


class Rule(NamedTuple):
    """Two numbers from which a user can work out a whole plan."""

    sent: WhichXors
    uncoded_size: int = 0


@dataclass(frozen=True)
class ArrayRule:
    """The rule of a plan that follows the layout's arrays."""

    uncoded_files: tuple[int, ...] = ()
    """For each array under `pda-adaptive`, how many of the most wanted files it leaves out."""


@dataclass(frozen=True, eq=False)
class Plan:
    """The messages of one delivery. Message i is XORs `first_xor[i]:first_xor[i + 1]`.

    The XORs after the last message are *implied*: they are not sent, since users can rebuild them.
    Implied XOR j equals the XOR of `sources[first_source[j]:first_source[j + 1]]`, which are runs
    of the payload, as rows of (start, length).
    """

    layout: Layout = field(repr=False)
    demand: Demand
    xors: Xors = field(repr=False)
    first_xor: Ints = field(repr=False)
    first_source: Ints = field(default_factory=lambda: ints([0]), repr=False)
    sources: Ints = field(default_factory=lambda: ints([]).reshape(0, 2), repr=False)
    addressees: Ints | None = field(default=None, repr=False)
    """The one user who may read each message, if the messages are not for all."""
    chosen: str | None = None
    """The scheme that made this plan, when another one picked it."""
    senders: Ints = field(default_factory=lambda: ints([]), repr=False)
    """Who sends each message: a user, or by default the `SERVER`."""
    hearers: Ints | None = field(default=None, repr=False)
    """The set of users that each message reaches, if not all reach everyone."""
    rule: Rule | ArrayRule | None = field(default=None, repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        if not len(self.senders):
            object.__setattr__(self, "senders", np.full(self.messages, SERVER))

    @classmethod
    def of(
        cls,
        layout: Layout,
        demand: Demand,
        coded: Xors,
        uncoded: Xors = NO_XORS,
        rule: Rule | ArrayRule | None = None,
    ) -> "Plan":
        """A message for each coded XOR, and then one for each file's run of uncoded pieces."""
        if not uncoded:
            return cls(layout, demand, coded, np.arange(len(coded) + 1), rule=rule)
        first_xor = np.concatenate((np.arange(len(coded)), len(coded) + runs(uncoded.file)))
        return cls(layout, demand, coded + uncoded, first_xor, rule=rule)

    @classmethod
    def joined(cls, layout: Layout, demand: Demand, plans: Sequence["Plan"]) -> "Plan":
        """The messages of some plans, one plan after another."""
        sent = [plan.xors.take(np.arange(plan.sent)) for plan in plans]
        implied = [plan.xors.take(np.arange(plan.sent, len(plan.xors))) for plan in plans]
        starts = group_starts(ints([plan.bits for plan in plans]))
        runs = [plan.sources + ints([at, 0]) for plan, at in zip(plans, starts, strict=False)]
        return cls(
            layout,
            demand,
            Xors.joined(sent + implied),
            group_starts(np.concatenate([ints([]), *(np.diff(plan.first_xor) for plan in plans)])),
            group_starts(
                np.concatenate([ints([]), *(np.diff(plan.first_source) for plan in plans)])
            ),
            np.concatenate([ints([]).reshape(0, 2), *runs]),
        )

    def implying(self, xors: Xors, implied: Ints, sources: Ints) -> "Plan":
        """With these implied XORs. Run `sources[i]` is one of those that make XOR `implied[i]`."""
        return replace(
            self,
            xors=self.xors + xors,
            first_source=group_starts(np.bincount(implied, minlength=len(xors))),
            sources=ints(sources[implied.argsort(kind="stable")]),
        )

    def __repr__(self) -> str:
        return f"<Plan: {counted(self.messages, 'message')}, {counted(self.bits, 'bit')}>"

    @property
    def messages(self) -> int:
        return len(self.first_xor) - 1

    @cached_property
    def from_server(self) -> bool:
        """Whether the server sends every message."""
        return bool(self.senders.max(initial=SERVER) == SERVER)

    @cached_property
    def sent(self) -> int:
        """The number of XORs that are sent."""
        return int(self.first_xor[-1])

    @cached_property
    def offsets(self) -> Ints:
        """Where each sent XOR starts in the payload, and the payload's length."""
        return group_starts(self.xors.longest[: self.sent])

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

    def is_heard_by(self, user: int) -> Flags:
        """Marks the messages that reach a user."""
        if self.hearers is None:
            return np.ones(self.messages, np.bool_)
        return subsets.contain(self.hearers, user)

    def is_for(self, user: int) -> Flags:
        """Marks the messages that a user hears and may read."""
        heard = self.is_heard_by(user)
        return heard if self.addressees is None else heard & (self.addressees == user)

    def seen_by(self, user: int) -> "Plan":
        """With each slot as the sum that this user hears."""
        if not self.xors.are_slots:
            return self
        return replace(
            self, xors=replace(self.xors, coefficient=beams.heard(self.xors.coefficients, user))
        )

    def message_span(self, message: int) -> tuple[int, int]:
        """Where a message starts and ends in the payload."""
        start, end = self.offsets[self.first_xor[message : message + 2]].tolist()
        return start, end

    def messages_of(self, xor: int) -> list[int]:
        """The message that an XOR is sent in, or those that it is rebuilt from."""
        xors = ints([xor])
        if xor >= self.sent:
            low, high = self.first_source[xor - self.sent :][:2]
            xors = self.offsets.searchsorted(self.sources[low:high, 0], "right") - 1
        return sorted((self.first_xor.searchsorted(xors, "right") - 1).tolist())
