"""Users' own schemes: functions that yield a list of pieces for each message."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from emulator.layout.layout import Layout
from emulator.layout.piece import Piece
from emulator.plans.demand import Demand, requesters
from emulator.plans.notation import piece_label
from emulator.plans.plan import SERVER, Plan, Xors
from emulator.support.arrays import group_starts, ints
from emulator.support.authors import Plugin, authors_code, where
from emulator.support.errors import InputError, TooLargeError
from emulator.support.quantities import read_integer

MOST_PIECES = 10_000_000


@dataclass(frozen=True)
class Message:
    """Pieces whose XOR the user `sender` makes from its own cache, and sends."""

    pieces: Iterable[Piece] | Piece
    sender: int


Author = Callable[[Layout, Demand], Iterable[Iterable[Piece] | Piece | Message]]


@dataclass(frozen=True)
class FromPlugin:
    plugin: Plugin

    def __call__(self, layout: Layout, demand: Demand) -> Plan:
        return plan_by(self.plugin.load(), layout, demand)


def plan_by(author: Author, layout: Layout, demand: Demand) -> Plan:
    """The plan with a message for each list of pieces that `author` yields."""
    columns: list[int] = []
    counts: list[int] = []
    senders: list[int] = []
    with authors_code():
        for sender, pieces in _messages(author, layout, demand):
            for piece in pieces:
                columns += piece.file, piece.row, piece.start, piece.length
            counts.append(len(pieces))
            senders.append(sender)
    xors = Xors(group_starts(ints(counts)), *(ints(columns[i::4]) for i in range(4)))
    plan = Plan.of(layout, demand, xors, _leftovers(layout, demand, xors))
    return replace(plan, senders=ints(senders + [SERVER] * (plan.messages - len(senders))))


def _messages(author: Author, layout: Layout, demand: Demand) -> Iterator[tuple[int, list[Piece]]]:
    """The sender and the pieces of each message that is not empty."""
    messages, work = author(layout, demand), 0
    if not isinstance(messages, Iterable):
        raise InputError(f"{where(author)} gave no messages; yield a list of pieces for each")
    for message in messages:
        sender = SERVER
        if isinstance(message, Message):
            what = f"{where(author, messages)} the sender"
            sender, message = (
                read_integer(message.sender, what, 0, layout.users - 1),
                message.pieces,
            )
        pieces = list(message) if isinstance(message, Iterable) else [message]
        for piece in pieces:
            if not isinstance(piece, Piece) or not layout.has(piece):
                raise InputError(
                    f"{where(author, messages)} yielded {piece!r:.80}; yield lists of pieces "
                    "from this layout's subfile() or packet()"
                )
            if piece and sender != SERVER and sender not in piece.holders:
                raise InputError(
                    f"{where(author, messages)} user {sender + 1} (sender={sender}) cannot send "
                    f"{piece_label(layout, piece)}, which it does not hold"
                )
        if (work := work + (len(pieces) or 1)) > MOST_PIECES:
            raise TooLargeError(
                f"{where(author, messages)} yielded over {MOST_PIECES:,} pieces; "
                "look for an endless loop, or try fewer users"
            )
        if any(pieces):
            yield sender, list(filter(None, pieces))


def _leftovers(layout: Layout, demand: Demand, xors: Xors) -> Xors:
    """The bits after a wanted file's last numbered packet, unless the scheme saw to them."""
    found = []
    for file in requesters(demand) if layout.numbered_packets else ():
        row, start, length = layout.packet_places(file)[-1]
        touched = (xors.file == file) & (xors.row == row) & (xors.start + xors.length > start)
        if length and not touched.any():
            found.append((file, row, start, length))
    return Xors(ints(range(len(found) + 1)), *map(ints, ints(found).reshape(-1, 4).T))
