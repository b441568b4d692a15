"""Works out the arithmetic of numbers and sets in a scheme's indices and conditions.

A formula is spelled as Python, so that Python's parser finds its structure. Nothing is executed.
"""

import ast
import operator
import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from emulator.support.errors import InputError

MOST_MEMBERS = 1_000_000

Value = int | frozenset[int]
Values = Mapping[str, Value]
"""Of the letters. The file that user 2 asks for is `d_2`."""

_SPELLINGS = [
    (r"\\binom *\{(.*?)\} *\{(.*?)\}", r"choose(\1, \2)"),
    (r"d_\{([^{}]*)\}|d_(\w)", r"d(\1\2)"),
    (r"\\(?=[{}])|\\[,; ]", ""),
    (r"\{ *(\w+) *,[^{}]*… *,? *([^{},]+)\}", r"[\1, \2]"),
    (r"^ *(\w) *= *(\d+) *,[^{}]*… *,? *([^{},]+)", r"\1 ∈ [\2, \3]"),
    (r"^ *(\w) *= *(\d+(?: *, *\d+)+)", r"\1 ∈ {\2}"),
    (r"\[([^\[\]()]*)[,:]([^\[\]()]*)\)", r"[\1, \2 - 1]"),
    (r"\|([^|]*)\|", r"size(\1)"),
    (r"(?<=\d)(?=[A-Za-z(])", "*"),
    (r"\\[bp]?mod", "%"),
    ("∅", "empty()"),
]
_SIGNS = str.maketrans(
    {"∈": " in ", "∉": " not in ", "⊆": " is ", "∋": " is not ", "∖": "-", "−": "-", "∪": "|"}
    | {"∩": "&", "=": "==", "≠": "!=", "≤": "<=", "≥": ">=", ":": ","}
)
_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Mod: operator.mod,
    ast.BitOr: operator.or_,
    ast.BitAnd: operator.and_,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.In: lambda member, members: member in members,
    ast.NotIn: lambda member, members: member not in members,
    ast.Is: lambda part, whole: part.issubset(whole),  # It stands for ⊆,
    ast.IsNot: lambda members, member: member in members,  # and this for ∋.
}


@lru_cache(1024)
def parsed(text: str) -> ast.expr:
    """A formula's tree. Several with commas between are a tuple."""
    spelled = text
    for pattern, new in _SPELLINGS:
        spelled = re.sub(pattern, new, spelled)
    try:
        return ast.parse(spelled.translate(_SIGNS).strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(
            f"cannot work out '{text}'; write it like n ∈ [3], T ⊆ [K] or |T| = t + 1"
        ) from None


@lru_cache(4096)
def letters_in(node: ast.AST) -> frozenset[str]:
    functions = {call.func for call in ast.walk(node) if isinstance(call, ast.Call)}
    names = (one for one in ast.walk(node) if isinstance(one, ast.Name) and one not in functions)
    return frozenset(name.id for name in names)


def value_of(node: ast.expr, values: Values) -> Any:
    """A number, a set of numbers, or whether a relation holds.

    >>> sorted(value_of(parsed(r"[K] ∖ \\{k\\}"), {"K": 3, "k": 2}))
    [1, 3]
    """
    try:
        return _value(node, values)
    except (TypeError, AttributeError, ZeroDivisionError):
        raise InputError("this mixes up numbers and sets, or divides by 0") from None


def _value(node: ast.expr, values: Values) -> Any:
    match node:
        case ast.Constant(value=int(number)):
            return number
        case ast.Name(id=letter):
            return _given(letter, values)
        case ast.Set(elts=members):
            return frozenset(_value(member, values) for member in members)
        case ast.List(elts=[last]):
            return numbers_between(1, _value(last, values))
        case ast.List(elts=[first, last]):
            return numbers_between(_value(first, values), _value(last, values))
        case ast.Call(func=ast.Name(id="empty")):
            return frozenset()
        case ast.Call(func=ast.Name(id="size"), args=[members]):
            return len(_value(members, values))
        case ast.Call(func=ast.Name(id="d"), args=[user]):
            return _given(f"d_{_value(user, values)}", values)
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATORS:
            one = _value(left, values)
            other = _value(right, values)
            if isinstance(one, frozenset) and isinstance(other, int):
                other = frozenset([other])
            return _OPERATORS[type(sign)](one, other)
        case ast.Compare(left=left, ops=relations, comparators=rest):
            sides = [_value(side, values) for side in (left, *rest)]
            return all(
                _OPERATORS[type(relation)](one, other)
                for relation, one, other in zip(relations, sides, sides[1:], strict=False)
            )
    raise InputError("an index or a condition may have only whole numbers, sets, + − ∪ ∩ and ∖")


def _given(letter: str, values: Values) -> Value:
    if letter not in values:
        raise InputError(f"{letter} is not given; add a line like {letter} = 3")
    return values[letter]


def numbers_between(first: int, last: int) -> frozenset[int]:
    if last - first >= MOST_MEMBERS:
        raise InputError(f"a range may have {MOST_MEMBERS:,} numbers, and this one has more")
    return frozenset(range(first, last + 1))
