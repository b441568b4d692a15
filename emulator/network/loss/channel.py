"""A channel that cuts the broadcast into packets, and loses some on the way to each user."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from emulator.bits.strings import Bits, assemble
from emulator.layout.links import SERVER
from emulator.network.broadcast import Broadcast
from emulator.network.channel import Channel, Traffic
from emulator.network.decoding.decoder import Decoder
from emulator.network.loss.repair import REPAIRS, Link
from emulator.network.user import User
from emulator.plans.description import describe, read_description
from emulator.plans.plan import Plan
from emulator.support.arrays import Flags, Ints, ints, runs
from emulator.support.errors import InputError, unknown
from emulator.support.options import Axis, Option, ResultColumn, as_text
from emulator.support.quantities import (
    Number,
    counted,
    plain,
    read_integer,
    several,
    share,
    size,
    spaced,
)
from emulator.theory.repair import expected_sends

MOST_LOSS = "0.99"
MTU_BYTES = range(16, 65_536)

DEFAULT_MTU = "1500B"
DEFAULT_REPAIR = "retransmit"


@dataclass(frozen=True, kw_only=True)
class LossSpec:
    """What a user says of lost packets. With no field set, the link is ideal."""

    loss: tuple[Fraction, ...] | None = None
    mtu: int | None = None
    repair: str | None = None


def _read_losses(loss: Any, what: str) -> tuple[Fraction, ...]:
    return tuple(share(figure, what) for figure in several(loss))


LOSS = Option(
    "loss",
    "P",
    "The chance of losing a packet: one figure, or one for each user.",
    _read_losses,
    axis=Axis(70, repeated=True),
    column=ResultColumn("Packet loss, P", "P", 20, titled=True),
)
MTU = Option(
    "mtu",
    "SIZE",
    "The size of a packet. Default: 1500B.",
    size,
    axis=Axis(60, size),
    column=ResultColumn("MTU (bits)", "MTU bits", 43),
)
REPAIR = Option(
    "repair",
    "NAME",
    "retransmit (default), fountain or none.",
    as_text,
    axis=Axis(65, None),
    column=ResultColumn("Repair", "repair", 31, text=True),
)
OPTIONS = (LOSS, MTU, REPAIR)


class LossyChannel(Channel):
    """A packet erasure channel, to give to a `Network` in place of its ideal link.

    The packets carry the plan's description, which every user needs, and then the payload.

    Args:
        loss: The chance that a user loses a packet: one figure, or one for each user.
        mtu: The size of a packet with its 4-byte header, rounded down to whole bytes.
        repair: `"retransmit"`, `"fountain"` or `"none"`.
        seed: With the number of the round, it fixes which packets are lost.

    >>> import emulator as em
    >>> library, placement = em.Library.random(2, "30kB"), em.Centralized(2, "1/2")
    >>> report = em.Network(library, placement, LossyChannel(loss="0.2")).deliver([0, 1])
    >>> report.decoded, report.bits, report.repair_bits > 0
    (2, 120000, True)
    """

    describes = True

    def __init__(
        self,
        loss: Number | Sequence[Number],
        mtu: Number = DEFAULT_MTU,
        repair: str = DEFAULT_REPAIR,
        seed: int = 0,
    ) -> None:
        super().__init__()
        figures = several(loss)
        self.losses = tuple(share(figure, "the loss") for figure in figures)
        if max(self.losses, default=1) > share(MOST_LOSS, "the loss"):
            raise InputError(f"the loss must be at most {MOST_LOSS}, or nothing would get through")
        self.mtu_bytes = size(mtu, "the MTU") // 8
        if self.mtu_bytes not in MTU_BYTES:
            raise InputError(
                f"the MTU {mtu} is {counted(self.mtu_bytes, 'byte')}; give from {MTU_BYTES[0]}B "
                f"to {MTU_BYTES[-1]}B, like 1500B (a bare size is in bits)"
            )
        if str(repair) not in REPAIRS:
            raise unknown("repair", str(repair), REPAIRS)
        self.repair = repair
        self.seed = read_integer(seed, "the seed")
        self._unit = REPAIRS[repair].data_bytes(self.mtu_bytes)

    @classmethod
    def of(cls, spec: LossSpec, seed: int) -> "LossyChannel | None":
        """The channel, if anything is said of it."""
        if spec == LossSpec():
            return None
        mtu = DEFAULT_MTU if spec.mtu is None else spec.mtu
        repair = DEFAULT_REPAIR if spec.repair is None else spec.repair
        return cls(0 if spec.loss is None else spec.loss, mtu, repair, seed)

    def to_json(self) -> dict[str, Any]:
        losses = [plain(loss) for loss in self.losses]
        return {LOSS.name: losses, MTU.name: 8 * self.mtu_bytes, REPAIR.name: self.repair}

    def columns(self) -> dict[str, Any]:
        """Its options, as the results show them."""
        one, *more = self.losses
        return self.to_json() | {LOSS.name: spaced(self.losses) if more else plain(one)}

    def __repr__(self) -> str:
        return f"<LossyChannel: {self}; {counted(self.bits, 'bit')} carried>"

    def __str__(self) -> str:
        return (
            f"packets of {self.mtu_bytes:,} bytes ({8 * self.mtu_bytes:,} bits), repair "
            f"{self.repair}, loss {','.join(f'{float(loss):g}' for loss in self.losses)}"
        )

    def check_users(self, users: int) -> None:
        if len(self.losses) not in (1, users):
            raise InputError(
                f"there are {len(self.losses)} loss figures for {counted(users, 'user')}; "
                "give one figure, or one for each user"
            )

    def connect(self, users: Sequence[User]) -> None:
        self.check_users(len(users))
        super().connect(users)

    def so_far(self, broadcast: Broadcast, user: int) -> None:
        """Nothing, since the packets go out only when all the messages are made."""

    def _carry(self, broadcast: Broadcast) -> Traffic:
        plan = broadcast.plan
        users = self._users
        losses = np.broadcast_to(np.array(self.losses, float), len(users))
        seed = np.random.SeedSequence(self.seed, spawn_key=(2, self.round))
        link = Link(losses, np.random.default_rng(seed))
        reads = [_runs_read(plan, user) for user in users]
        bursts = _bursts(plan)
        needs = []
        outcomes = []
        for burst in bursts:
            table = ints([[0, burst.start, burst.length]])
            data = burst.head + assemble(burst.length, [(broadcast.payload, table)]).bytes()
            needs.append(
                np.array([burst.packets_with(user_reads, self._unit) for user_reads in reads])
            )
            outcomes.append(REPAIRS[self.repair].deliver(data, self._unit, needs[-1], link))
        read = cache(lambda text: read_description(text, plan.layout))
        for number, user in enumerate(users):
            heard = (outcome.heard(number) for outcome in outcomes)
            user.received = self._reassemble(zip(bursts, heard, strict=True), read, broadcast)
        first_bits = 8 * sum(o.first_bytes for o in outcomes)
        needed = np.hstack(needs)
        resends = self.repair == "retransmit"
        return Traffic(
            payload_bits=plan.bits,
            header_bits=first_bits - plan.bits,
            repair_bits=8 * link.bytes_sent - first_bits,
            packets=needed.shape[1],
            sends=link.sends,
            expected_sends=_expected(needed, losses.tolist()) if resends else None,
        )

    def _reassemble(
        self,
        heard: Iterable[tuple["_Burst", tuple[memoryview, Ints]]],
        read: Callable[[bytes], Plan],
        sent: Broadcast,
    ) -> Broadcast | None:
        """The broadcast as one user has it, read from the bytes that reached that user."""
        holes = list(sent.holes)
        for burst, (data, lost) in heard:
            head = len(burst.head)
            if head:
                if len(lost) and lost[0] * self._unit < head:
                    return None
                plan = read(bytes(data[:head]))
                payload = Bits(plan.bits)
            table = ints([[burst.start, 0, burst.length]])
            Bits.from_bytes(data[head:], burst.length).xor_into(payload, table)
            starts = (burst.start + 8 * (lost * self._unit - head)).tolist()
            holes += ((at, min(at + 8 * self._unit, burst.start + burst.length)) for at in starts)
        return Broadcast(plan, payload, sorted(holes))


class _Burst(NamedTuple):
    """A span of the payload that one sender cuts into packets, after the bytes in `head`."""

    head: bytes
    start: int
    length: int

    def packets_with(self, read: tuple[Ints, Ints] | None, unit: int) -> Flags:
        """Marks the packets of `unit` bytes with the head or a run that is `read`."""
        head = 8 * len(self.head)
        packet_bits = 8 * unit
        packets = -(-(head + self.length) // packet_bits)
        if read is None:
            return np.zeros(packets, np.bool_)
        inside = (read[0] >= self.start) & (read[0] < self.start + self.length)
        starts = np.append(read[0][inside] - self.start + head, 0)
        lasts = starts + np.append(read[1][inside], head) - 1
        opened = np.bincount(starts // packet_bits, minlength=packets + 1)
        closed = np.bincount(lasts // packet_bits + 1, minlength=packets + 1)
        needed: Flags = (opened - closed).cumsum()[:-1] > 0
        return needed


def _bursts(plan: Plan) -> list[_Burst]:
    """No packet has bits of two senders. The server's first has the plan's description."""
    first = runs(np.append(SERVER, plan.senders))[1:] - 1
    spans = list(pairwise([0, *plan.offsets[plan.first_xor[first]].tolist()]))
    heads = [describe(plan), *[b""] * len(spans)]
    return [_Burst(head, low, high - low) for head, (low, high) in zip(heads, spans, strict=False)]


def _runs_read(plan: Plan, user: User) -> tuple[Ints, Ints] | None:
    if plan.demand[user.number] is None:
        return None
    return Decoder(plan, user.number, user.cache.index).payload_runs()


def _expected(needs: Flags, losses: list[float]) -> float:
    """The closed form for the number of sends, over the audiences that the packets have."""
    audiences, packets = np.unique(needs.T, axis=0, return_counts=True)
    alike: Counter[tuple[float, ...]] = Counter()
    for audience, count in zip(audiences, packets.tolist(), strict=True):
        alike[tuple(sorted(losses[user] for user in np.flatnonzero(audience)))] += count
    return sum(count * expected_sends(audience) for audience, count in alike.items())
