"""What crosses the channel: a plan, and the payload that it describes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from bitarray import bitarray

from emulator.bits.scaled import step_in
from emulator.bits.strings import Bits, Source, assemble
from emulator.network.messages import Messages
from emulator.plans import beams
from emulator.plans.plan import Plan
from emulator.support.arrays import Flags, Ints, ints
from emulator.support.quantities import counted, read_integer


@dataclass(frozen=True, repr=False)
class Broadcast:
    """A sequence of messages. `broadcast[i]` is a copy of message i's bits.

    >>> import emulator as em
    >>> network = em.Network(em.Library.random(2, 8), em.Centralized(2, "1/2"))
    >>> print(network.encode(network.server.plan([0, 1])))
    A{2} ⊕ B{1} → users 1,2  (4 bits)
    """

    plan: Plan
    payload: Source
    holes: Sequence[tuple[int, int]] = field(default=(), repr=False)
    """The spans of the payload that never arrived, in order."""
    more_streams: Sequence[Bits] = field(default=(), repr=False)
    """What each antenna after the first sends. The payload is the first one's."""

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
        return replace(self, payload=payload, holes=sorted([*self.holes, *spans]))

    def heard_by(self, user: int) -> "Broadcast":
        """What reaches one user. On one shared link that is all of it."""
        heard = self
        if self.more_streams:
            heard = heard._through_antennas(user)
        if self.plan.hearers is not None:
            heard = heard._along_links(user)
        return heard

    def _through_antennas(self, user: int) -> "Broadcast":
        """The user's own sum of the streams."""
        plan = self.plan
        streams = self.payload, *self.more_streams
        steps = []
        for stream, gain in zip(streams, beams.gains(user, plan.layout.antennas), strict=True):
            steps.append(step_in(beams.FIELD, stream, ints([[0, 0, plan.bits, gain]])))
        return Broadcast(plan.seen_by(user), assemble(plan.bits, steps), self.holes)

    def _along_links(self, user: int) -> "Broadcast":
        """Without the messages that do not reach the user."""
        unheard = np.flatnonzero(~self.plan.is_heard_by(user)).tolist()
        return self.with_holes([self.plan.message_span(message) for message in unheard])

    def intact(self, starts: Ints, lengths: Ints) -> Flags:
        """Whether all of each of these runs of the payload arrived."""
        holes = ints([*self.holes, (2**62, 2**62)])
        next_hole = np.maximum.accumulate(holes[:, 1]).searchsorted(starts, "right")
        arrived: Flags = holes[next_hole, 0] >= starts + lengths
        return arrived

    def _span(self, message: int) -> tuple[int, int]:
        return self.plan.message_span(read_integer(message, "the message", 0, len(self) - 1))
