"""`xor`: coded caches for N ≤ K and M ≤ 1/K (Chen, Fan and Letaief)."""

from fractions import Fraction
from typing import Any

import numpy as np

from emulator.layout.parts import CodedEntries, Coding
from emulator.layout.split import Split
from emulator.placement.base import Placement, Traits
from emulator.placement.spec import PlacementSpec
from emulator.support.arguments import argument
from emulator.support.arrays import ints
from emulator.support.errors import InputError
from emulator.support.quantities import Number, plain, read_integer

MOST_PACKETS = 10_000


class Xor(Placement):
    """The coded placement of Chen, Fan and Letaief, for N ≤ K files and caches of M ≤ 1/K.

    It cuts K packets of M·F bits from the start of each file, and cache k holds only the XOR of all
    the packets k. With the scheme `xor`, the peak rate is N(1 − M).

    Args:
        users: K, the number of caches, which is the number of users unless they share.
        cache_fraction: q. By default M is 1/K.
        cache_files: M, the size of each cache in files, in place of `cache_fraction`.

    >>> import emulator as em
    >>> network = em.Network(em.Library.random(files=2, bits=8), Xor(users=2))
    >>> len(network.caches[0]), network.deliver([0, 1], "xor").rate
    (4, Fraction(1, 1))
    """

    name = "xor"
    own_traits = Traits(coded=True)

    def __init__(
        self, users: int, cache_fraction: Number | None = None, *, cache_files: Number | None = None
    ) -> None:
        if cache_fraction is None and cache_files is None:
            cache_files = Fraction(1, read_integer(users, "the number of users", 1))
        super().__init__(users, cache_fraction, cache_files=cache_files)

    @property
    def memory(self) -> Fraction:
        """The size M of a cache, in files."""
        return self.cache_fraction * self.files.count

    def fit(self) -> None:
        files = self.files.count
        users = self.caches
        if files > users or self.memory * users > 1:
            raise InputError(
                f"placement xor needs N ≤ K and M ≤ 1/K, not N = {files}, K = {users} and "
                f"M = {plain(self.memory):.4g}; try {argument('files', min(files, users))} "
                f"{argument('cache_files')} 1/{users}"
            )
        read_integer(users * files, "K·N under placement xor", most=MOST_PACKETS)

    def split(self, file: int, length: int) -> Split:
        unit = int(self.memory * self.files.mean) // self.field.cut_bits
        return Split.unheld(self.caches, length, unit)

    def even_length(self) -> int:
        return (self.memory if self.setting else Fraction(1, self.caches)).denominator

    def _coding(self) -> Coding:
        files = np.arange(self.files.count)
        sums = (ints([files, k + 0 * files, 1 + 0 * files]) for k in range(self.caches))
        entries = [CodedEntries.of([entry]) for entry in sums]
        return Coding(self.field, entries, packets=self.caches)

    # The size of its layout.

    def most_subfiles(self, length: int) -> int:
        return self.caches

    # Its options, and how results show them.

    @classmethod
    def from_options(cls, caches: int, q: Fraction | None, spec: PlacementSpec) -> Placement:
        return Xor(caches, q)

    # How it is stored on disk.

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> None:
        """No file of this placement is ever written."""
