"""Writes out the equations of a general scheme, for the values of its letters.

A condition holds within its brackets, or for the whole equation if it is in none.
"""

import ast
import re
from collections.abc import Iterator, Sequence
from itertools import chain

from emulator.readers.codes.conditions import Solver, conditions_in
from emulator.readers.codes.expressions import Value, Values, letters_in, parsed, value_of
from emulator.readers.codes.roles import Equation
from emulator.readers.codes.sums import MOST_DEPTH
from emulator.readers.codes.tokens import SlipError, Token
from emulator.support.errors import InputError

MOST_TERMS = 2_000_000

_LETTER = re.compile(r"(?<![A-Za-z\\])[A-Za-z](?![A-Za-z])")


def follows_the_demand(equation: Equation) -> bool:
    """Whether it has a file like W_{d_k}, and so holds for any demand."""
    scripts = (script for token in equation.tokens for script in token.name[1:3] if script)
    return any("d_" in script for script in scripts)


class Families:
    """`parameters` are the letters that the text gives a whole number."""

    def __init__(self, parameters: Values) -> None:
        self._parameters = parameters
        self._solver = Solver()
        self._terms = 0

    def written_out(self, equation: Equation, demand: Values) -> list[Equation]:
        """One equation for each value of the letters in its head."""
        head = equation.head
        tokens = equation.tokens
        is_general = any(token.kind in ("clause", "sum") for token in tokens)
        if not (is_general or demand or _user_letter(head)):
            return [equation]
        try:
            return list(self._by_head(head, tokens, {**self._parameters, **demand}))
        except SlipError:
            raise
        except InputError as error:
            place = next((one for one in tokens if one.kind in ("clause", "sum")), head)
            raise place.slip(str(error)) from None

    def _by_head(self, head: Token, tokens: list[Token], given: Values) -> Iterator[Equation]:
        items, conditions = _items(tokens)
        user = _user_letter(head)
        if user and not any(user in letters_in(one.left) for one in conditions):
            conditions[:0] = self._range_of_users(user, head, tokens)
        of_head = dict[Token, list[Values]]()
        for values in self._solver.solutions(conditions, given):
            of_head.setdefault(self._head_at(head, values), []).append(values)
        for one_head, solutions in of_head.items():
            yield Equation(one_head, self._listed(items, solutions, head, 0))

    def _range_of_users(self, user: str, head: Token, tokens: list[Token]) -> list[ast.Compare]:
        """From a condition within brackets, or else all the K users."""
        for condition in conditions_in(one.text for one in tokens if one.kind == "clause"):
            is_range = isinstance(condition.ops[0], ast.In)
            if is_range and letters_in(condition) - self._parameters.keys() == {user}:
                return [condition]
        if "K" not in self._parameters:
            raise head.slip(f"which users is Z_{user} for? Add a range, like {user} ∈ [3]")
        return conditions_in([f"{user} ∈ [K]"])

    def _head_at(self, head: Token, values: Values) -> Token:
        def value(letter: re.Match[str]) -> str:
            if letter[0] not in values or letter[0] in self._parameters:
                return letter[0]
            return re.sub("[{}]", r"\\\g<0>", _spelled(values[letter[0]]))

        if head.kind == "sent":
            return head._replace(text=_LETTER.sub(value, head.text))
        return self._packet_at(head, values)

    def _listed(
        self, items: list[list[Token]], solutions: Sequence[Values], place: Token, depth: int
    ) -> list[Token]:
        """Each item once for each solution that makes it a different one."""
        listed = list[Token]()
        for item in items:
            written = (tuple(self._item_at(item, values, depth)) for values in solutions)
            for tokens in dict.fromkeys(written):
                listed += place._replace(kind="comma", text=","), *tokens
        return listed[1:]

    def _item_at(self, item: list[Token], values: Values, depth: int) -> list[Token]:
        if depth > MOST_DEPTH:
            raise item[0].slip(f"the brackets are nested over {MOST_DEPTH} deep")
        written = list[Token]()
        at = 0
        while at < len(item):
            token = item[at]
            end = at + 1
            if token.kind == "open":
                end = _end(item, at + 1, "close")
                inner, conditions = _items(item[at + 1 : end])
                solutions = list(self._solver.solutions(conditions, values))
                written += token, *self._listed(inner, solutions, token, depth + 1)
                written += item[end : end + 1]
                end += 1
            elif token.kind == "sum":
                end = _end(
                    item,
                    at + 2 if item[at + 1 :] and item[at + 1].kind == "minus" else at + 1,
                    "plus",
                    "minus",
                )
                written += self._sum_at(token, item[at + 1 : end], values, depth + 1)
            elif token.kind == "packet":
                written.append(self._packet_at(token, values))
            else:
                written.append(token)
            at = end
        return written

    def _sum_at(self, sign: Token, term: list[Token], values: Values, depth: int) -> list[Token]:
        if not term:
            raise sign.slip("this sum has no term")
        plus = sign._replace(kind="plus", text="+")
        solutions = self._solver.solutions(conditions_in([sign.text]), values)
        terms = [[plus, *self._item_at(term, one, depth)] for one in solutions]
        zero = sign._replace(kind="number", text="0", number=sign.number * 0)
        inside = list(chain(*terms))[1:] or [zero]
        return [
            sign._replace(kind="open", text="("),
            *inside,
            sign._replace(kind="close", text=")"),
        ]

    def _packet_at(self, token: Token, values: Values) -> Token:
        self._terms += 1
        if self._terms > MOST_TERMS:
            raise token.slip(f"the ranges make over {MOST_TERMS:,} terms, the limit")
        name = token.name
        low = name.low and self._script_at(name.low, values)
        high = name.high and self._script_at(name.high, values)
        if (low, high) == name[1:3]:
            return token
        name = name._replace(low=low, high=high)
        return token._replace(name=name, text=str(name))

    def _script_at(self, script: str, values: Values) -> str:
        parts = re.split(r"([,;])(?![^{(]*[})])", script)
        return "".join(self._index_at(part, values) for part in parts)

    def _index_at(self, index: str, values: Values) -> str:
        if index.isalpha() and all(letter in values for letter in index):
            return "".join(_spelled(values[letter]) for letter in index)
        varies = any(
            one in values and one not in self._parameters for one in _LETTER.findall(index)
        )
        if not varies and "d_" not in index:
            return index
        if re.fullmatch(r"\([^()]*\)", index):
            return f"({self._script_at(index[1:-1], values)})"
        return _spelled(value_of(parsed(index), values))


def _user_letter(head: Token) -> str | None:
    """The k of Z_k."""
    if head.kind == "cache" and not (head.name.low or "").isdecimal():
        return head.name.low
    return None


def _items(tokens: list[Token]) -> tuple[list[list[Token]], list[ast.Compare]]:
    """What stands between the commas, and the conditions, outside all brackets."""
    items = []
    clauses = []
    at = 0
    while at < len(tokens):
        end = _end(tokens, at, "comma", "clause")
        if end > at:
            items.append(tokens[at:end])
        if end < len(tokens) and tokens[end].kind == "clause":
            clauses.append(tokens[end].text)
        at = end + 1
    return items, conditions_in(clauses)


def _end(tokens: list[Token], start: int, *kinds: str) -> int:
    """The place of the next token of some kinds that is in no further bracket."""
    depth = 0
    for at in range(start, len(tokens)):
        kind = tokens[at].kind
        if kind in kinds and not depth:
            return at
        depth += (kind == "open") - (kind == "close")
    return len(tokens)


def _spelled(value: Value) -> str:
    if isinstance(value, int):
        return str(value)
    if not value:
        return "∅"
    return "{" + ",".join(map(str, sorted(value))) + "}"
