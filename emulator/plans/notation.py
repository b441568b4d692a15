"""Subfiles and messages as a textbook writes them: `A{2} ⊕ B{1} → users 1,2`.

Files are A, B, C… when there are at most 26, and W1, W2, W3… otherwise. Users count from 1.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from string import ascii_uppercase

from emulator.placement.layout import Layout, Piece
from emulator.plans.plan import Plan
from emulator.support.quantities import counted

MOST_ITEMS_IN_A_LINE = 40


def file_label(file: int, files: int) -> str:
    return ascii_uppercase[file] if files <= len(ascii_uppercase) else f"W{file + 1}"


def piece_label(layout: Layout, piece: Piece) -> str:
    label = f"{file_label(piece.file, layout.files)}{{{numbered(piece.holders)}}}"
    if piece.length == layout.lengths[piece.row]:
        return label
    return f"{label}[{piece.start}:{piece.start + piece.length}]"


def numbered(users: Iterable[int]) -> str:
    """Users as the command line counts them: `1,3`."""
    return ",".join(str(user + 1) for user in sorted(users))


def named_users(users: Iterable[int]) -> str:
    """`user 2`, `users 1,3` or `nobody`."""
    listed = numbered(users)
    return f"user{'s' if ',' in listed else ''} {listed}" if listed else "nobody"


def abridged(items: Iterable[str], total: int, most: int = MOST_ITEMS_IN_A_LINE) -> str:
    """The first few items with commas between, and how many more there are."""
    shown = ", ".join(islice(items, most))
    return shown if total <= most else f"{shown} and {total - most:,} more"


def message_lines(plan: Plan) -> Iterator[str]:
    """A line for each message, and then one for each XOR that users rebuild."""
    for message in range(plan.messages):
        xors = [_pieces(plan, x) for x in range(*plan.first_xor[message : message + 2])]
        users = {user for pieces in xors for user in _receivers(plan, pieces)}
        if plan.addressees is not None:
            users = {int(plan.addressees[message])}
        start, end = plan.message_span(message)
        sums = abridged((_sum_label(plan, pieces) for pieces in xors), len(xors))
        yield f"{sums} → {named_users(users)}  ({counted(end - start, 'bit')})"
    for implied in range(len(plan.xors) - plan.sent):
        pieces = _pieces(plan, plan.sent + implied)
        sources = plan.sources[plan.first_source[implied] : plan.first_source[implied + 1]]
        messages = plan.first_xor.searchsorted(sources, "right")
        yield (
            f"not sent: {_sum_label(plan, pieces)}, which {named_users(_receivers(plan, pieces))} "
            f"can rebuild from messages {abridged(map(str, sorted(messages)), len(messages))}"
        )


def _pieces(plan: Plan, xor: int) -> list[Piece]:
    pieces = slice(*plan.xors.first[xor : xor + 2])
    columns = (column[pieces].tolist() for column in plan.xors.columns)
    return [
        replace(plan.layout.piece(file, row), start=start, length=length)
        for file, row, start, length in zip(*columns, strict=True)
    ]


def _sum_label(plan: Plan, pieces: list[Piece]) -> str:
    return " ⊕ ".join(piece_label(plan.layout, piece) for piece in pieces)


def _receivers(plan: Plan, pieces: list[Piece]) -> list[int]:
    """The users who lack just one of the pieces, and want it."""
    return [
        user
        for user, file in enumerate(plan.demand)
        if [piece.file for piece in pieces if user not in piece.holders] == [file]
    ]
