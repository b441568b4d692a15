"""Lists the values of letters that meet some conditions, such as `T ⊆ [K], |T| = t, k ∈ T`."""

import ast
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, combinations

from emulator.readers.codes.expressions import (
    Value,
    Values,
    letters_in,
    numbers_between,
    parsed,
    value_of,
)
from emulator.support.errors import InputError

MOST_TRIED = 500_000


def conditions_in(texts: Iterable[str]) -> list[ast.Compare]:
    """`i, j ∈ [K]` is two, and so is `T ∈ binom([K], t)`."""
    found = list[ast.Compare]()
    for text in texts:
        tree = parsed(text)
        waiting = list[ast.expr]()
        for part in tree.elts if isinstance(tree, ast.Tuple) else [tree]:
            if isinstance(part, ast.Compare):
                for left in (*waiting, part.left):
                    found += _simplest(ast.Compare(left, part.ops, part.comparators))
                waiting = []
            else:
                waiting.append(part)
        if waiting:
            raise InputError(f"'{text}' is no condition; write it like n ∈ [3]")
    return found


def _simplest(condition: ast.Compare) -> list[ast.Compare]:
    match condition.comparators:
        case [ast.Call(func=ast.Name(id="choose"), args=[whole, count])]:
            size = ast.Call(ast.Name("size"), [condition.left], [])
            is_subset = ast.Compare(condition.left, [ast.Is()], [whole])
            return [is_subset, ast.Compare(size, [ast.Eq()], [count])]
    return [condition]


class Solver:
    """It refuses to try more than `MOST_TRIED` values in all."""

    def __init__(self) -> None:
        self._tried = 0

    def solutions(self, conditions: Sequence[ast.Compare], given: Values) -> Iterator[Values]:
        """Each has what is `given` too.

        >>> pairs = Solver().solutions(conditions_in(["1 ≤ i < j ≤ K"]), {"K": 3})
        >>> [(values["i"], values["j"]) for values in pairs]
        [(1, 2), (1, 3), (2, 3)]
        """
        undecided = []
        for condition in conditions:
            if not letters_in(condition) <= given.keys():
                undecided.append(condition)
            elif not value_of(condition, given):
                return
        if not undecided:
            yield given
            return
        letter, candidates = _next_letter(undecided, given)
        for value in candidates:
            self._tried += 1
            if self._tried > MOST_TRIED:
                raise InputError(f"the ranges have over {MOST_TRIED:,} values, the limit")
            yield from self.solutions(undecided, {**given, letter: value})


def _next_letter(conditions: list[ast.Compare], given: Values) -> tuple[str, Iterable[Value]]:
    """A letter that some condition gives a range, and that range. It drops what the range meets."""

    def is_known(node: ast.expr) -> bool:
        return letters_in(node) <= given.keys()

    for condition in conditions:
        match condition:
            case ast.Compare(ast.Name(id=letter), [ast.In()], [members]) if is_known(members):
                conditions.remove(condition)
                return letter, sorted(_members(members, given))
            case ast.Compare(ast.Name(id=letter), [ast.Is()], [whole]) if is_known(whole):
                conditions.remove(condition)
                members_of_whole = sorted(_members(whole, given))
                sizes = _sizes(letter, conditions, given) or range(len(members_of_whole) + 1)
                subsets = chain.from_iterable(combinations(members_of_whole, n) for n in sizes)
                return letter, map(frozenset, subsets)
            case ast.Compare(low, [ast.Lt() | ast.LtE(), _, *_], [*between, high]):
                unknown = sorted(letters_in(condition) - given.keys())
                if is_known(low) and is_known(high) and between:
                    ends = value_of(low, given), value_of(high, given)
                    return unknown[0], sorted(numbers_between(*ends))
    on_the_right = (letters_in(side) for one in conditions for side in one.comparators)
    unknown = sorted(set().union(*on_the_right) - given.keys())
    if unknown:
        raise InputError(f"{unknown[0]} is not given; add a line like {unknown[0]} = 3")
    letter = min(letters_in(conditions[0]) - given.keys())
    raise InputError(f"{letter} has no range; add one, like {letter} ∈ [3]")


def _members(node: ast.expr, given: Values) -> frozenset[int]:
    members = value_of(node, given)
    if not isinstance(members, frozenset):
        raise InputError(f"{members} is a number and not a set; write a range like [{members}]")
    return members


def _sizes(letter: str, conditions: list[ast.Compare], given: Values) -> list[int]:
    """The size that a condition gives a set, if one does."""
    for condition in conditions:
        match condition:
            case ast.Compare(ast.Call(ast.Name("size"), [ast.Name(name)]), [ast.Eq()], [size]):
                if name == letter and letters_in(size) <= given.keys():
                    count = value_of(size, given)
                    return [count] if isinstance(count, int) and count >= 0 else []
    return []
