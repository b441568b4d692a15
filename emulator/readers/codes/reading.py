"""Reads a code file: a worked example of a linear scheme, as a paper prints it.

field 5
Z1 = A1+B1, A2+2B2
X(A,B) = B1, A2-B2
"""

import re
from collections import Counter
from dataclasses import replace
from string import ascii_uppercase

from emulator.bits.field import GF2, Field
from emulator.readers.codes.demands import Sent, Words, with_demands
from emulator.readers.codes.equations import MOST_USERS, Equations
from emulator.readers.codes.families import MOST_TERMS
from emulator.readers.codes.listing import KEY, Asked, Combination, Listing, Name
from emulator.readers.codes.markup import Plain
from emulator.readers.codes.names import Files, PacketNames
from emulator.readers.codes.phrases import Phrases
from emulator.readers.codes.roles import Roles
from emulator.readers.codes.skipped import Skipped
from emulator.readers.codes.sums import Sum
from emulator.readers.codes.symmetries import take_symmetries, users_in, with_symmetries
from emulator.readers.codes.tokens import Scanner, Token
from emulator.support.arguments import argument
from emulator.support.errors import InputError
from emulator.support.quantities import counted, read_integer
from emulator.support.text import abridged

MOST_CHARACTERS = 2_000_000
MOST_NOTES_ON_THE_FIELD = 4


def parse_code(text: str, field: Field | None = None, demand: str | None = None) -> Listing:
    """Raises `InputError` with the line and the column of a slip.

    A `field` replaces the text's own, and a `demand` is for messages that have none.

    >>> code = parse_code("Z1 = A_1 ⊕ B_1\\nZ2 = A_2 ⊕ B_2\\nX(A,B) = B_1, A_2")
    >>> code.labels, code.caches[0], code.deliveries
    (['1', '2'], [{(0, 0): 1, (1, 0): 1}], {(0, 1): [{(1, 0): 1}, {(0, 1): 1}]})
    """
    read_integer(len(text), "the number of characters in the code", most=MOST_CHARACTERS)
    rest, symmetries = take_symmetries(text)
    plain = Plain(rest)
    scanner = Scanner(plain)
    skipped = Skipped(plain)
    roles = Roles(Phrases(scanner.tokens), skipped)
    found = Equations(roles.equations, field or scanner.field, users_in(symmetries))
    listing = with_symmetries(_Reading(found, demand).listing(), symmetries, found.implied)
    notes = [*listing.notes, *skipped.notes(found.places)]
    return replace(listing, text=text, notes=notes, skipped=skipped.stretches())


