"""Sorts a code's equations into caches, messages, demands, files and sizes."""

import re
from bisect import insort
from collections.abc import Iterable, Sequence
from fractions import Fraction

from emulator.bits.field import Field
from emulator.readers.codes.demands import Sent, Words, with_demands, words_of
from emulator.readers.codes.listing import Name
from emulator.readers.codes.sums import Sum, sums_of
from emulator.readers.codes.tokens import Equation, Token
from emulator.support.errors import InputError
from emulator.support.quantities import read_integer

MOST_USERS = 1024
MOST_TERMS = 2_000_000


class Equations:
    """The equations by their kinds, with their sums worked out and their ranges written out."""

    def __init__(self, found: list[Equation], field: Field | None) -> None:
        self.field = field
        self.zeros = dict[str, None]()
        self._terms = 0
        self.caches: dict[int, list[Sum]] = {}
        self.sent: list[Sent] = []
        self.demands: list[tuple[Token, Words]] = []
        self.files: dict[Name, list[Sum]] = {}
        self.places = {
            t.name: t
            for equation in found[::-1]
            for t in equation.tokens[::-1]
            if t.kind == "packet"
        }
        """Where each name first stands."""
        self.sizes = {equation.head.text: equation for equation in found if _is_a_size(equation)}
        for equation in found:
            if not _is_a_size(equation):
                self._add(equation)
        if not self.caches:
            raise InputError("there is no cache, like Z1 = A1+B1; add one")
        self.first_user = min(1, *self.caches)
        last = max(self.caches)
        read_integer(last, "the number of users in the code", most=MOST_USERS)
        gaps = [user for user in range(self.first_user, last) if user not in self.caches]
        if gaps:
            raise InputError(f"there is a Z{last} but no Z{gaps[0]}; add it, even if it is empty")
        self._ungroup()

    def _add(self, equation: Equation) -> None:
        head = equation.head
        name = equation.head.name
        packets = [token.name for token in equation.tokens if token.kind == "packet"]
        is_a_file = packets and all(
            terms.letter == name.letter and any(terms[1:3]) for terms in packets
        )
        if head.kind == "letter" and not is_a_file:
            self._add_demand(equation)
            return
        sums = sums_of(equation.tokens, self.field, self.zeros)
        each = {name: sums}
        for place, clause in equation.ranges:
            values = self._values(place, clause)
            variable = clause["variable"]
            if variable in name[1:3]:
                each = {
                    _at(n, variable, v): self._written_out(s, variable, [v])
                    for n, s in each.items()
                    for v in values
                }
            else:
                each = {n: self._written_out(s, variable, values) for n, s in each.items()}
        for name, sums in each.items():
            if head.kind == "sent":
                self.sent.append(Sent(head, sums))
            elif head.kind == "letter":
                self.files[name] = sums
            elif not (user := name.low or "").isdecimal():
                raise head.slip(f"which users is Z_{user} for? Add a range, like {user} ∈ [3]")
            elif self.caches.setdefault(int(user), sums) is not sums:
                raise head.slip(f"Z{user} is given twice")

    def _add_demand(self, equation: Equation) -> None:
        """From `d = (1,2)`, or from `d_1 = 1` and `d_2 = 2` in turn."""
        head = equation.head
        if head.name.letter not in "dD":
            raise head.slip("start a cache with Z1 =, a delivery with X(A,B) =, or write: field 5")
        words = words_of(equation)
        user = head.name.low or ""
        if len(words) > 1 or not user.isdecimal():
            self.demands.append((head, words))
            return
        start, before = self.demands[-1] if self.demands else (head, ())
        if (
            (start.name.low or "").isdecimal()
            and int(start.name.low or 0) + len(before) == int(user)
            and before
        ):
            self.demands[-1] = start, before + words
        elif int(user) < 2:
            self.demands.append((head, words))
        else:
            raise head.slip("give the users' requests in order, or write d = (1,2,3)")

    def size(self, letter: str) -> int | None:
        """N or K, if a line gives it."""
        numbers: Iterable[Fraction]
        if letter in self.sizes:
            numbers = (t.number for t in self.sizes[letter].tokens if t.kind == "number")
        else:
            numbers = ()
        return next(map(int, numbers), None)

    def _values(self, place: Token, clause: re.Match[str]) -> Sequence[int]:
        if clause["each"]:
            return [int(word[:9]) for word in re.findall(r"\d+", clause["each"])]
        last: int | None
        if clause["last"].isdecimal():
            last = int(clause["last"])
        else:
            last = self.size(clause["last"])
        if last is None:
            raise place.slip(f"{clause['last']} is not given; add a line like {clause['last']} = 3")
        return range(int(clause["first"] or 1), min(last, MOST_TERMS) + 1)

    def _written_out(self, sums: list[Sum], variable: str, values: Sequence[int]) -> list[Sum]:
        """Each sum that has the variable, once for each of its values."""
        found = []
        for written_sum in sums:
            varies = any(_at(name, variable, 0) != name for name in written_sum.coefficients)
            for value in values if varies else values[:1]:
                terms = self._terms + len(written_sum.coefficients) + 1
                if terms > MOST_TERMS:
                    raise written_sum.start.slip(
                        f"the ranges make over {MOST_TERMS:,} terms, the limit"
                    )
                named = {
                    _at(name, variable, value): c for name, c in written_sum.coefficients.items()
                }
                if len(named) < len(written_sum.coefficients):
                    raise written_sum.start.slip(
                        f"at {variable} = {value} this names a packet twice"
                    )
                found.append(
                    written_sum._replace(
                        coefficients=named, text=f"{written_sum.text} ({variable} = {value})"
                    )
                )
                self._terms = terms
        return found

    def _ungroup(self) -> None:
        """`X(A,B) = (X_1, X_2)` is no message, but gives the demand of those that it lists."""
        for group in list(self.sent):
            listed = [name for terms in group.sums for name in terms.coefficients]
            if listed and all(name.letter in "XYxy" for name in listed) and self.sent[1:]:
                if len(listed) != len(group.sums):
                    raise group.head.slip("a message is a sum of packets, and not of messages")
                self.sent.remove(group)
                (with_demand,) = with_demands([group], [], len(self.caches), self.first_user)
                if with_demand.words:
                    insort(
                        self.demands,
                        (group.head, with_demand.words),
                        key=lambda demand: demand[0][2:4],
                    )


def _is_a_size(equation: Equation) -> bool:
    """Like N = 3, M = 1/2 or t = 1."""
    has_packets = any(token.kind == "packet" for token in equation.tokens)
    return (
        equation.head.kind == "letter" and equation.head.text in list("NKMRFt") and not has_packets
    )


def _at(name: Name, variable: str, value: int) -> Name:
    low, high = (s and re.sub(rf"\b{variable}\b", str(value), s) for s in name[1:3])
    return name._replace(low=low, high=high)
