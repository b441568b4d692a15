"""The placements that give all subsets of one size an equal share of each file."""

from abc import abstractmethod
from collections.abc import Mapping
from fractions import Fraction
from math import comb

import numpy as np

from emulator.layout import subsets
from emulator.layout.split import Split
from emulator.placement.base import Placement, Traits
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

    # The size of its layout.

    def most_subfiles(self, length: int) -> int:
        return self._subfiles(None, length)

    def _subfiles(self, file: int | None, length: int) -> int:
        return sum(comb(self.caches, size) for size in self.subfile_lengths(file, length))
