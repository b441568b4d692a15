"""Solves a sparse system of linear equations in fractions."""

from collections import defaultdict
from fractions import Fraction

Equation = dict[int, Fraction]
"""The coefficient of each unknown, in a sum that is 0. None of them is 0."""
TOTAL = -1
"""In place of an unknown, for the number 1."""


def solve(equations: list[Equation]) -> dict[int, Fraction] | None:
    """A solution, in which an unknown that is left out is 0. None if there is none.

    It takes the shortest equation first, which keeps the others short. It changes the equations.

    >>> solve([{0: Fraction(2), 1: Fraction(-1)}, {1: Fraction(3), TOTAL: Fraction(-1)}])
    {1: Fraction(1, 3), 0: Fraction(1, 6)}
    """
    waiting = dict(enumerate(equations))
    rows_with = defaultdict[int, set[int]](set)
    for row, equation in waiting.items():
        for unknown in equation:
            rows_with[unknown].add(row)
    solved = list[tuple[int, Equation]]()
    while waiting:
        equation = waiting.pop(min(waiting, key=lambda row: len(waiting[row])))
        if not equation:
            continue
        unknowns = equation.keys() - {TOTAL}
        if not unknowns:
            return None
        pivot = min(unknowns, key=lambda unknown: (len(rows_with[unknown]), unknown))
        factor = -equation.pop(pivot)
        expression = {unknown: value / factor for unknown, value in equation.items()}
        solved.append((pivot, expression))
        for row in rows_with.pop(pivot) & waiting.keys():
            _substitute(waiting[row], pivot, expression)
            for unknown in expression:
                rows_with[unknown].add(row)
    values = {TOTAL: Fraction(1)}
    for pivot, expression in reversed(solved):
        terms = (factor * values.get(unknown, 0) for unknown, factor in expression.items())
        values[pivot] = sum(terms, Fraction(0))
    del values[TOTAL]
    return values


def _substitute(equation: Equation, pivot: int, expression: Equation) -> None:
    factor = equation.pop(pivot, 0)
    for unknown, value in expression.items():
        equation[unknown] = equation.get(unknown, 0) + factor * value
        if not equation[unknown]:
            del equation[unknown]