class _Reading:
    """Turns the equations' names into numbers."""

    def __init__(self, found: Equations, demand: str | None) -> None:
        self._found = found
        self._users = len(found.caches)
        self._notes = list[str]()
        self._caches = [found.caches[user] for user in sorted(found.caches)]
        self._sent = with_demands(found.sent, found.demands, self._users, found.first_user)
        self._declared = [terms for sums in found.files.values() for terms in sums]
        self._every = [
            terms for sums in (*self._caches, *(s.sums for s in self._sent)) for terms in sums
        ]
        names: dict[Name, Token] = {}
        for terms in (*self._declared, *self._every):
            for name in terms.coefficients:
                names.setdefault(name, found.places.get(name, terms.start))
        self._words = {word for equation in self._sent for word in equation.words or ()}
        self._files = Files(names, self._caches, list(found.files), self._words)
        named = [file for file, _ in self._files.splits.values()]
        self._first_file = self._first(max(named, default=0) + 1)
        self._asked = [
            None if equation.words is None else self._numbers(equation.head, equation.words)
            for equation in self._sent
        ]
        last = max(
            (file or 0 for of_equation in self._asked for file in of_equation or ()), default=0
        )
        self._files.check_gaps(last)
        self._count = 1 + max([last, *named])
        for letter, count, noun in (("N", self._count, "file"), ("K", self._users, "cache")):
            if found.size(letter) not in (None, count):
                raise found.sizes[letter][0].slip(
                    f"the code has {counted(count, noun)}, not this many"
                )
        self._packets = PacketNames(self._files, self._count)
        self._demand = demand

    def _first(self, files: int) -> int:
        """The number by which demands name the first file."""
        numbers = {int(word) for word in self._words if word.isdecimal()}
        if self._files.is_numbered:
            return self._files.first
        if self._found.first_user == 0 and numbers and 0 < min(numbers) <= max(numbers) < files:
            raise self._sent[0].head.slip(
                "the users count from 0, so in a demand 1 could be file A or file B; use letters"
            )
        if numbers:
            return min(1, *numbers)
        return 1

    def _numbers(self, head: Token, words: Words) -> Asked:
        if len(words) != self._users:
            raise head.slip(
                f"this demand is for {counted(len(words), 'user')}, but the code has "
                f"{counted(self._users, 'cache')}"
            )
        asked = tuple(
            int(w) - self._first_file
            if w.isdecimal()
            else ascii_uppercase.index(w.upper())
            if w.isalpha()
            else None
            for w in words
        )
        most = MOST_USERS if self._files.is_numbered else len(ascii_uppercase)
        for word, file in zip(words, asked, strict=True):
            if file is not None and not 0 <= file < most:
                raise head.slip(f"there is no file {word}; they count from {self._first_file}")
        return asked

    def listing(self) -> Listing:
        deliveries = self._deliveries()
        packets = self._packets
        found = self._found
        cached = [entry for cache in self._caches for entry in cache]
        if self._must_fail(deliveries):
            packets.join_orders(
                n for terms in (*cached, *self._declared) for n in terms.coefficients
            )
        naming = packets.naming(found.first_user)
        if packets.are_own:
            self._notes.append(f"Each file has its own {counted(len(naming.packets[0]), 'label')}.")
        if self._assumed is not None:
            self._notes.append(
                f"The messages name no demand, so they were taken to be for "
                f"{naming.demand(self._assumed)}; a line like d = (1,2,3), or "
                f"{argument('demand')}, gives another."
            )
        for head, words in found.demands:
            if head.is_prose and head.name.low and deliveries:
                self._notes.append(
                    f"The words on line {head.line} were taken for the demand {','.join(words)}."
                )
        bare = [str(one.head.line) for one in self._sent if one.head.is_prose]
        if bare:
            lines = abridged(bare, len(bare), 4)
            self._notes.append(f"Sums with no label were taken for messages, from line {lines}.")
        names = [one.name for one in self._sent if one.name and one.name[1:]]
        names = list(dict.fromkeys(names))
        if names:
            self._notes.append(
                f"Taken for messages, not demands: {abridged(names, len(names), 4)}."
            )
        caches = [self._combinations(cache) for cache in self._caches]
        listed = {
            d: [(s, self._combinations(s.sums)) for s in equations_of_demand]
            for d, equations_of_demand in deliveries.items()
        }
        return Listing(
            found.field or GF2,
            naming,
            caches,
            {
                d: [c for _, combinations_sent in parts for c in combinations_sent]
                for d, parts in listed.items()
            },
            packets.labels[0],
            {d: _message_names(parts) for d, parts in listed.items()},
            [*self._files.notes, *packets.notes, *self._notes, *self._lone(), *self._field_notes()],
        )

    def _deliveries(self) -> dict[Asked, list[Sent]]:
        deliveries: dict[Asked, dict[str | None, Sent]] = {}
        self._assumed: Asked | None = None
        for equation, asked in zip(self._sent, self._asked, strict=True):
            if not asked and self._demand:
                asked = self._given(equation.head, self._demand)
            elif not asked:
                asked = self._assumed = tuple(user % self._count for user in range(self._users))
            before = deliveries.setdefault(asked, {})
            if before and (equation.name is None or None in before):
                raise equation.head.slip("this demand has a delivery already")
            if before.setdefault(equation.name, equation) is not equation:
                raise equation.head.slip(f"{equation.name} is given twice for one demand")
        for head, words in self._found.demands:
            if head.is_prose and not deliveries:
                continue
            if self._numbers(head, words) not in deliveries:
                raise head.slip("this demand has no messages; add them, like X = A2+B1")
        return {demand: list(of_demand.values()) for demand, of_demand in deliveries.items()}

    def _given(self, head: Token, demand: str) -> Asked:
        words = tuple(word.strip() for word in demand.split(","))
        if not all(re.fullmatch(r"[A-Za-z]|\d{1,6}|-", word) for word in words):
            raise InputError(
                f"'{demand}' is no demand for its messages; write it like 1,2,3 or A,B,C"
            )
        return self._numbers(head, words)

    def _must_fail(self, deliveries: dict[Asked, list[Sent]]) -> bool:
        """Whether some user wants a packet that neither its cache nor any message names."""

        def named(sums: list[Sum]) -> set[tuple[int, int]]:
            return {packet for combination in self._combinations(sums) for packet in combination}

        held = list(map(named, self._caches))
        packets = range(len(self._packets.labels[0]))
        for demand, sent in deliveries.items():
            heard = named([terms for equation in sent for terms in equation.sums])
            for known, file in zip(held, demand, strict=True):
                if file is not None and not all(
                    (file, p) in known or (file, p) in heard for p in packets
                ):
                    return True
        return False

    def _combinations(self, sums: list[Sum]) -> list[Combination]:
        """One for each sum, or one for each packet where a sum is of whole files."""
        found = list[Combination]()
        packets = self._packets
        field = self._found.field or GF2
        count = len(packets.labels[0])
        for terms in sums:
            whole = [name for name in terms.coefficients if packets.is_whole(name)]
            if whole and len(whole) < len(terms.coefficients) and count > 1:
                raise terms.start.slip(
                    f"this sum has the whole file {whole[0]} beside packets; name its packet"
                )
            if whole and len(found) + count > MOST_TERMS:
                raise terms.start.slip(f"the whole files make over {MOST_TERMS:,} terms, the limit")
            for packet in range(count if whole else 1):
                total: Combination = {}
                for name, coefficient in terms.coefficients.items():
                    place = packets.of(name, packet)
                    total[place] = field.add(total.get(place, 0), coefficient)
                found.append({place: c for place, c in total.items() if c})
        return found

    def _lone(self) -> list[str]:
        """A label that only one term has, where the others have several, may be a slip."""
        names = [
            n for terms in self._every for n in terms.coefficients if not self._packets.is_whole(n)
        ]
        uses = Counter(packet for file, packet in map(self._packets.of, names) if file != KEY)
        once = [self._packets.labels[0][packet] for packet, count in uses.items() if count == 1]
        if not once or uses.total() <= 3 * len(uses) or self._packets.are_own:
            return []
        return [f"Only one term names the packet {abridged(once, len(once), 5)}; is that a slip?"]

    def _field_notes(self) -> list[str]:
        """What the field makes 0, and the sums that it makes one symbol."""
        notes = list(self._found.zeros)
        field = self._found.field or GF2
        for sums in (*self._caches, *(equation.sums for equation in self._sent)):
            seen: dict[object, Sum] = {}
            for written_sum in sums:
                terms = sorted(self._combinations([written_sum])[0].items())
                if not terms:
                    notes.append(
                        f"On line {written_sum.start.line}, {written_sum.text} is zero, and so "
                        f"tells nothing."
                    )
                    continue
                scaled = field.times[field.inverse[terms[0][1]]]
                first = seen.setdefault(
                    tuple((place, scaled[c]) for place, c in terms), written_sum
                )
                if first is not written_sum and first.text == written_sum.text:
                    notes.append(
                        f"On line {written_sum.start.line}, {written_sum.text} is written twice."
                    )
                elif first is not written_sum:
                    notes.append(f"{first.text} and {written_sum.text} are one symbol in {field}.")
        return notes[:MOST_NOTES_ON_THE_FIELD]


def _message_names(parts: list[tuple[Sent, list[Combination]]]) -> list[str]:
    """Its author's name where a message has one to itself, and otherwise its number."""
    names: list[str] = []
    for sent, messages in parts:
        is_named = sent.name and sent.name[1:] and len(messages) == 1
        names += (
            [sent.name or ""]
            if is_named
            else [str(len(names) + n + 1) for n in range(len(messages))]
        )
    return names
