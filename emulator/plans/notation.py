"""Subfiles and messages as a textbook writes them: `A{2} ⊕ B{1} → users 1,2`.

Files are A, B, C… when there are at most 26, and W1, W2, W3… otherwise. Users, caches and packets
count from 1. A subfile goes by the caches that hold it, and a numbered packet is A1, or W1.1. A
code keeps its author's names and numbers.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from string import ascii_uppercase
from typing import NamedTuple

from emulator.layout import subsets
from emulator.layout.labels import label_text
from emulator.layout.layout import Layout
from emulator.layout.piece import Piece
from emulator.plans.coded_caches import held_xors
from emulator.plans.plan import Plan
from emulator.plans.xors import Xors
from emulator.readers.codes.listing import KEY
from emulator.support.quantities import counted, short
from emulator.support.text import abridged

MOST_TERMS = 24  # In one sum.
MOST_LISTED_PIECES = 8

Term = tuple[int, Piece]
"""A coefficient and its piece."""


class NamedPart(NamedTuple):
    """The part of a piece that goes by one name. `at` is its place in the file's split form."""

    label: str
    at: int
    length: int
    bits: str
    """Like `[0:8]`, if it is only a slice of what has that name."""


def file_label(layout: Layout, file: int) -> str:
    if file == layout.files:
        return "Key"
    if layout.names.naming:
        return str(layout.names.naming.files[file])
    if layout.files <= len(ascii_uppercase):
        return ascii_uppercase[file]
    return f"W{file + 1}"


def title(layout: Layout) -> str:
    """`3 users, 3 files, centralized placement, M = 1`."""
    placement = layout.placement
    size = f"M = {short(placement.cache_fraction * layout.files)}"
    if len(set(placement.cache_shares())) > 1:
        size = "unequal caches"
    counts = f"{counted(layout.users, 'user')}, {counted(layout.files, 'file')}"
    return f"{counts}, {placement.name} placement, {size}"


def how_pieces_are_named(layout: Layout) -> str:
    if not layout.coding.packets:
        holders = "caches" if layout.topology else "users"
        return f"A{{1,3}} is the part of file A that exactly {holders} 1 and 3 hold."
    if layout.names.labels:
        return "Packets go by their labels."
    return "A1 is the first packet of file A."


def file_legend(layout: Layout) -> str:
    """`A = a.txt, B = b.txt`."""
    name = layout.file_sizes.name
    pairs = (f"{file_label(layout, file)} = {name(file)}" for file in range(layout.files))
    return abridged(pairs, layout.files)


def named_parts(layout: Layout, piece: Piece) -> Iterator[NamedPart]:
    """A piece may span several packets, or the subfiles of several sets of caches."""
    end = piece.start + piece.length
    for start, length, name in sorted(_names_in_row(layout, piece)):
        low = max(start, piece.start)
        high = min(start + length, end)
        if low < high:
            bits = "" if high - low == length else f"[{low - start}:{high - start}]"
            yield NamedPart(name, int(layout.offsets[piece.row]) + low, high - low, bits)


def _names_in_row(layout: Layout, piece: Piece) -> Iterator[tuple[int, int, str]]:
    letter = file_label(layout, piece.file)
    if layout.coding.packets:
        rows, starts, lengths = layout.packet_places(piece.file).T
        meets = (starts < piece.start + piece.length) & (starts + lengths > piece.start)
        for number in ((rows == piece.row) & meets).nonzero()[0].tolist():
            is_left_over = number == len(rows) - 1
            if is_left_over:
                name = f"{letter}{{}}"
            else:
                name = _packet_name(layout, piece.file, number)
            yield int(starts[number]), int(lengths[number]), name
    elif layout.topology:
        parts = layout.of_caches
        rows, starts = layout.cache_row_places
        of_file = parts.rows(piece.file)
        for part in of_file.start + (rows[of_file] == piece.row).nonzero()[0]:
            caches = numbered(layout, subsets.members(parts.holders[part]))
            yield int(starts[part]), int(parts.lengths[part]), f"{letter}{{{caches}}}"
    else:
        yield 0, int(layout.lengths[piece.row]), f"{letter}{{{numbered(layout, piece.holders)}}}"


