"""The placements that give all subsets of one size an equal share of each file."""

from abc import abstractmethod
from collections.abc import Mapping
from fractions import Fraction
from math import comb, lcm

import numpy as np

from emulator.layout import subsets
from emulator.layout.split import Split
from emulator.placement.base import Placement, Traits
from emulator.placement.companions import Cost
from emulator.placement.uniform import UniformFormulas, cached_shares
from emulator.support.arrays import ints


class Symmetric(Placement):
    """Gives each subset of size s its share x_s, rounded down, and caches the rest nowhere.

    Spreading the rest over some subsets would pad every message that they join. This way it costs
    its own length, once for each distinct file.
    """

    own_traits = Traits(symmetric=True)

    @abstractmethod
    def shares(self, file: int | None) -> Mapping[int, Fraction]:
        """x_s for one file, or with None for the file that is cut finest."""

    def subfile_lengths(self, file: int | None, length: int) -> dict[int, int]:
        """The bits in a subfile, by the number of its holders."""
        shares = sorted(self.shares(file).items())
        cached = {size: x.numerator * length // x.denominator for size, x in shares if size}
        rest = length - sum(bits * comb(self.caches, size) for size, bits in cached.items())
        return {size: bits for size, bits in {**cached, 0: rest}.items() if bits}

    def split(self, file: int, length: int) -> Split:
        by_size = self.subfile_lengths(file, length)
        holders = [subsets.of_size(size, self.caches) for size in by_size]
        return Split(
            holders=np.concatenate([subsets.empty(0, self.caches), *holders]),
            lengths=ints(list(by_size.values())).repeat([len(group) for group in holders]),
        )


class SymmetricCost(Cost, of=Symmetric):
    placement: Symmetric

    def subfiles(self, length: int) -> int:
        sizes = self.placement.subfile_lengths(None, length)
        return sum(comb(self.placement.caches, size) for size in sizes)


class Centralized(Symmetric):
    """The centralized placement of Maddah-Ali and Niesen: a subfile for every set of t = Kq users.

    There are K = `users` caches, and each holds q = `cache_fraction` of the library, or else
    `cache_files` files. The subpacketization is C(K, t), and each multicast message serves t + 1
    users. When t is not whole, memory sharing splits each file between ⌊t⌋ and ⌊t⌋ + 1.

    >>> import emulator as em
    >>> network = em.Network(em.Library.random(4, 600), em.Centralized(4, cache_fraction="1/2"))
    >>> len(list(network.layout.subfiles(0))), network.deliver([0, 1, 2, 3]).rate
    (6, Fraction(2, 3))
    """

    name = "centralized"
    own_traits = Traits(symmetric=True, uniform=True)

    def shares(self, file: int | None) -> dict[int, Fraction]:
        return cached_shares(self.name, self.caches, self.cache_fraction)

    def even_length(self) -> int:
        return lcm(*(share.denominator for share in self.shares(None).values()))


class _Formulas(UniformFormulas, of=Centralized):
    """The theory has its shares, from Proposition 1 of Saberali et al."""
