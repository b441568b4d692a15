"""The plan: what is sent, by whom and to whom, with no content in it.

A *message* is one or more XORs end to end, and the payload is the messages end to end.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from emulator.layout import subsets
from emulator.layout.layout import Layout
from emulator.layout.links import SERVER
from emulator.plans import beams
from emulator.plans.demand import Demand
from emulator.plans.xors import NO_XORS, Xors
from emulator.support.arrays import Flags, Ints, group_starts, ints, runs
from emulator.support.quantities import counted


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

    >>> import emulator as em
    >>> network = em.Network(em.Library.random(2, 8), em.Centralized(2, "1/2"))
    >>> network.server.plan([0, 1], "unicast")
    <Plan: 2 messages, 8 bits>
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
    names: Sequence[str] = field(default=(), repr=False)
    """What an author calls the first messages."""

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
        """How many messages are sent."""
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
        """The length of the payload."""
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

    def name_of(self, message: int) -> str:
        if message < len(self.names):
            return self.names[message]
        if self.names:
            return "left over"
        return str(message + 1)

    def is_heard_by(self, user: int) -> Flags:
        """Marks the messages that reach a user."""
        if self.hearers is None:
            return np.ones(self.messages, np.bool_)
        return subsets.contain(self.hearers, user)

    def is_for(self, user: int) -> Flags:
        """Marks the messages that a user hears and may read."""
        heard = self.is_heard_by(user)
        if self.addressees is None:
            return heard
        is_addressed: Flags = self.addressees == user
        return heard & is_addressed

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

    def message_at(self, bit: int) -> int:
        """The message that has this bit of the payload."""
        xor = self.offsets.searchsorted(bit, "right") - 1
        return int(self.first_xor.searchsorted(xor, "right")) - 1

    def runs_of(self, xor: int) -> list[list[int]]:
        """The start and length of an XOR in the payload, or of those that it is rebuilt from."""
        if xor < self.sent:
            return [[int(self.offsets[xor]), int(self.xors.longest[xor])]]
        low, high = self.first_source[xor - self.sent :][:2]
        return sorted(self.sources[low:high].tolist())

    def messages_of(self, xor: int) -> list[int]:
        """The message that an XOR is sent in, or those that it is rebuilt from."""
        return [self.message_at(start) for start, _ in self.runs_of(xor)]
