"""Finds the arrays with the least peak rate within a subpacketization. It builds none of them."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import chain, islice
from math import comb

import numpy as np

from emulator.placement.arrays.family import FamilyMember
from emulator.placement.arrays.parity import ParityArray
from emulator.placement.arrays.sharing import SharedArrays
from emulator.placement.arrays.subsets import EVERYBODY, NOBODY, SubsetsArray
from emulator.support.arguments import argument
from emulator.support.arrays import Floats, Ints, ints
from emulator.support.errors import InputError, TooLargeError

FAMILIES: tuple[type[FamilyMember], ...] = (SubsetsArray, ParityArray)
MOST_CANDIDATES = 200_000
_TIE = 1e-12


def centralized_within(users: int, q: Fraction, most_rows: int) -> list[FamilyMember]:
    """The one or two arrays that make centralized placement, if they fit."""
    sizes = sorted({int(users * q), -int(-users * q // 1)})
    fit = min(sizes[0], users - sizes[0]) < 64 and sum(comb(users, t) for t in sizes) <= most_rows
    if fit:
        return [SubsetsArray(users, t, 1) for t in sizes]
    return []


@lru_cache(maxsize=256)
def best_arrays(users: int, q: Fraction, most_rows: int) -> SharedArrays:
    """One array, or memory sharing between two, that fills caches of size q exactly."""
    return shared(users, q, centralized_within(users, q, most_rows) or _search(users, q, most_rows))


def shared(users: int, q: Fraction, arrays: Sequence[FamilyMember]) -> SharedArrays:
    """Memory sharing between an array that caches less than q and one that caches more."""
    low = arrays[0].cache_fraction
    high = arrays[-1].cache_fraction
    share = (q - low) / (high - low) if high > low else Fraction(0)
    parts = zip(arrays, (1 - share, share), strict=False)
    return SharedArrays(
        users, tuple((a, x) for a, x in parts if a.stars and x), shared_columns=True
    )


@lru_cache(maxsize=8)
def _candidates(users: int, most_rows: int) -> tuple[list[FamilyMember], Ints, Floats]:
    """The arrays from the fewest rows, with their rows and their peak rates."""
    members = chain([NOBODY, EVERYBODY], *(f.members(users, most_rows) for f in FAMILIES))
    arrays: list[FamilyMember] = list(islice(members, MOST_CANDIDATES + 1))
    if len(arrays) > MOST_CANDIDATES:
        raise TooLargeError(
            f"over {MOST_CANDIDATES:,} arrays fit {most_rows:,} subfiles at K = {users:,}, which "
            f"are too many to search; lower {argument('max_subfiles')}"
        )
    arrays.sort(key=lambda array: array.rows)
    rates = [array.messages(users) / array.rows for array in arrays]
    return arrays, ints([array.rows for array in arrays]), np.array(rates)


def _search(users: int, q: Fraction, most_rows: int) -> list[FamilyMember]:
    if most_rows < 2:
        raise InputError(
            f"a file of one subfile cannot be cached at q = {q}; raise {argument('max_subfiles')}"
        )
    arrays, rows, rates = _candidates(users, most_rows)
    above = np.array([float(array.cache_fraction - q) for array in arrays])
    low, high = (((sign * above > 0) & (rows < most_rows)).nonzero()[0] for sign in (-1, 1))
    # The dearest partner that fits each low array, and so the last of those to choose from.
    last = rows[high].searchsorted(most_rows - rows[low], "right") - 1

    # A pair reaches a rate below v when its two slopes towards the point (q, v) add up to less
    # than 0. So take the pair with the least sum, move v to its rate, and repeat (Dinkelbach).
    best = list[int]()
    rate = np.inf
    trial = float(users)
    while trial < rate * (1 - _TIE):
        rate = trial
        slopes = (rates - trial) / np.where(above, abs(above), 1)
        one = (slopes[low] + np.minimum.accumulate(slopes[high])[last]).argmin()
        a = low[one]
        b = high[slopes[high[: last[one] + 1]].argmin()]
        trial = (rates[a] * above[b] - rates[b] * above[a]) / (above[b] - above[a])
        best = [a, b] if trial < rate * (1 - _TIE) else best
    alone = min((above == 0).nonzero()[0], key=rates.__getitem__, default=None)
    if alone is not None and rates[alone] <= rate * (1 + _TIE):
        best = [alone]
    return [arrays[index] for index in best]
