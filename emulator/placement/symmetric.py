"""The placements that give all subsets of one size an equal share of each file."""

from abc import abstractmethod
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from math import comb, lcm

import numpy as np

from emulator.layout import subsets
from emulator.placement.base import Placement, Split
from emulator.support.arrays import ints
from emulator.support.errors import TooLargeError
from emulator.theory import subfile_shares

MOST_DEFAULT_DENOMINATOR = 10**7


class Symmetric(Placement):
    """Gives each subset of size s its share x_s, rounded down, and caches the rest nowhere.

    Spreading the rest over some subsets would pad every message that they join. This way it costs
    its own length, once for each distinct file.
    """

    symmetric = True

    @abstractmethod
    def shares(self, file: int | None) -> Mapping[int, Fraction]:
        """x_s for one file, or with None for the file that is cut finest."""

    def _subfile_lengths(self, file: int | None, length: int) -> dict[int, int]:
        shares = sorted(self.shares(file).items())
        cached = {size: x.numerator * length // x.denominator for size, x in shares if size}
        rest = length - sum(bits * comb(self.users, size) for size, bits in cached.items())
        return {size: bits for size, bits in {**cached, 0: rest}.items() if bits}

    def split(self, file: int, length: int) -> Split:
        by_size = self._subfile_lengths(file, length)
        holders = [subsets.of_size(size, self.users) for size in by_size]
        return Split(
            holders=np.concatenate([subsets.empty(0, self.users), *holders]),
            lengths=ints(list(by_size.values())).repeat([len(group) for group in holders]),
        )

    def subfile_count(self, length: int) -> int:
        return sum(comb(self.users, size) for size in self._subfile_lengths(None, length))


class _Uniform(Symmetric):
    def shares(self, file: int | None) -> dict[int, Fraction]:
        return _shares(self.name, self.users, self.cache_fraction)

    def ideal_shares(self) -> dict[int, Fraction]:
        return self.shares(None)

    def even_length(self) -> int:
        return lcm(*(share.denominator for share in self.shares(None).values()))

    def default_length(self) -> int:
        if (q := self.cache_fraction).denominator > MOST_DEFAULT_DENOMINATOR:
            raise TooLargeError(
                f"no small file divides evenly at q = {float(q)}; give -F, or write q as a "
                f"simpler fraction, like {q.limit_denominator(1000)}"
            )
        return super().default_length()


_shares = lru_cache(maxsize=64)(subfile_shares)


class Centralized(_Uniform):
    """A subfile for every set of t = Kq users (Maddah-Ali and Niesen).

    When t is not whole, a file is shared between the sets of ⌊t⌋ and of ⌊t⌋+1 users.

    >>> Centralized(users=4, cache_fraction="1/2").split(0, 600).lengths.tolist()
    [100, 100, 100, 100, 100, 100]
    """

    name = "centralized"


class Prefix(_Uniform):
    """Conventional caching: every user holds the same first share q of each file.

    >>> Prefix(users=4, cache_fraction="1/4").split(0, 600).lengths.tolist()
    [150, 450]
    """

    name = "prefix"
