"""What crosses the channel: a plan, and the payload that it describes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from bitarray import bitarray

from emulator.bits.strings import Bits, Source, assemble
from emulator.network.messages import Messages
from emulator.network.sender import Holdings
from emulator.plans.plan import Plan
from emulator.support.arrays import Flags, Ints, groups, ints
from emulator.support.quantities import counted, read_integer


@dataclass(frozen=True, repr=False)
class Broadcast:
    """A sequence of messages. `broadcast[i]` is a copy of message i's bits."""

    plan: Plan
    payload: Source
    holes: Sequence[tuple[int, int]] = field(default=(), repr=False)
    """The spans of the payload that never arrived, in order."""

    def __len__(self) -> int:
        return self.plan.messages

    def __getitem__(self, message: int) -> bitarray:
        start, end = self.plan.message_span(range(len(self))[message])
        table = ints([[0, start, end - start]])
        return assemble(end - start, [(self.payload, table)]).to_bitarray()

    def __repr__(self) -> str:
        return f"<Broadcast: {counted(len(self), 'message')}, {counted(self.plan.bits, 'bit')}>"

    def __str__(self) -> str:
        return "\n".join(Messages(self.plan).lines())

    @property
    def bits(self) -> Bits:
        """The payload, when it is in memory."""
        assert isinstance(self.payload, Bits)
        return self.payload

    def flipped(self, message: int, bit: int = 0) -> "Broadcast":
        """A copy with one bit of one message inverted."""
        start, end = self._span(message)
        at = start + read_integer(bit, "the bit", 0, end - start - 1)
        payload = self.bits.copy()
        payload.invert(at, at + 1)
        return replace(self, payload=payload)

    def without(self, message: int) -> "Broadcast":
        """A copy from which one message is gone."""
        return self.with_holes([self._span(message)])

    def with_holes(self, spans: Sequence[tuple[int, int]]) -> "Broadcast":
        """A copy from which these spans of the payload are erased."""
        payload = self.bits.copy()
        view = payload.view()
        for start, end in spans:
            view[start:end] = 0
        return Broadcast(self.plan, payload, sorted([*self.holes, *spans]))

    def intact(self, starts: Ints, lengths: Ints) -> Flags:
        """Whether all of each of these runs of the payload arrived."""
        holes = ints([*self.holes, (2**62, 2**62)])
        next_hole = np.maximum.accumulate(holes[:, 1]).searchsorted(starts, "right")
        arrived: Flags = holes[next_hole, 0] >= starts + lengths
        return arrived

    def _span(self, message: int) -> tuple[int, int]:
        return self.plan.message_span(read_integer(message, "the message", 0, len(self) - 1))


def sent_by(plan: Plan, holdings: Mapping[int, Holdings]) -> Broadcast:
    """The broadcast of a plan in which users send. Each encodes from its own holdings."""
    steps = (
        step
        for sender, xors in groups(plan.senders.repeat(np.diff(plan.first_xor)))
        for step in holdings[sender].encoding_steps(
            plan.xors.take(xors), plan.offsets[xors], len(xors)
        )
    )
    return Broadcast(plan, assemble(plan.bits, steps))
