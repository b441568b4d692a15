"""Closed forms for unequal caches, multi-access caches, and users who send to each other."""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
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
    users: int, shares: Mapping[int, Fraction], wanted: Counter[int], alone: Counter[int]
) -> Fraction:
    """The bits sent, where `wanted` counts the requested files of each length.

    A sender serves K − 1 users from its t-th of each subfile that it holds (Yapar et al.). It
    leaves out a file that it `alone` asks for. The i-th longest of the others costs C(K−1−i, t−1).
    """

    def sent(files: Counter[int], t: int) -> int:
        lengths = sorted(files, reverse=True)
        left = [
            comb(users - 1 - n, t) for n in accumulate(map(files.__getitem__, lengths), initial=0)
        ]
        return sum(length * (a - b) for length, (a, b) in zip(lengths, pairwise(left), strict=True))

    senders = [(wanted - Counter([length]), count) for length, count in alone.items()]
    senders += [(wanted, users - alone.total())] * (users > alone.total())
    bits = (x / t * n * sent(files, t) for t, x in shares.items() for files, n in senders)
    return sum(bits, Fraction(0))


def zero_forcing(
    users: int, antennas: int, shares: Mapping[int, Fraction], lengths: Sequence[int]
) -> Fraction:
    """The length of all the slots, for requests of these `lengths` (Shariatpanahi et al.).

    A slot is as long as the longest request in its set of t + L users. The i-th longest is the
    longest in C(K−i, t+L−1) of the sets.

    >>> zero_forcing(5, 2, {2: Fraction(1, 10)}, [1] * 5)
    Fraction(3, 4)
    """
    total = Fraction(0)
    counts = Counter(lengths)
    longest = sorted(counts, reverse=True)
    for t, x in shares.items():
        size = min(t + antennas, users)
        if size > t:
            left = [
                comb(users - n, size)
                for n in accumulate(map(counts.__getitem__, longest), initial=0)
            ]
            sets = sum(
                length * (a - b) for length, (a, b) in zip(longest, pairwise(left), strict=True)
            )
            total += x * sets * comb(size - 1, t) / comb(users - t - 1, size - t - 1)
    return total
