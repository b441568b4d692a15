"""How many distinct files, and which patterns, K independent requests give.

`chances` may hold floats or fractions, and the answers are of the same kind. One pass over the
files does it: the chance of a demand is K! Π p_n^k_n / k_n!, and a running sum over n adds a file.
"""

from math import factorial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emulator.support.arrays import Floats

Chances = NDArray[Any]

MOST_STEPS = 400_000_000
MOST_USERS = 150  # K! must be a float.


def steps(users: int, files: int) -> float:
    """The work of `distinct_counts`."""
    if users <= MOST_USERS:
        return users**3 * (files + 1000) / 6
    return float("inf")


def distinct_counts(chances: Chances, users: int) -> Chances:
    """Entry [l, m] is the chance that just l of the first m files are asked for.

    The chances need not add up to 1, since there may be other files.

    >>> distinct_counts(np.array([0.5, 0.5]), users=2)[:, 2].tolist()
    [0.0, 0.5, 0.5]
    """
    asked = _terms(chances, users)
    elsewhere = _terms(np.maximum(1 - _running(chances), 0 * chances[0]), users)
    counts = np.zeros((users + 1, len(chances) + 1), chances.dtype)
    ways = {0: elsewhere[0]}  # By the number of users who ask for the l files so far.
    for distinct in range(min(users, len(chances)) + 1):
        counts[distinct] = sum(way * elsewhere[users - n] for n, way in ways.items())
        ways = {
            n: _running(sum(way[:-1] * asked[n - k] for k, way in ways.items() if k < n))
            for n in range(distinct + 1, users + 1)
        }
    counts *= factorial(users) * elsewhere[0][0]
    return counts


def longest_requested(chances: Chances, lengths: Chances, users: int) -> Chances:
    """The mean length of the i-th longest of these files that is asked for, for i = 1…K."""
    order = (-lengths).argsort(kind="stable")
    at_least = distinct_counts(chances[order], users)[:0:-1, 1:].cumsum(axis=0)[::-1]
    means: Chances = at_least @ (lengths[order] - np.append(lengths[order][1:], 0))
    return means


def pattern_chances(chances: Chances, users: int) -> dict[tuple[int, ...], Any]:
    """The chance of each pattern of demand."""
    asked = _terms(chances, users)
    levels: list[dict[tuple[int, ...], Chances]]  # The patterns of each number of users.
    levels = [{(): _terms(_running(chances), 0)[0]}]
    for total in range(1, users + 1):
        sums: dict[tuple[int, ...], Chances] = {}
        for count in range(1, total + 1):
            for before, way in levels[total - count].items():
                pattern = tuple(sorted((*before, count), reverse=True))
                sums[pattern] = sums.get(pattern, 0) + way[:-1] * asked[count]
        levels.append({pattern: _running(way) for pattern, way in sums.items()})
    return {p: way[-1] * factorial(users) for p, way in levels[-1].items() if way[-1]}


def _terms(chances: Chances, users: int) -> list[Chances]:
    """p^k / k! for k = 0…K."""
    terms = [chances * 0 + 1]
    for k in range(1, users + 1):
        terms.append(terms[-1] * chances / k)
    return terms


def _running(values: Any) -> Chances:
    return np.concatenate((values[:1] * 0, values.cumsum()))


def unheld_shares(users: int, copies: int) -> Floats:
    """C(K−i, t)/C(K, t) for i = 1…K: the share of a file that i given users all lack."""
    before = np.arange(users)
    return np.cumprod((users - before - copies).clip(min=0) / (users - before))
