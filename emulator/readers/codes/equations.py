"""Sorts a code's equations into caches, messages, demands, files and sizes."""

from bisect import insort
from collections.abc import Iterator
from itertools import product
from string import ascii_uppercase

from emulator.bits.field import Field
from emulator.readers.codes.demands import Sent, Words, message_name, with_demands, words_of
from emulator.readers.codes.families import Families, follows_the_demand
from emulator.readers.codes.listing import Name
from emulator.readers.codes.roles import Equation
from emulator.readers.codes.sums import Sum, sums_of
from emulator.readers.codes.tokens import Token
from emulator.support.errors import InputError
from emulator.support.quantities import read_integer

MOST_USERS = 1024
MOST_DEMANDS = 20_000  # That a general scheme is written out for.


class Equations:
    """The equations by their kinds, with their sums worked out and their ranges written out."""

    def __init__(self, found: list[Equation], field: Field | None, moved: set[int]) -> None:
        """`moved` has the users that a symmetry names, whose caches need not be written."""
        self.field = field
        self.zeros = dict[str, None]()
        self.caches: dict[int, list[Sum]] = {}
        self.sent: list[Sent] = []
        self.demands: list[tuple[Token, Words]] = []
        self.files: dict[Name, list[Sum]] = {}
        self.places: dict[Name, Token] = {}
        """Where each name first stands."""
        self.sizes: dict[str, tuple[Token, int]] = {}
        """The letters that are given a whole number, such as N and K."""
        self._take_sizes([equation for equation in found if equation.head.kind == "parameter"])
        self._families = Families({letter: size for letter, (_, size) in self.sizes.items()})
        general = []
        for equation in found:
            if equation.head.kind == "demand":
                self._add_demand(equation)
            elif equation.head.kind == "sent" and follows_the_demand(equation):
                general.append(equation)
            elif equation.head.kind != "parameter":
                self._add(equation)
        self.implied = moved - self.caches.keys() if self.caches else set()
        self.caches |= {user: [] for user in self.implied}
        self._check_users()
        self.first_user = min(1, *self.caches)
        self._drop_remarks_on_demands()
        for words in self._demands_of(general):
            self._add_for_demand(general, words)
        self._ungroup()

    def _take_sizes(self, equations: list[Equation]) -> None:
        """In `N = K = 2` and in `t = KM/N = 2`, the last number counts."""
        waiting = list[Token]()
        for equation in equations:
            waiting.append(equation.head)
            tokens = equation.tokens
            if not tokens:
                continue
            is_plain = len(tokens) == 1 or tokens[-2].text == "="
            if is_plain and tokens[-1].kind == "number" and tokens[-1].number.denominator == 1:
                self.sizes |= {head.text: (head, int(tokens[-1].number)) for head in waiting}
            waiting = []

    def _check_users(self) -> None:
        if not self.caches:
            raise InputError("there is no cache, like Z1 = A1+B1; add one")
        last = max(self.caches)
        read_integer(last, "the number of users in the code", most=MOST_USERS)
        gaps = [user for user in range(min(1, *self.caches), last) if user not in self.caches]
        if gaps:
            raise InputError(f"there is a Z{last} but no Z{gaps[0]}; add it, even if it is empty")

    def _sums(self, equation: Equation) -> list[Sum]:
        for token in equation.tokens:
            if token.kind == "packet":
                self.places.setdefault(token.name, token)
        return sums_of(equation.tokens, self.field, self.zeros)

    def _add(self, general: Equation) -> None:
        for equation in self._families.written_out(general, {}):
            head = equation.head
            sums = self._sums(equation)
            if head.kind == "sent":
                self.sent.append(Sent(head, sums))
            elif head.kind == "file":
                self.files[head.name] = sums
            elif self.caches.setdefault(int(head.name.low or 0), sums) is not sums:
                raise head.slip(f"Z{head.name.low} is given twice")

    def _add_demand(self, equation: Equation) -> None:
        """From `d = (1,2)`, or from `d_1 = 1` and `d_2 = 2` in turn."""
        head = equation.head
        if any(token.is_part_of_a_file and token.name.letter == "d" for token in equation.tokens):
            return  # It is d = (d_1, …, d_K).
        words = words_of(equation)
        user = head.name.low or ""
        if len(words) > 1 or not user.isdecimal():
            self.demands.append((head, words))
            return
        start, before = self.demands[-1] if self.demands else (head, ())
        first = start.name.low or ""
        if before and first.isdecimal() and int(first) + len(before) == int(user):
            self.demands[-1] = start, before + words
        elif int(user) < 2 or head.is_prose:
            self.demands.append((head, words))
        else:
            raise head.slip("give the users' requests in order, or write d = (1,2,3)")

    def _drop_remarks_on_demands(self) -> None:
        """A sentence that says what only some of the users want is no demand."""
        self.demands = [
            (head, words)
            for head, words in self.demands
            if not (head.is_prose and head.name.low and len(words) < len(self.caches))
        ]

    def _demands_of(self, general: list[Equation]) -> Iterator[Words]:
        """Those that the text names, or else all."""
        if not general:
            return
        head = general[0].head
        if self.demands:
            yield from dict.fromkeys(words for _, words in self.demands)
            return
        if "N" not in self.sizes:
            raise head.slip("these messages are for every demand; add a line like N = 3")
        _, files = self.sizes["N"]
        if min(files, MOST_DEMANDS + 1) ** len(self.caches) > MOST_DEMANDS:
            raise head.slip(
                f"there are over {MOST_DEMANDS:,} demands, the limit; name some, like d = (1,2,3)"
            )
        first = int(not any((name.low or "").startswith("0,") for name in self.places))
        yield from product(map(str, range(first, first + files)), repeat=len(self.caches))

    def _add_for_demand(self, general: list[Equation], words: Words) -> None:
        demand = {}
        for user, word in enumerate(words, self.first_user):
            if word.isalnum():
                is_number = word.isdecimal()
                demand[f"d_{user}"] = (
                    int(word) if is_number else ascii_uppercase.index(word.upper()) + 1
                )
        for family in general:
            for equation in self._families.written_out(family, demand):
                head = equation.head
                self.sent.append(Sent(head, self._sums(equation), words, message_name(head)))

    def size(self, letter: str) -> int | None:
        """N or K, if a line gives it."""
        if letter not in self.sizes:
            return None
        return self.sizes[letter][1]

    def _ungroup(self) -> None:
        """`X(A,B) = (X_1, X_2)` is no message, but gives the demand of those that it lists."""
        files = {name.letter for name in self.places if name.letter.isalpha()}
        cached = {
            n.letter for sums in self.caches.values() for one in sums for n in one.coefficients
        }
        of_messages = {sent.head.name.letter for sent in self.sent} | {*"XYxy"}
        if {"U", "V", "W"} <= files:  # The files' letters run on to X.
            return
        for group in list(self.sent):
            listed = [name for terms in group.sums for name in terms.coefficients]
            letters = {name.letter for name in listed}
            if listed and letters <= of_messages - cached and self.sent[1:]:
                if group.head.name.letter not in "XY":
                    continue
                if len(listed) != len(group.sums):
                    raise group.head.slip("a message is a sum of packets, and not of messages")
                self.sent.remove(group)
                (with_demand,) = with_demands([group], [], len(self.caches), self.first_user)
                if with_demand.words:
                    demand = group.head, with_demand.words
                    insort(self.demands, demand, key=lambda one: one[0][2:4])
