"""The subsets family of arrays (Shangguan, Zhang and Ge; Yan, Tang, Chen and Cheng)."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, islice
from math import comb
from typing import Self

import numpy as np

from emulator.placement.arrays.family import FamilyMember
from emulator.readers.arrays import STAR
from emulator.support.arrays import Ints, ints

MOST_COLUMN_POINTS = 4


@dataclass(frozen=True)
class SubsetsArray(FamilyMember):
    """The rows are the a-sets of n points, and the columns the b-sets, both in dictionary order.

    A cell is a star where the two sets meet, and otherwise stands for their union. With b = 1 it
    is centralized placement for n users.

    >>> SubsetsArray(3, 1, 1).cells(3).tolist()
    [[-1, 0, 1], [0, -1, 2], [1, 2, -1]]
    """

    family = "subsets"
    n: int
    a: int
    b: int

    @classmethod
    def members(cls, users: int, most_rows: int) -> Iterator[Self]:
        for n in range(2, min(most_rows, users + MOST_COLUMN_POINTS) + 1):
            for few in range(1, n // 2 + 1):
                if comb(n, few) > most_rows:
                    break
                for a in sorted({few, n - few}):
                    yield from (cls(n, a, b) for b in range(1, min(n - a, MOST_COLUMN_POINTS) + 1))

    def is_valid(self, users: int) -> bool:
        return 0 <= self.a <= self.n and 1 <= self.b <= self.n <= users + MOST_COLUMN_POINTS

    @property
    def rows(self) -> int:
        return comb(self.n, self.a)

    @property
    def columns(self) -> int:
        return comb(self.n, self.b)

    @property
    def stars(self) -> int:
        return self.rows - comb(self.n - self.b, self.a)

    def integers_in(self, columns: int) -> int:
        """A union first stands in the column of its b lowest points."""
        n = self.n
        a = self.a
        found = 0
        if columns == self.columns:
            return comb(n, a + self.b)
        for b in range(self.b, 0, -1):
            if columns:  # Those that start with one of the lowest n − left points are all taken.
                wanted = comb(n, b) - columns
                left = bisect_right(range(n), wanted - 1, key=lambda points: comb(points, b))
                found += comb(n, a + b) - comb(left, a + b)
                n = left - 1
                columns = comb(left, b) - wanted
        return found

    def cells(self, columns: int) -> Ints:
        """A union u_1 < u_2 < … has the number Σ_i C(u_i, i)."""
        n = self.n
        size = self.a + self.b
        binomial = np.ones((size + 1, n), np.int64)  # Those too large to fit are never read.
        for i in range(size):
            binomial[i + 1] = binomial[i].cumsum() - binomial[i]
        rows = ints(list(combinations(range(n), self.a)))
        has = np.zeros((n, len(rows)), np.bool_)
        has[rows, np.arange(len(rows))[:, None]] = True
        cells = np.full((columns, len(rows)), STAR)
        for column, points in enumerate(islice(combinations(range(n), self.b), columns)):
            apart = ~has[list(points)].any(axis=0)
            unions = np.sort(np.hstack([rows[apart], np.tile(points, (apart.sum(), 1))]))
            cells[column, apart] = binomial[np.arange(1, size + 1), unions].sum(axis=1)
        return cells.T


NOBODY = SubsetsArray(1, 0, 1)
EVERYBODY = SubsetsArray(1, 1, 1)
"""The arrays of one row, which no user caches and which every user caches."""
