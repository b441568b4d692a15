"""Sets of users as rows of bit masks, for any number of users.

An array of subsets has a row for each, and user k is bit k % 63 of word k // 63. The sign bit stays
clear, so words compare and shift alike in Python, NumPy and numba.

The *standard order* of subsets is by size and then by value as a binary number, except that the
empty set is last. Adding the same user to non-empty subsets that lack it keeps them in order.
"""

from collections.abc import Iterable
from math import comb

import numpy as np
from numpy.typing import NDArray

from emulator.support.arrays import Flags, Ints, ints

WORD = 63


def words(users: int) -> int:
    return -(-users // WORD)


def empty(count: int, users: int) -> Ints:
    return np.zeros((count, words(users)), np.int64)


def of(members: Iterable[int], users: int) -> Ints:
    """One subset, as a row."""
    row = [0] * words(users)
    for user in members:
        row[user // WORD] |= 1 << user % WORD
    return ints(row)


def singletons(members: Ints, users: int) -> Ints:
    """A subset of one user for each of `members`."""
    subsets = empty(len(members), users)
    subsets[np.arange(len(members)), members // WORD] = 1 << members % WORD
    return subsets


def members(subset: Ints) -> list[int]:
    """The users in one subset.

    >>> members(of({0, 70}, users=100))
    [0, 70]
    """
    return [
        index * WORD + bit
        for index, word in enumerate(subset.tolist())
        for bit in range(word.bit_length())
        if word >> bit & 1
    ]


def contain(subsets: Ints, user: int) -> Flags:
    found: Flags = subsets[:, user // WORD] & (1 << user % WORD) != 0
    return found


def add(subsets: Ints, user: int, where: Flags | slice = slice(None)) -> None:
    subsets[where, user // WORD] |= 1 << user % WORD


def sizes(subsets: Ints) -> Ints:
    return ints(np.bitwise_count(subsets).sum(axis=1, dtype=np.int64))


def order(subsets: Ints) -> Ints:
    """The indices that put subsets in the standard order, equal ones staying as they were."""
    # Keys of 16 bits are sorted by radix, several times faster than by comparison.
    quarters = subsets.astype("<i8", copy=False).view("<u2").T
    by_size = (sizes(subsets) - 1).astype(np.uint16)  # The empty set wraps round to the end.
    return np.lexsort((*(key for key in quarters if key.any()), by_size))


def of_size(size: int, users: int) -> Ints:
    """Every subset of one size, in the standard order.

    >>> [members(row) for row in of_size(2, users=3)]
    [[0, 1], [0, 2], [1, 2]]
    """
    if size == users:
        return of(range(users), users)[None]
    if size:
        subsets = singletons(np.arange(users - size + 1), users)
    else:
        subsets = empty(1, users)
    for held in range(1, size):
        subsets = np.concatenate(
            [
                subsets[: comb(top, held)] | of([top], users)
                for top in range(held, users - size + held + 1)
            ]
        )
    return subsets


def find(wanted: Ints, among: Ints) -> Ints:
    """The index in `among` of each wanted subset, or -1."""
    if not len(among):
        return np.full(len(wanted), -1)
    keys = _keys(among)
    targets = _keys(wanted)
    ranked = keys.argsort(kind="stable")
    nearest = ranked[keys[ranked].searchsorted(targets).clip(max=len(keys) - 1)]
    return np.where(keys[nearest] == targets, nearest, -1)


def _keys(subsets: Ints) -> NDArray[np.generic]:
    if subsets.shape[1] == 1:
        return subsets[:, 0]
    return np.ascontiguousarray(subsets).view(f"S{8 * subsets.shape[1]}")[:, 0]
