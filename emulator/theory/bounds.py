"""Lower bounds that need no run."""

from collections.abc import Iterator
from fractions import Fraction
from math import lcm
from typing import NamedTuple

from emulator.support.quantities import Number, read_integer, share
from emulator.theory.rates import rate
from emulator.theory.shares import MOST_USERS


class Line(NamedTuple):
    """R ≥ height − slope × M."""

    height: Fraction
    slope: Fraction

    def at(self, memory: Fraction) -> Fraction:
        return self.height - self.slope * memory

    def __str__(self) -> str:
        """In whole numbers, as papers give it.

        >>> str(Line(Fraction(3, 2), Fraction(1)))
        '2M + 2R ≥ 3'
        """
        scale = lcm(self.height.denominator, self.slope.denominator)
        terms = (self.slope * scale, "M"), (scale, "R")
        left = (f"{factor if factor != 1 else ''}{letter}" for factor, letter in terms if factor)
        return f"{' + '.join(left)} ≥ {self.height * scale}"


def cutset(files: int, cache_fraction: Number, distinct: int) -> Fraction:
    """The cut-set bound: the largest s − sM/⌊N/s⌋ for s = 1…L.

    It bounds the worst demand for L distinct files of equal length, under any placement. It is no
    bound on a single run.

    Args:
        files: N.
        cache_fraction: q.
        distinct: L.

    Returns:
        The bound, in files.

    >>> cutset(files=1000, cache_fraction="0.1", distinct=3)
    Fraction(233, 111)
    """
    files = read_integer(files, "the number of files", 1)
    distinct = read_integer(distinct, "the number of distinct files", 1, files)
    memory = files * share(cache_fraction, "the cache fraction")
    return max(s - s * memory / (files // s) for s in range(1, distinct + 1))


def converse(users: int, files: int, cache_fraction: Number) -> Fraction:
    """A bound on the peak rate under any placement of equal files in equal caches, coded or not.

    For s ≤ min(N, K) and α in [0, 1], let ℓ be the least with c = (s(s−1) − ℓ(ℓ−1))/2 + αs at most
    (N−ℓ+1)ℓ. Then R ≥ s − 1 + α − Mc/(N−ℓ+1) (Yu, Maddah-Ali and Avestimehr).

    Args:
        users: K.
        files: N.
        cache_fraction: q.

    Returns:
        The bound, in files.

    >>> converse(users=4, files=4, cache_fraction="3/32")
    Fraction(21, 8)
    """
    files = read_integer(files, "the number of files", 1)
    users = read_integer(users, "the number of users", 1, max(MOST_USERS.values()))
    memory = files * share(cache_fraction, "the cache fraction")
    return max(
        Fraction(0), *(height - slope * memory for height, slope in converse_lines(users, files))
    )


def converse_lines(users: int, files: int) -> Iterator[Line]:
    least = 1
    for s in range(1, min(users, files) + 1):
        # For one ℓ the bound is linear in α, so only the ends of its range of α matter.
        low, before = 0, s * (s - 1) // 2  # `low` is αs.
        while True:
            base = before - least * (least - 1) // 2
            high = min(s, (files - least + 1) * least - base)
            if high >= low:
                for part in (low, high):
                    slope = Fraction(base + part, files - least + 1)
                    yield Line(s - 1 + Fraction(part, s), slope)
                low = high
            if high == s:
                break
            least += 1


def best_uncoded_peak(users: int, files: int, cache_fraction: Number) -> Fraction:
    """The least peak rate with uncoded caches, which `leaders` has on centralized placement."""
    distinct = min(users, files)
    return rate("leaders", "centralized", cache_fraction, [1] * distinct, idle=users - distinct)
