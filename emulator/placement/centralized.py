"""`centralized`: a subfile for every set of t users (Maddah-Ali and Niesen)."""

from fractions import Fraction
from math import lcm

from emulator.placement.base import Traits
from emulator.placement.symmetric import Symmetric
from emulator.placement.uniform import UniformPlacement, cached_shares


class Centralized(Symmetric, UniformPlacement):
    """The centralized placement of Maddah-Ali and Niesen: a subfile for every set of t = Kq users.

    The subpacketization is C(K, t), and each multicast message serves t + 1 users. When t is not
    whole, memory sharing splits each file between ⌊t⌋ and ⌊t⌋ + 1.

    Args:
        users: K, the number of caches, which is the number of users unless they share.
        cache_fraction: q, the share of the library in each cache, like 0.1 or `"1/3"`.
        cache_files: M, the size of each cache in files, in place of `cache_fraction`.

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
