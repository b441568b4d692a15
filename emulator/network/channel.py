"""The broadcast channel. What it counts is the measured figure."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from emulator.bits.strings import Bits
from emulator.network.broadcast import Broadcast
from emulator.network.user import User
from emulator.plans.plan import Plan
from emulator.support.errors import expect
from emulator.support.quantities import counted


@dataclass(frozen=True)
class Traffic:
    """What one broadcast put on the channel."""

    payload_bits: int
    header_bits: int = 0
    repair_bits: int = 0
    packets: int | None = None
    sends: int | None = None
    expected_sends: float | None = None

    @property
    def bits(self) -> int:
        return self.payload_bits + self.header_bits + self.repair_bits


class Channel:
    """An ideal link: every user hears every bit, and is told the plan free of charge.

    Attributes:
        bits: All that it has carried.
        tamper: Set it to a function from a broadcast to a damaged one, and users get that instead.

    >>> import emulator as em
    >>> network = em.Network(em.Library.random(2, 8), em.Centralized(2, "1/2"))
    >>> _ = network.deliver([0, 1])
    >>> network.channel
    <Channel: ideal, 4 bits carried>
    """

    describes = False
    """Whether it carries the list of messages too."""

    def __init__(self) -> None:
        self.bits = 0
        self.tamper: Callable[[Broadcast], Broadcast] | None = None
        self.round = 0
        """The number of the next broadcast."""
        self.last_plan: Plan | None = None
        self._users: Sequence[User] = ()

    def __repr__(self) -> str:
        return f"<Channel: ideal, {counted(self.bits, 'bit')} carried>"

    def connect(self, users: Sequence[User]) -> None:
        self._users = users

    def clear(self) -> None:
        """Makes the users forget the last broadcast, which frees its memory for the next."""
        self.last_plan = None
        for user in self._users:
            user.received = None

    def send(self, broadcast: Broadcast) -> Traffic:
        """Gives a broadcast to every user, and counts it."""
        expect(broadcast, Broadcast, "the broadcast", "what encode() gave")
        traffic = self._carry(self.tamper(broadcast) if self.tamper else broadcast)
        self.bits += traffic.bits
        self.round += 1
        self.last_plan = broadcast.plan
        return traffic

    def so_far(self, broadcast: Broadcast, user: int) -> Broadcast | None:
        """What a relay has heard of a broadcast that is still being made."""
        return (self.tamper(broadcast) if self.tamper else broadcast).heard_by(user)

    def send_rounds(self, payloads: Bits, rounds: int) -> Bits:
        """Carries the payloads of many rounds end to end, and gives what the users hear."""
        self.bits += payloads.length
        self.round += rounds
        return payloads

    def _carry(self, broadcast: Broadcast) -> Traffic:
        for user in self._users:
            user.received = broadcast.heard_by(user.number)
        return Traffic(broadcast.bits.length)
