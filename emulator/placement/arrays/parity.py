"""The parity family of placement delivery arrays (Yan, Cheng, Tang and Chen)."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from math import comb
from typing import Self

import numpy as np

from emulator.placement.arrays.family import FamilyMember
from emulator.placement.arrays.placement import ArrayPlacement
from emulator.placement.arrays.sharing import SharedArrays
from emulator.readers.arrays import STAR
from emulator.support.arrays import Ints, ints
from emulator.support.errors import InputError
from emulator.support.quantities import Number


@dataclass(frozen=True)
class ParityArray(FamilyMember):
    """The rows are the words of length m + 1 over Z_p that sum to 0.

    A column is a place and a value, and has a star where the word has that value at that place.
    Every other word e is a message, in which column (i, e_i) gets the row that differs from e at
    place i alone. The columns go round the places first.

    >>> ParityArray(2, 1).cells(4).tolist()
    [[-1, -1, 1, 2], [2, 1, -1, -1]]
    """

    family = "parity"
    p: int
    m: int

    @classmethod
    def members(cls, users: int, most_rows: int) -> Iterator[Self]:
        for p in range(2, min(users, most_rows) + 1):
            m = 1
            while p**m <= most_rows and m < users:
                yield cls(p, m)
                m += 1

    def is_valid(self, users: int) -> bool:
        return 2 <= self.p <= users and 1 <= self.m < users

    @property
    def rows(self) -> int:
        return int(self.p**self.m)

    @property
    def columns(self) -> int:
        return self.p * (self.m + 1)

    @property
    def stars(self) -> int:
        return self.rows // self.p

    def integers_in(self, columns: int) -> int:
        """All the messages, less the words that avoid these columns and do not sum to 0."""
        p = self.p
        places = self.m + 1
        taken, more = divmod(columns, places)
        sizes = [p - taken - (place < more) for place in range(places)]  # Of the values left.
        avoiding = int((p - taken - 1) ** more * (p - taken) ** (places - more))
        return (p - 1) * self.rows - avoiding + _sums_to_zero(sizes, p)

    def cells(self, columns: int) -> Ints:
        return self.cells_at(*np.divmod(np.arange(columns), self.m + 1)[::-1])

    def cells_at(self, places: Ints, values: Ints) -> Ints:
        """A word e has the number Σ_i e_i p^i."""
        weights = self.p ** np.arange(self.m + 1)
        words = np.arange(self.rows)[:, None] // weights % self.p
        words[:, -1] = -words.sum(axis=1) % self.p
        change = values - words[:, places]
        return ints(np.where(change, (words @ weights)[:, None] + change * weights[places], STAR))


def _sums_to_zero(sizes: list[int], p: int) -> int:
    """The words that sum to 0 modulo p, and have one of the highest `sizes[i]` values at place i.

    Those values are −1, −2, …, so this counts sums of numbers from 1 to `sizes[i]` that are
    multiples of p, by inclusion and exclusion of the numbers that are too large.
    """
    places = len(sizes)
    large = max(sizes)
    longer = sizes.count(large)
    return sum(
        (-1) ** (i + j) * comb(longer, i) * comb(places - longer, j) * comb(spare - 1, places - 1)
        for i in range(longer + 1)
        for j in range(places - longer + 1)
        for total in range(p, sum(sizes) + 1, p)
        if (spare := total - i * large - j * (large - 1)) > 0
    )


@dataclass(frozen=True)
class _ByPlace(ParityArray):
    """The same array with the columns in the order of its paper: user ip + v has place i."""

    def cells(self, columns: int) -> Ints:
        return self.cells_at(*np.divmod(np.arange(columns), self.p))


class Parity(ArrayPlacement):
    """The parity array of Yan, Cheng, Tang and Chen, whose subpacketization is only p^m.

    The rows are the words of length m + 1 over Z_p that sum to 0, and user ip + v caches those with
    v at place i. The scheme `pda` delivers it at rate p − 1.

    Args:
        users: K, which must be p(m+1).
        cache_fraction: q, which must be 1/p.
        cache_files: M, the size of each cache in files, in place of `cache_fraction`.

    >>> Parity(users=32, cache_fraction="1/4").rows
    16384
    """

    name = "parity"

    def __init__(
        self, users: int, cache_fraction: Number | None = None, *, cache_files: Number | None = None
    ) -> None:
        super().__init__(users, cache_fraction, cache_files=cache_files)
        if cache_files is None:
            self.fit()

    def fit(self) -> None:
        p = self.cache_fraction.denominator
        if self.cache_fraction.numerator != 1 or p < 2:
            raise InputError(
                f"parity placement needs q = 1/p for a whole p of 2 or more, not "
                f"{self.cache_fraction}; try 1/2, 1/3 or 1/4"
            )
        if self.caches % p or self.caches < 2 * p:
            raise InputError(
                f"parity placement with q = 1/{p} needs a multiple of {p} users, at least {2 * p}, "
                f"not {self.caches}; try {p * max(2, round(self.caches / p))}"
            )
        self.arrays = SharedArrays(self.caches, ((_ByPlace(p, self.caches // p - 1), Fraction(1)),))
