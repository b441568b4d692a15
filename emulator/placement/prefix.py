"""`prefix`: conventional caching, which gives no multicast gain."""

from emulator.layout.split import Split
from emulator.placement.base import Traits
from emulator.placement.uniform import UniformPlacement


class Prefix(UniformPlacement):
    """Conventional caching: every user holds the same first share q of each file.

    No user has side information that another lacks, so no XOR can help.

    Args:
        users: K, the number of caches, which is the number of users unless they share.
        cache_fraction: q, the share of the library in each cache, like 0.1 or `"1/3"`.
        cache_files: M, the size of each cache in files, in place of `cache_fraction`.

    >>> import emulator as em
    >>> network = em.Network(em.Library.random(4, 600), em.Prefix(users=4, cache_fraction="1/4"))
    >>> network.deliver([0, 1, 2, 3]).rate
    Fraction(3, 1)
    """

    name = "prefix"
    own_traits = Traits(symmetric=True, uniform=True)

    def split(self, file: int, length: int) -> Split:
        cached = int(self.cache_fraction * length)
        return Split.of(self.caches, {range(self.caches): cached, (): length - cached})
