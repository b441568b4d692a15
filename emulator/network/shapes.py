"""Sorts demands by *shape*: what is left of one when its users and files lose their numbers."""

import numpy as np

from emulator.layout.layout import Layout
from emulator.plans.demand import IDLE, Demand, from_array
from emulator.support.arrays import Ints, ints

Shape = tuple[int, ...]


class Shapes:
    """For a symmetric layout of equal files. Files that are split differently stay apart."""

    def __init__(self, layout: Layout) -> None:
        splits = range(len(layout.splits))
        self._split = np.repeat(splits, [len(split.lengths) for split in layout.splits])
        self._row_of = np.zeros((len(splits), 1 << layout.users), np.int64)
        self._row_of[self._split, layout.holders[:, 0]] = np.arange(len(self._split))
        self._members = (layout.holders >> np.arange(layout.users) & 1).astype(float)

    def of(self, demands: Ints, split_of: Ints) -> tuple[list[tuple[Shape, Demand]], Ints, Ints]:
        """The shapes with a demand of each, each round's shape, and its user in each seat."""
        users = demands.shape[1]
        same = demands[:, :, None] == demands[:, None, :]
        split = np.where(demands == IDLE, len(self._row_of), split_of[demands])
        kind = (split + 1) * (users + 1) - same.sum(axis=2)
        seats = (kind * users + same.argmax(axis=2)).argsort(axis=1, kind="stable")
        kinds = np.take_along_axis(kind, seats, 1)
        kinds, first, shape_of = np.unique(kinds, axis=0, return_index=True, return_inverse=True)
        examples = np.take_along_axis(demands[first], seats[first], 1).tolist()
        shapes = zip(map(tuple, kinds.tolist()), map(from_array, examples), strict=True)
        return list(shapes), shape_of.ravel(), seats

    def rows(self, seats: Ints) -> Ints:
        """For each round, the row that each of the layout's becomes when users take these seats."""
        return ints(self._row_of[self._split, ints((1 << seats) @ self._members.T)])
