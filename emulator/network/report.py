"""What one delivery measured, with the closed form and the lower bound to set beside it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np
from bitarray import bitarray

from emulator.layout.layout import Layout
from emulator.layout.links import SERVER, node_of
from emulator.layout.piece import Piece
from emulator.placement.base import Placement
from emulator.plans import leaks
from emulator.plans.bound import lower_bound
from emulator.plans.demand import Demand, requesters
from emulator.plans.plan import Plan
from emulator.schemes.base import Scheme
from emulator.support.display import Displayed
from emulator.support.errors import TooLargeError
from emulator.support.quantities import counted, short
from emulator.support.text import printable


@dataclass(frozen=True)
class Failure:
    """A user that did not get its file.

    Attributes:
        user: Its number.
        file: The number of the file that it asked for.
        reason: Why it failed, in words.
        missing: The pieces that it could not work out. There are none if it decoded the wrong bits.

    >>> import emulator as em
    >>> network = em.Network(em.Library.random(2, 8), em.Centralized(2, "1/2"))
    >>> network.channel.tamper = lambda broadcast: broadcast.without(0)
    >>> network.deliver([0, 1]).failures[0]
    Failure(user=0, file=0, reason='missing A{2}')
    """

    user: int
    file: int
    reason: str
    missing: tuple[Piece, ...] = field(default=(), repr=False)


@dataclass(frozen=True, kw_only=True, repr=False)
class Report(Displayed):
    """What one call of `Network.deliver` measured. A notebook shows its table and picture.

    Attributes:
        scheme: The scheme's name.
        chosen: The scheme that `auto` picked.
        demand: Each user's file.
        bits: The payload that crossed the channel.
        messages: How many messages that was.
        terms: The pieces in all of them.
        padding_bits: The zeros added to pieces that are shorter than their XOR.
        failures: A `Failure` for each user who did not get its file.
        header_bits: What a lossy channel adds to the payload before any repair.
        repair_bits: What it sends to make up for losses.
        packets: On a lossy channel, the packets that the broadcast was cut into.
        sends: How many times a packet was sent there.
        expected_sends: The closed form for that, under `retransmit`.
        files: With `keep_files`, each correctly decoded file, by user.
        seconds: The time to `plan`, to `encode` and send, and to `decode` and compare.
        sent_bits: Where users send, the bits from each.
        notes: What shaped the result other than the scheme, such as a search that was too large to
            run.

    >>> import emulator as em
    >>> report = em.Network(em.Library.random(3, 300), em.Centralized(3, "1/3")).deliver([0, 1, 2])
    >>> report.messages, report.bits, report.rate, report.decoded
    (3, 300, Fraction(1, 1), 3)
    """

    scheme: str
    chosen: str | None
    demand: Demand
    bits: int
    messages: int
    terms: int
    padding_bits: int
    failures: tuple[Failure, ...]
    header_bits: int
    repair_bits: int
    packets: int | None
    sends: int | None
    expected_sends: float | None
    files: Mapping[int, bitarray] = field(compare=False)
    seconds: Mapping[str, float] = field(compare=False)
    sent_bits: tuple[int, ...] | None = None
    notes: tuple[str, ...] = ()
    _layout: Layout = field(compare=False)
    _placement: Placement = field(compare=False)
    _scheme: Scheme = field(compare=False)
    _plan: Plan | None = field(compare=False)

    @property
    def asked(self) -> int:
        """How many users were not idle."""
        return len(self.demand) - self.demand.count(None)

    @property
    def decoded(self) -> int:
        """How many users got their file, bit for bit."""
        return self.asked - len(self.failures)

    @property
    def channel_bits(self) -> int:
        """Everything sent: payload, headers and repair."""
        return self.bits + self.header_bits + self.repair_bits

    @property
    def rate(self) -> Fraction:
        """The payload in files of the library's mean length."""
        return self._layout.in_files(self.bits)

    @property
    def theory(self) -> Fraction | None:
        """The rate under ideal subfile lengths, where the scheme has a formula."""
        return closed_rate(self._scheme, self._placement, self.demand)

    @property
    def must_equal_theory(self) -> bool:
        """Whether the requested files divide so evenly that no bit may differ."""
        return divides_evenly(self._scheme, self._placement, self.demand)

    @cached_property
    def lower_bound_bits(self) -> int | None:
        """The fewest bits with which any scheme could serve this demand from these caches.

        It is None with links or antennas, where it does not hold.
        """
        if not self._layout.medium.is_one_link:
            return None
        return lower_bound(self._layout, self.demand)

    @cached_property
    def link_bits(self) -> dict[tuple[int | str, int], int]:
        """The payload that each user hears from each sender, who is "server" or a user's number."""
        plan = self._kept_plan
        users = range(self._layout.users)
        links = self._layout.medium.links or {
            k: frozenset(users) - {k} for k in {SERVER, *plan.senders.tolist()}
        }
        lengths = np.diff(plan.offsets[plan.first_xor])
        return {
            (node_of(sender), user): int(
                lengths @ (plan.is_heard_by(user) & (plan.senders == sender))
            )
            for sender in sorted(links)
            for user in sorted(links[sender])
        }

    @cached_property
    def leaked_bits(self) -> int | None:
        """What one who hears every message, and has no cache, learns of the files.

        It is None with antennas, where that depends on the listener's channel.
        """
        if self._layout.antennas == 1:
            return leaks.to_a_listener(self._kept_plan)
        return None

    @cached_property
    def leaked_to_users(self) -> tuple[int, ...]:
        """What each user learns, with its cache, of the files that it did not ask for."""
        return tuple(leaks.to_a_user(self._kept_plan, user) for user in range(self._layout.users))

    @property
    def _kept_plan(self) -> Plan:
        """A large plan is not kept, but made again."""
        return self._plan or self._scheme.fitted(self._placement).planned(self._layout, self.demand)

    @property
    def title(self) -> str:
        """The scheme, with the one that it chose."""
        if self.chosen:
            return f"{self.scheme} ({self.chosen})"
        return self.scheme

    def __repr__(self) -> str:
        if self.theory is None:
            theory = "no closed form"
        else:
            theory = f"closed form {short(self.theory)}"
        return (
            f"<Report: {printable(self.title)}, {counted(self.bits, 'bit')}, "
            f"rate {short(self.rate)}, {theory}, "
            f"{self.decoded} of {counted(self.asked, 'user')} decoded>"
        )


def closed_rate(scheme: Scheme, placement: Placement, demand: Demand) -> Fraction | None:
    """None without a formula, and where it would take too long."""
    try:
        bits = scheme.closed_form(placement, demand)
    except TooLargeError:
        return None
    if bits is None:
        return None
    return placement.files.in_files(bits)


def contradictions(
    scheme: Scheme,
    placement: Placement,
    demand: Demand,
    bits: int,
    theory: Fraction | None,
    bound: int | None,
) -> list[str]:
    """Each way in which a count contradicts its closed form or its lower bound."""
    found = []
    rate = placement.files.in_files(bits)
    if theory not in (None, rate) and divides_evenly(scheme, placement, demand):
        found.append(f"the rate is {rate}, but its closed form is {theory}")
    if bits < (bound or 0):
        found.append(f"{bits} bits is below the lower bound of {bound}")
    return found


def divides_evenly(scheme: Scheme, placement: Placement, demand: Demand) -> bool:
    unit = scheme.even_length(placement)
    lengths = {placement.files.length(file) for file in requesters(demand)}
    return all(
        length % unit == 0 and placement.of_caches.formulas_are_exact(length) for length in lengths
    )
