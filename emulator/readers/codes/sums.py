"""The grammar of a cache or a delivery, which is a list of sums of packets.

list    = sum, with commas between
sum     = product, with signs between
product = factors side by side, or with · or / between
factor  = a number, a power of α, a packet, a fraction, or a list in brackets
"""

from itertools import pairwise
from typing import NamedTuple

from emulator.bits.field import GF2, Field
from emulator.readers.codes.listing import Name
from emulator.readers.codes.tokens import Token
from emulator.support.errors import InputError

MOST_DEPTH = 50
MOST_TOKENS_SHOWN = 60

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_FACTORS = ("number", "alpha", "packet", "fraction", "open")
_ONE = Name("")  # A number is a multiple of this.


class Sum(NamedTuple):
    coefficients: dict[Name, int]
    """Of every packet that it names, even where that is 0."""
    start: Token
    text: str = ""

    @property
    def is_number(self) -> bool:
        return self.coefficients.keys() == {_ONE}


def sums_of(tokens: list[Token], field: Field | None, notes: dict[str, None]) -> list[Sum]:
    """Without a `field` sums are XORs. `notes` gains each coefficient that the field makes 0."""
    kept = tokens[:1]
    kept += (token for before, token in pairwise(tokens) if not _is_one_comma(before, token))
    if not kept:
        return []
    end = kept[-1]._replace(kind="end", column=kept[-1].column + len(kept[-1].text))
    parser = _Parser([*kept, end], field, notes)
    sums = parser.listed(0)
    if parser.next.kind != "end":
        raise parser.next.slip(f"'{parser.next.text}' closes no bracket")
    for terms in sums:
        if terms.coefficients.get(_ONE):
            raise terms.start.slip(f"'{terms.text}' has a number that multiplies no packet")
        terms.coefficients.pop(_ONE, None)
    return sums


def _is_one_comma(one: Token, other: Token) -> bool:
    """As in `A1, and B1`."""
    return one.kind == other.kind == "comma" and one.text != other.text


class _Parser:
    def __init__(self, tokens: list[Token], field: Field | None, notes: dict[str, None]) -> None:
        self._tokens = tokens
        self._at = 0
        self._notes = notes
        self._field = field or GF2
        self._has_field = field is not None

    @property
    def next(self) -> Token:
        return self._tokens[self._at]

    def _take(self, *kinds: str) -> Token | None:
        token = self.next
        if token.kind not in kinds:
            return None
        self._at += 1
        return token

    def listed(self, depth: int) -> list[Sum]:
        sums = []
        while self.next.kind not in ("close", "end"):
            sums += self._sum(depth)
            if not self._take("comma") and self.next.kind not in ("close", "end"):
                raise self.next.slip(f"there is no + or comma before '{self.next.text}'")
        return sums

    def _sum(self, depth: int) -> list[Sum]:
        """One sum, or the several that a pair of brackets lists."""
        first = self._at
        total = dict[Name, int]()
        field = self._field
        while (sign := self._take("plus", "minus")) or self._at == first:
            is_negative = bool(sign and sign.kind == "minus") != bool(self._take("minus"))
            factor, inner = self._product(depth, field.minus_one if is_negative else 1)
            if len(inner) != 1:
                if total or is_negative or factor != 1 or self.next.kind in ("plus", "minus"):
                    raise self._tokens[first].slip("a list in brackets cannot be part of a sum")
                return inner
            for name, inner_coefficient in inner[0].coefficients.items():
                before = total.get(name, 0)
                total[name] = field.add(before, int(field.times[factor, inner_coefficient]))
                if before and not total[name]:
                    if name == _ONE:
                        said = "a sum of numbers"
                    else:
                        said = f"the coefficient of {name}"
                    self._notes[f"On line {self.next.line}, {said} comes to 0 in {field}."] = None
        tokens = self._tokens[first : self._at]
        return [Sum(total, tokens[0], "".join(map(_shown, tokens[:MOST_TOKENS_SHOWN])))]

    def _product(self, depth: int, factor: int) -> tuple[int, list[Sum]]:
        """Its numbers multiplied together, and its one other factor."""
        rest = None
        start = self.next
        divides = False
        while True:
            token = self.next
            inner = self._factor(depth, may_divide=not divides)
            if len(inner) == 1 and inner[0].is_number:
                number = inner[0].coefficients[_ONE]
                factor = int(
                    self._field.times[factor, self._inverse(number, token) if divides else number]
                )
            elif rest is None and not divides:
                rest = inner
            else:
                raise token.slip("a code is linear, so packets cannot multiply or divide")
            divides = bool(self._take("over"))
            if not (
                divides or self._take("times") or (rest is None and self.next.kind in _FACTORS)
            ):
                return factor, [Sum({_ONE: 1}, start)] if rest is None else rest

    def _factor(self, depth: int, may_divide: bool = True) -> list[Sum]:
        token = self._take(*_FACTORS)
        if not token:
            found = "the end" if self.next.kind == "end" else f"'{self.next.text}'"
            raise self.next.slip(f"a packet like A1 should stand here, and not {found}")
        if depth > MOST_DEPTH:
            raise token.slip(f"the brackets are nested over {MOST_DEPTH} deep")
        if token.kind == "packet":
            return [Sum({token.name: 1}, token)]
        if token.kind == "open":
            inner = self.listed(depth + 1)
            closing = self._take("close")
            if not closing or closing.text[-1] != _CLOSING[token.text[-1]]:
                raise token.slip(f"this '{token.text}' is never closed")
            return inner
        if token.kind == "fraction":
            top = self._factor(depth + 1)
            bottom = self._factor(depth + 1)
            if len(top) != 1 or len(bottom) != 1 or not bottom[0].is_number:
                raise token.slip("write a fraction as a sum over a number")
            times = self._field.times[self._inverse(bottom[0].coefficients[_ONE], token)]
            return [Sum({name: int(times[c]) for name, c in top[0].coefficients.items()}, token)]
        if token.kind == "alpha":
            number = self._alpha(token)
        else:
            number = self._number(token, may_divide)
        return [Sum({_ONE: number}, token)]

    def _number(self, token: Token, may_divide: bool) -> int:
        number = token.number
        over, bottom, *_ = self._tokens[self._at : self._at + 2] * 2
        if may_divide and (over.kind, bottom.kind) == ("over", "number") and bottom.number:
            number = number / bottom.number
            self._at = self._at + 2
        if not self._has_field and number not in (0, 1):
            raise token.slip("coefficients need a field; start the file with a line like: field 5")
        try:
            element = self._field.element(number)
        except InputError as error:
            raise token.slip(str(error)) from None
        if number and not element:
            self._notes[f"On line {token.line}, {number} is 0 in {self._field}."] = None
        return element

    def _alpha(self, token: Token) -> int:
        if self._field.size == 2 or not self._field.adds_by_xor:
            raise token.slip("α is the primitive element of GF(2^m); name one, like: field 4")
        return self._field.powers[int(token.number) % (self._field.size - 1)]

    def _inverse(self, element: int, token: Token) -> int:
        if not element:
            raise token.slip(f"this divides by 0 in {self._field}; use another field")
        return int(self._field.inverse[element])


def _shown(token: Token) -> str:
    if token.kind == "packet":
        if token.text.isalnum():
            return token.text
        return str(token.name)
    return {r"\oplus": "⊕", r"\{": "", r"\}": ""}.get(token.text, token.text)
