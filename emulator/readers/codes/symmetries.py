"""Reads and writes the lines that state a code's symmetries, as cycles.

    symmetry users (1 2 3), packets (1 2 3)(4 6 5)
    symmetry files (A B), packets (A1 B2)(A2 B1)

A packet's label stands for that packet of every file. A packet that is not named keeps its label.
"""

import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from emulator.readers.codes.listing import Listing, Symmetry
from emulator.readers.codes.orbits import expanded
from emulator.readers.codes.tokens import SlipError
from emulator.support.errors import InputError
from emulator.support.quantities import counted

T = TypeVar("T", bound=Hashable)

_GAP = r"(?:[\s,;:&}]|\\\\|\\q?quad|\\text\{)*"  # In LaTeX, a statement may take several lines.
_CYCLE = r"\(([^()\n=]*)\)"
_PART = re.compile(rf"(users|files|packets)((?:{_GAP}{_CYCLE})+)")
_STATEMENT = re.compile(
    rf"^[ \t&]*(?:\\text\{{)?(?P<stated>[Ss]ymmetry(?:{_GAP}{_PART.pattern})+)", re.MULTILINE
)


class Stated(NamedTuple):
    line: int
    cycles: Mapping[str, list[list[str]]]
    """Of the `users`, the `files` and the `packets`."""

    def slip(self, cause: str) -> InputError:
        return SlipError(f"line {self.line}, column 1: {cause}")


def take_symmetries(text: str) -> tuple[str, list[Stated]]:
    """The text with blanks in place of its statements, and those."""
    found = []

    def blanked(statement: re.Match[str]) -> str:
        cycles: dict[str, list[list[str]]] = {"users": [], "files": [], "packets": []}
        for part in _PART.finditer(statement["stated"]):
            listed = re.findall(_CYCLE, part[2])
            cycles[part[1]] += (re.split(r",?\s+", cycle.strip()) for cycle in listed)
        found.append(Stated(text.count("\n", 0, statement.start()) + 1, cycles))
        words = rf"{_CYCLE}|[Ss]ymmetry|users|files|packets|[,;:]"
        return re.sub(words, lambda match: " " * len(match[0]), statement[0])

    return _STATEMENT.sub(blanked, text), found


def users_in(statements: Sequence[Stated]) -> set[int]:
    """The numbers of those that some symmetry moves."""
    words = (word for one in statements for cycle in one.cycles["users"] for word in cycle)
    return {int(word) for word in words if re.fullmatch("[0-9]{1,6}", word)}


def with_symmetries(listing: Listing, statements: Sequence[Stated], implied: set[int]) -> Listing:
    """`implied` has the numbers of the users whose caches are not written."""
    if not statements:
        return listing
    if listing.naming.keys:
        raise statements[0].slip("a code with keys cannot state a symmetry; write it all out")
    symmetries = [_symmetry(one, listing) for one in statements]
    first = listing.naming.first_user
    written = [user for user in range(len(listing.caches)) if user + first not in implied]
    whole = expanded(replace(listing, symmetries=symmetries), written)
    for user in sorted(implied):
        if not whole.caches[user - first] and all(listing.caches[one] for one in written):
            raise statements[0].slip(f"no symmetry leads from a written cache to Z{user}; add it")
    note = (
        f"Its symmetries gave {counted(len(implied), 'more cache')}, and the messages for "
        f"{counted(len(whole.deliveries) - len(listing.deliveries), 'more demand')}."
    )
    return replace(whole, notes=[note, *listing.notes])


def _symmetry(stated: Stated, listing: Listing) -> Symmetry:
    naming = listing.naming
    user_names = {str(naming.first_user + user): user for user in range(len(listing.caches))}
    users = _moves(stated, "users", user_names)
    files = _moves(stated, "files", {name: file for file, name in enumerate(naming.asked)})
    new_files = tuple(files.get(file, file) for file in range(listing.files))
    return Symmetry(
        tuple(users.get(user, user) for user in user_names.values()),
        new_files,
        _new_packets(stated, listing, new_files),
    )


def _new_packets(
    stated: Stated, listing: Listing, new_files: Sequence[int]
) -> tuple[tuple[int, ...], ...]:
    labels = {label: packet for packet, label in enumerate(listing.labels)}
    packets = range(listing.packets)
    if all(word in labels for cycle in stated.cycles["packets"] for word in cycle):
        alike = _moves(stated, "packets", labels)
        return (tuple(alike.get(packet, packet) for packet in packets),) * listing.files
    places = {_name(listing, file, p): (file, p) for file in range(listing.files) for p in packets}
    moves = _moves(stated, "packets", places)
    table = []
    for file, new_file in enumerate(new_files):
        moved = [moves.get((file, packet), (new_file, packet)) for packet in packets]
        if sorted(moved) != [(new_file, packet) for packet in packets]:
            old, new = (listing.naming.files[one] for one in (file, new_file))
            raise stated.slip(f"the packets of {old} must become those of {new}, each once")
        table.append(tuple(packet for _, packet in moved))
    return tuple(table)


def _moves(stated: Stated, part: str, known: Mapping[str, T]) -> dict[T, T]:
    moves = {}
    for cycle in stated.cycles[part]:
        for word in cycle:
            if word not in known:
                raise stated.slip(
                    f"'{word:.40}' is none of the code's {part}; name them like "
                    f"{next(iter(known))}, with spaces between"
                )
        for word, following in zip(cycle, cycle[1:] + cycle[:1], strict=True):
            if known[word] in moves:
                raise stated.slip(f"{word} stands twice among the {part} of one symmetry")
            moves[known[word]] = known[following]
    return moves


def _name(listing: Listing, file: int, packet: int) -> str:
    return str(listing.naming.of(file, packet))


def statement_of(symmetry: Symmetry, listing: Listing) -> list[str]:
    """Its words and its cycles, which a line may break between."""
    naming = listing.naming
    users = [str(naming.first_user + user) for user in range(len(symmetry.users))]
    labels = listing.labels or [str(packet + 1) for packet in range(listing.packets)]
    if len(set(symmetry.packets)) == 1:
        packets = _by_name(labels, symmetry.packets[0])
    else:
        places = ((file, p) for file in range(listing.files) for p in range(listing.packets))
        packets = {
            _name(listing, *one): _name(listing, *symmetry.of_packet(*one)) for one in places
        }
    parts = {
        "users": _by_name(users, symmetry.users),
        "files": _by_name(naming.asked, symmetry.files),
        "packets": packets,
    }
    words = []
    for part, moves in parts.items():
        cycles = list(_cycles(moves))
        words += [part, *cycles] if cycles else []
    return ["symmetry", *words] if words else []


def _by_name(names: Sequence[str], new: Sequence[int]) -> dict[str, str]:
    return {name: names[number] for name, number in zip(names, new, strict=True)}


def _cycles(moves: Mapping[str, str]) -> Iterator[str]:
    waiting = dict(moves)
    while waiting:
        cycle = [next(iter(waiting))]
        while (following := waiting.pop(cycle[-1])) != cycle[0]:
            cycle.append(following)
        if len(cycle) > 1:
            yield f"({' '.join(cycle)})"
