"""Says why a user cannot decode."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, pairwise

import numpy as np

from emulator.layout.piece import Piece
from emulator.network.cache import NOT_HELD, CacheIndex
from emulator.network.decoding.decoder import Decoder
from emulator.network.decoding.solving import Solver
from emulator.plans.notation import listed_pieces, named_parts, named_users, piece_label
from emulator.plans.plan import Plan
from emulator.plans.xors import Xors
from emulator.support.arrays import Flags, Ints, owners
from emulator.support.quantities import counted

MOST_PIECES_LOOKED_AT = 50


def why_not(plan: Plan, user: int, index: CacheIndex, decoder: Decoder) -> str:
    """What is missing, and what stands in the way if any of it was sent."""
    reasons = []
    pieces = list(islice(one_by_one(plan, decoder.missing), MOST_PIECES_LOOKED_AT))
    for piece in pieces:
        obstacle = obstacle_to(piece, plan, user, index, decoder)
        if obstacle:
            reasons.append(f"{piece_label(plan.layout, piece) if pieces[1:] else 'it'} {obstacle}")
            break
    short = shortfall(plan, index, decoder)
    if short:
        reasons.append(f"it {short}")
    said = f"missing {listed_pieces(plan.layout, decoder.missing)}"
    if reasons:
        return f"{said}: {'; '.join(reasons)}"
    return said


def one_by_one(plan: Plan, pieces: Iterable[Piece]) -> Iterator[Piece]:
    """Cut into packets, and so that each part lies wholly in a message or wholly out of it."""
    xors = plan.xors
    layout = plan.layout
    for piece in pieces:
        sent = _overlap(xors, [piece])
        edges = {*xors.start[sent].tolist(), *(xors.start + xors.length)[sent].tolist()}
        if layout.coding.packets:
            edges |= {
                part.at - int(layout.offsets[piece.row]) for part in named_parts(layout, piece)
            }
        inner = sorted(at - piece.start for at in edges if 0 < at - piece.start < piece.length)
        yield from (piece[low:high] for low, high in pairwise([0, *inner, piece.length]))


def obstacle_to(piece: Piece, plan: Plan, user: int, index: CacheIndex, decoder: Decoder) -> str:
    """Why the first message that has a piece does not give it. It is empty if none arrived."""
    xors = plan.xors
    who = named_users(plan.layout, [user])
    has = _overlap(xors, [piece])[: plan.terms]
    xor_of = owners(xors.first)[: plan.terms]
    heard = xor_of[has & (xors.coefficients[: plan.terms] > 0) & decoder.usable[xor_of]]
    if len(heard):
        others = _undetermined(plan, xor := int(heard[0]), index, decoder.usable, piece)
        cancel = listed_pieces(plan.layout, others) if others else "the rest"
        name = plan.name_of(plan.messages_of(xor)[0])
        return f"is in message {name}, but {who} cannot cancel {cancel}"
    for xor in xor_of[has].tolist():
        message = plan.messages_of(xor)[0]
        if decoder.usable[xor]:
            return f"is in message {plan.name_of(message)}, but is nulled at {who}"
        if not plan.is_for(user)[message]:
            return f"is in message {plan.name_of(message)}, which {who} does not hear"
    return ""


def shortfall(plan: Plan, index: CacheIndex, decoder: Decoder) -> str:
    """How many equations are lacking, where one message does not tell the whole story."""
    assert decoder.solver is not None
    tied = [*decoder.missing, *decoder.solver.unknown]
    given = decoder.solver.given
    unknown = (index.offset[given.row] == NOT_HELD) & (given.coefficients > 0)
    of_sum = owners(given.first)
    is_mixed = np.bincount(of_sum[unknown], minlength=len(given)) > 1
    bearing = np.unique(
        of_sum[unknown & is_mixed[of_sum] & _overlap(given, tied[:MOST_PIECES_LOOKED_AT])]
    )
    only_messages = (bearing < len(given) - len(index.coded)).all()
    if only_messages and len(bearing) <= len(decoder.missing) and not index.coded:
        return ""
    lengths = decoder.solver.solution.shortfall
    layout = plan.layout
    packet = layout.splits[layout.split_of[decoder.file]].unit * bool(layout.coding.packets)
    short = counted(-(-int(lengths.sum()) // packet) if packet else len(lengths), "equation")
    if not len(bearing):
        return f"is {short} short, and has none with what is missing"
    return (
        f"is {short} short, and those that it has tie together {listed_pieces(plan.layout, tied)}"
    )


def _overlap(xors: Xors, pieces: Sequence[Piece]) -> Flags:
    found = np.zeros(len(xors.row), np.bool_)
    for piece in pieces:
        meets = (xors.start < piece.start + piece.length) & (piece.start < xors.start + xors.length)
        found |= (xors.file == piece.file) & (xors.row == piece.row) & meets
    return found


def _undetermined(
    plan: Plan, xor: int, index: CacheIndex, usable: Flags, but: Piece
) -> list[Piece]:
    """The pieces of an XOR that the user neither holds nor can work out."""
    lacked = [
        piece
        for piece in plan.xors.pieces(plan.layout, xor)
        if index.offset[piece.row] == NOT_HELD
        and not _overlap(Xors.of_pieces([piece]), [but]).any()
    ]
    heard: Ints = usable[: plan.sent].nonzero()[0]
    if lacked:
        return Solver(plan, heard, index, Xors.of_pieces(lacked)).unsolved
    return []
