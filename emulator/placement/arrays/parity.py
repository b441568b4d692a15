"""The parity family of placement delivery arrays (Yan, Cheng, Tang and Chen)."""

from functools import cached_property

import numpy as np

from emulator.placement.arrays.pda import ArrayPlacement
from emulator.readers.arrays import STAR
from emulator.support.arrays import Ints
from emulator.support.errors import InputError
from emulator.support.quantities import Number


class Parity(ArrayPlacement):
    """The parity array of Yan, Cheng, Tang and Chen, whose subpacketization is only p^m.

    It is for K = p(m+1) `users` and q = 1/p, which is given as `cache_fraction` or through
    `cache_files`. The scheme `pda` delivers it at rate p − 1.

    The rows are the words of length m+1 over Z_p that sum to 0, and user ip + v caches those with
    v at place i. Every other word e is a message, in which user ip + e_i gets the row that differs
    from e at place i alone.

    >>> Parity(users=32, cache_fraction="1/4").rows
    16384
    """

    name = "parity"

    def __init__(
        self, users: int, cache_fraction: Number | None = None, *, cache_files: Number | None = None
    ) -> None:
        super().__init__(users, cache_fraction, cache_files=cache_files)
        if cache_files is None:
            self._fit()

    def _fit(self) -> None:
        self._base = p = self.cache_fraction.denominator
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
        self.rows = p ** (self.caches // p - 1)
        self.integers = self.rows * (p - 1)

    @cached_property
    def cells(self) -> Ints:  # type: ignore[override]
        p = self._base
        weights = p ** np.arange(self.caches // p)
        words = np.arange(self.rows)[:, None] // weights % p
        words[:, -1] = -words.sum(axis=1) % p
        numbers = words @ weights
        cells = np.empty((self.rows, self.caches), np.int64)
        for user in range(self.caches):
            place, value = divmod(user, p)
            change = value - words[:, place]
            cells[:, user] = np.where(change, numbers + change * weights[place], STAR)
        return cells