def _packet_name(layout: Layout, file: int, number: int) -> str:
    is_key = file == layout.files
    if layout.names.naming:
        return str(layout.names.naming.of(KEY if is_key else file, number))
    dot = "." if layout.files > len(ascii_uppercase) and not is_key else ""
    if layout.names.labels and not is_key:
        label = layout.names.labels[number]
    else:
        label = number + 1
    return file_label(layout, file) + dot + label_text(label)


def piece_label(layout: Layout, piece: Piece) -> str:
    """Parts that lie end to end are joined by `·`."""
    labels = [part.label + part.bits for part in named_parts(layout, piece)]
    return "·".join(labels if len(labels) <= 6 else [*labels[:2], "…", labels[-1]])


def listed_pieces(layout: Layout, pieces: Iterable[Piece]) -> str:
    """`A1, A2, B{1,2}`, each once. Numbered packets that lie end to end are named apart."""
    labels: dict[str, None] = {}
    for piece in (pieces := list(pieces))[:1000]:
        parts = (part.label + part.bits for part in named_parts(layout, piece))
        labels |= dict.fromkeys(parts if layout.coding.packets else [piece_label(layout, piece)])
    return abridged(labels, len(labels) + len(pieces[1000:]), MOST_LISTED_PIECES)


def sum_label(layout: Layout, terms: Sequence[Term], most: int = MOST_TERMS) -> str:
    """`A{2} ⊕ B{1}`, or in a larger field `A3 + 2·A5`."""
    return scaled_sum(layout, [(c, piece_label(layout, p)) for c, p in terms[: most + 1]], most)


def names_in(layout: Layout, terms: Sequence[Term]) -> list[str]:
    """The names of the cache entries that a piece or a sum is a part of, with no slices."""
    names = [[part.label for part in named_parts(layout, piece)] for _, piece in terms]
    if len(terms) == 1:
        return names[0]
    whole = [(factor, "·".join(labels)) for (factor, _), labels in zip(terms, names, strict=True)]
    return [scaled_sum(layout, whole, MOST_TERMS)]


def xor_label(layout: Layout, xors: Xors, xor: int) -> str:
    return sum_label(layout, xors.terms(layout, xor, MOST_TERMS + 1))


def scaled_sum(layout: Layout, terms: Sequence[tuple[int, str]], most: int) -> str:
    shown = [label if factor == 1 else f"{factor}·{label}" for factor, label in terms[:most]]
    return (" ⊕ " if layout.field.size == 2 else " + ").join(shown + ["…"] * (len(terms) > most))


def numbered(layout: Layout, users: Iterable[int]) -> str:
    """Users as output counts them: `1,3`."""
    return ",".join(str(user + layout.names.first_user) for user in sorted(users))


def named_users(layout: Layout, users: Collection[int]) -> str:
    """`user 2`, `users 1,3` or `nobody`."""
    if users:
        return f"user{'s' if len(users) > 1 else ''} {numbered(layout, users)}"
    return "nobody"


def few_users(layout: Layout, users: Collection[int]) -> str:
    """`users 1,3`, or only their number if they are more than eight."""
    if len(users) <= 8:
        return named_users(layout, users)
    return counted(len(users), "user")


def named_messages(plan: Plan, messages: list[int]) -> str:
    return abridged(map(plan.name_of, messages), len(messages))


def cache_name(layout: Layout, cache: int) -> tuple[str, str]:
    """`user 2`, or `cache 2` with `users 3,4` where the caches are not the users' own."""
    topology = layout.topology
    if topology is None:
        return named_users(layout, [cache]), ""
    return f"cache {numbered(layout, [cache])}", few_users(layout, topology.users_at[cache])


def cache_entries(layout: Layout, cache: int, files: Iterable[int]) -> Iterator[list[Term]]:
    """What a cache holds of these files as it is, one piece at a time, and then its XORs."""
    parts = layout.of_caches
    for file in files:
        rows = parts.rows(file)
        for part in rows.start + subsets.contain(parts.holders[rows], cache).nonzero()[0]:
            row, start = (
                (int(at[part]) for at in layout.cache_row_places) if layout.topology else (part, 0)
            )
            yield [(1, layout.piece(file, row)[start : start + int(parts.lengths[part])])]
    coded = held_xors(layout, [cache])
    yield from (coded.terms(layout, xor, MOST_TERMS + 1) for xor in range(len(coded)))
