"""Closed forms for unequal caches, multi-access caches, and users who send to each other."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from math import comb
from operator import mul


def unequal_decentralized(shares: Sequence[Fraction]) -> Fraction:
    """Σ_i Π_{j≤i} (1 − q_j), from the smallest cache, for distinct requests (Wang et al.).

    >>> unequal_decentralized([Fraction(n, 4) for n in (1, 2, 3)])
    Fraction(39, 32)
    """
    return sum(accumulate((1 - q for q in sorted(shares)), mul), Fraction(0))


def three_unequal_caches(shares: Sequence[Fraction]) -> Fraction:
    """The least rate for three distinct requests (Ibrahim, Zewail and Yener).

    >>> three_unequal_caches([Fraction(n, 10) for n in (4, 5, 6)])
    Fraction(11, 15)
    """
    a, b, c = sorted(shares)
    return max(3 - 3 * a - 2 * b - c, (5 - 3 * a - 2 * b - c) / 3, 2 - 2 * a - b, 1 - a)


def multi_access(caches: int, reached: int, shares: Mapping[int, Fraction]) -> Fraction:
    """Σ_t x_t C(Λ, t+r), with a user for each set of r caches (Muralidhar, Katyal and Rajan)."""
    return sum((x * comb(caches, t + reached) for t, x in shares.items()), Fraction(0))


def device_to_device(
    users: int, shares: Mapping[int, Fraction], others_want: Sequence[Sequence[int]]
) -> Fraction:
    """The bits sent, given for each sender the lengths of the distinct files that the others want.

    A sender serves K − 1 users from its t-th of each subfile that it holds (Yapar et al.).
    """
    return sum(
        (
            x / t * length * comb(users - 1 - rank, t - 1)
            for t, x in shares.items()
            for lengths in others_want
            for rank, length in enumerate(sorted(lengths, reverse=True), 1)
        ),
        Fraction(0),
    )
