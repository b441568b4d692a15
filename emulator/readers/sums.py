"""Reads lists of sums of packets as papers print them: `A_1 ⊕ B_{1,2}, 2(A2 - B1)/3`."""

import re
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from emulator.support.errors import InputError

MOST_DEPTH = 50

_TOKENS = re.compile(
    r"""
      (?P<blank>[ \t$&~]+ | \\(?:left|right|[bB]igg?[lr]?|q?quad|nonumber|notag)(?![a-zA-Z])\.?
        | \\[,;:! ] | \\[][] | \.(?=[ \t$&\\]*$)
        | \\(?:begin|end|label|tag)\{[^{}]*\}(?:\{[lcr|]+\})?)
    | (?P<line>\\\\)
    | (?P<fraction>\\[dt]?frac\s*(?:\{\s*(?P<top>-?[0-9]{1,18})\s*\}|(?P<digit>[0-9]))
        \s*\{?\s*(?P<bottom>[0-9]{1,18})\s*\}?)
    | (?P<number>[0-9]{1,18})(?![0-9]|\.[0-9])
    | (?P<packet>(?P<letter>Key|[A-Z])(?![a-z])
        (?:\s*_\s*(?P<short>[0-9]+|[a-z]|\\emptyset|\\varnothing|∅)
        | (?:\s*_\s*)?\{(?P<long>(?:[^{}]|\{[^{}]*\})*)\}
        | (?P<digits>[0-9]+))?)
    | (?P<plus>[+⊕⨁]|\\oplus(?![a-zA-Z]))
    | (?P<minus>[-−–‐⊖]|\\ominus(?![a-zA-Z]))
    | (?P<times>[*·×⋅∗]|\\(?:cdot|times)(?![a-zA-Z]))
    | (?P<over>[/\u2044])
    | (?P<open>[(\[{]|\\\{)
    | (?P<close>[)\]}]|\\\})
    | (?P<comma>[,;])
    """,
    re.VERBOSE,
)
_CLOSING = {"(": ")", "[": "]", "{": "}"}


class Token(NamedTuple):
    kind: str
    text: str
    line: int
    column: int
    number: Fraction = Fraction(1)
    letter: str = ""
    label: str | None = None
    """Of a packet. A letter alone has None, and stands for the whole file."""

    def slip(self, cause: str) -> InputError:
        return InputError(f"line {self.line}, column {self.column}: {cause}")


Packet = tuple[str, str | None]
"""A file's letter and a packet's label."""


class Sum(NamedTuple):
    coefficients: dict[Packet, list[tuple[Fraction, ...]]]
    """Each time that a packet stands in the sum, the numbers that it is multiplied by."""
    start: Token


def tokens_of(text: str, line: int, at: int) -> Iterator[Token]:
    """Those of one line, from index `at` on."""
    while at < len(text):
        if not (match := _TOKENS.match(text, at)):
            word = re.match(r"\\?[A-Za-z]+|[0-9.]+|.", text[at:])
            raise Token("", "", line, at + 1).slip(
                f"cannot read '{word[0][:20] if word else ''}'; write packets like A1 or "
                f"A_{{1,2}}, with + or ⊕ between, and coefficients like 2 or 1/2"
            )
        kind = next(
            name for name in ("fraction", "packet", match.lastgroup) if name and match[name]
        )
        token, at = Token(kind, match[0], line, at + 1), match.end()
        if kind == "fraction" and not int(match["bottom"]):
            raise token.slip("this divides by 0")
        if kind == "fraction":
            yield token._replace(
                kind="number",
                number=Fraction(int(match["top"] or match["digit"]), int(match["bottom"])),
            )
        elif kind == "number":
            yield token._replace(number=Fraction(match[0]))
        elif kind == "packet":
            label = next(
                (match[n] for n in ("short", "long", "digits") if match[n] is not None), None
            )
            tidy = label and re.sub(r"\\emptyset|\\varnothing|∅|\\[,; ]|\\?[{}]|[()\s]", "", label)
            yield token._replace(letter=match["letter"], label=tidy)
        elif kind != "blank":
            yield token


def sums_of(tokens: list[Token]) -> list[Sum]:
    """A line break parts two sums, unless it follows or precedes a sign."""
    goes_on, kept = ("plus", "minus", "times", "over", "comma", "line"), list[Token]()
    for token, after in zip(tokens, [*tokens[1:], None], strict=True) if tokens else ():
        if token.kind != "line":
            kept.append(token)
        elif (
            kept
            and kept[-1].kind not in (*goes_on, "open")
            and after
            and after.kind not in (*goes_on, "close")
        ):
            kept.append(token._replace(kind="comma"))
    if not kept:
        return []
    parser = _Parser(
        [*kept, kept[-1]._replace(kind="end", column=kept[-1].column + len(kept[-1].text))]
    )
    sums = parser.listed(0)
    if parser.next.kind != "end":
        raise parser.next.slip(f"'{parser.next.text}' closes no bracket")
    return sums


class _Parser:
    def __init__(self, tokens: list[Token]) -> None:
        self._tokens, self._at = tokens, 0

    @property
    def next(self) -> Token:
        return self._tokens[self._at]

    def _take(self, *kinds: str) -> Token | None:
        if (token := self.next).kind not in kinds:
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
        total, terms = Sum(defaultdict(list), self.next), 0
        while (sign := self._take("plus", "minus")) or not terms:
            factors, inner = self._term(depth)
            factors += [Fraction(-1)] * bool(sign and sign.kind == "minus")
            if len(inner) != 1:
                if terms or factors or self.next.kind in ("plus", "minus"):
                    raise total.start.slip("a list in brackets cannot be part of a sum")
                return inner
            for packet, products in inner[0].coefficients.items():
                total.coefficients[packet] += ((*factors, *product) for product in products)
            terms += 1
        return [total]

    def _term(self, depth: int) -> tuple[list[Fraction], list[Sum]]:
        factors = [Fraction(-1)] if self._take("minus") else []
        while (number := self._number()) is not None:
            factors.append(number)
            self._take("times")
        if token := self._take("packet"):
            inner = [Sum({(token.letter, token.label): [()]}, token)]
        elif token := self._take("open"):
            if depth > MOST_DEPTH:
                raise token.slip("the brackets are nested too deeply")
            inner, closing = self.listed(depth + 1), self._take("close")
            if not closing or closing.text[-1] != _CLOSING[token.text[-1]]:
                raise token.slip(f"this '{token.text}' is never closed")
        else:
            found = "the end" if self.next.kind == "end" else f"'{self.next.text}'"
            raise self.next.slip(f"a packet like A1 should stand here, and not {found}")
        if self._take("over"):
            factors.append(1 / self._divisor())
        return factors, inner

    def _number(self) -> Fraction | None:
        """Like 2, 1/2 or (-1/2)."""
        start, bracket = self._at, self._take("open")
        sign = -1 if bracket and self._take("minus") else 1
        if top := self._take("number"):
            number = sign * top.number / (self._divisor() if self._take("over") else 1)
            if not bracket or self._take("close"):
                return number
        self._at = start
        return None

    def _divisor(self) -> Fraction:
        if not (token := self._take("number")) or not token.number:
            raise (token or self.next).slip("a number other than 0 should follow the /")
        return token.number
