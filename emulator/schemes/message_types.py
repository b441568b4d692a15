"""What a user's own scheme may yield, beside a plain sum of pieces."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from emulator.layout.piece import Piece

Sum = Piece | Iterable[Piece] | Mapping[Piece, int | Fraction]
"""A piece, some pieces to add up, or a dict from pieces to their coefficients."""


@dataclass(frozen=True)
class Message:
    """A sum of `pieces` with a sender and hearers of its own, for a scheme to yield.

    A user makes a message from its cache and from the earlier messages that it heard.

    Args:
        pieces: A piece, some pieces to add up, or a dict from pieces to their coefficients.
        sender: A user's number, or None for the server.
        to: The users who hear it, or None for all whom the sender reaches.

    >>> import emulator as em
    >>> def swap(layout, demand):
    ...     for k in range(2):
    ...         yield Message(layout.subfile(demand[1 - k], {k}), sender=k)
    >>> network = em.Network(em.Library.random(2, 8), em.Centralized(2, "1/2"))
    >>> network.deliver([0, 1], swap).sent_bits
    (4, 4)
    """

    pieces: Sum
    sender: int | str | None = None
    to: Iterable[int] | None = None


@dataclass(frozen=True)
class Beam:
    """A sum of `pieces` that L antennas send so that the users `nulled` do not hear it.

    It goes in a `Slot`.

    Args:
        pieces: A piece, some pieces to add up, or a dict from pieces to their coefficients.
        nulled: Up to L − 1 users. All others hear it.

    >>> import emulator as em
    >>> layout = em.Network(em.Library.random(2, 8), em.Centralized(2, 0), antennas=2).layout
    >>> Beam(layout.subfile(0, set()), nulled=[1]).nulled
    [1]
    """

    pieces: Sum
    nulled: Iterable[int] = ()


@dataclass(frozen=True)
class Slot:
    """Some `beams` that a server with several antennas sends at once, for a scheme to yield.

    Each user hears one sum of those that are not nulled at it. A slot counts as one message.

    Args:
        beams: The beams that go out together.

    >>> import emulator as em
    >>> def apart(layout, demand):
    ...     yield Slot([Beam(layout.subfile(demand[k], set()), nulled=[1 - k]) for k in range(2)])
    >>> network = em.Network(em.Library.random(2, 8), em.Centralized(2, 0), antennas=2)
    >>> network.deliver([0, 1], apart)
    <Report: apart, 8 bits, rate 1, no closed form, 2 of 2 users decoded>
    """

    beams: Iterable[Beam]
