"""`xor`: coded caches for N ≤ K and M ≤ 1/K (Chen, Fan and Letaief)."""

from fractions import Fraction
from typing import Any, Self

from emulator.placement.base import Demand, Placement, Split
from emulator.placement.packets import CODED_IS_NOT_STORED
from emulator.support.errors import InputError
from emulator.support.options import Given
from emulator.support.quantities import Number, plain, read_integer

MOST_PACKETS = 10_000  # Users decode by elimination, in plain Python.


class Xor(Placement):
    """Cuts K packets of M·F bits from the start of each file. Cache k holds the XOR of packets k.

    M is 1/K unless a size is given. With the scheme `xor`, the peak rate is N(1 − M).

    >>> import emulator as em
    >>> network = em.Network(em.Library.random(files=2, bits=8), Xor(users=2))
    >>> len(network.caches[0]), network.deliver([0, 1], "xor").rate
    (4, Fraction(1, 1))
    """

    name = "xor"
    formulas = ()
    uniform = False

    def __init__(
        self, users: int, cache_fraction: Number | None = None, *, cache_files: Number | None = None
    ) -> None:
        if cache_fraction is None and cache_files is None:
            cache_files = Fraction(1, read_integer(users, "the number of users", 1))
        super().__init__(users, cache_fraction, cache_files=cache_files)
        self.numbered_packets = self.users

    @property
    def memory(self) -> Fraction:
        """M."""
        return self.cache_fraction * self.files.count

    def _fit(self) -> None:
        files, users = self.files.count, self.users
        if files > users or self.memory * users > 1:
            raise InputError(
                f"placement xor needs N ≤ K and M ≤ 1/K, not N = {files}, K = {users} and "
                f"M = {plain(self.memory):.4g}; try -N {min(files, users)} -M 1/{users}"
            )
        read_integer(users * files, "K·N under placement xor", most=MOST_PACKETS)
        self.sums = [[[(file, k) for file in range(files)]] for k in range(users)]

    def split(self, file: int, length: int) -> Split:
        unit = int(self.memory * self.files.mean)
        return Split.unheld(self.users, length, unit)

    def subfile_count(self, length: int) -> int:
        return self.users

    def even_length(self) -> int:
        return (self.memory if hasattr(self, "files") else Fraction(1, self.users)).denominator

    def closed_form(self, scheme: str, demand: Demand) -> None:
        return None

    @classmethod
    def from_options(cls, users: int, cache_fraction: Fraction | None, given: Given) -> Self:
        return cls(users, cache_fraction)

    def to_json(self) -> dict[str, Any]:
        raise InputError(CODED_IS_NOT_STORED)

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> None:
        return None
