"""Sorts demands by *shape*: what is left of one when its users and files lose their numbers."""

import numpy as np

from emulator.layout.layout import Layout
from emulator.plans.demand import IDLE, Demand, from_array
from emulator.support.arrays import Ints, ints


class Shapes:
    """For a symmetric layout of equal files. Files that are split differently stay apart."""

    def __init__(self, layout: Layout) -> None:
        self._split_of, splits = layout.split_of, range(len(layout.splits))
        self._examples = [(layout.split_of == n).nonzero()[0][: layout.users] for n in splits]
        self._split = np.repeat(splits, [len(split.lengths) for split in layout.splits])
        self._row_of = np.zeros((len(splits), 1 << layout.users), np.int64)
        self._row_of[self._split, layout.holders[:, 0]] = np.arange(len(self._split))
        self._members = (layout.holders >> np.arange(layout.users) & 1).astype(float)

    def of(self, demands: Ints) -> tuple[list[Demand], Ints, Ints]:
        """A demand for each shape, each round's shape, and its user in each seat of that shape."""
        users = demands.shape[1]
        same = demands[:, :, None] == demands[:, None, :]
        split = np.where(demands == IDLE, len(self._examples), self._split_of[demands])
        kind = (split + 1) * (users + 1) - same.sum(axis=2)
        seats = (kind * users + same.argmax(axis=2)).argsort(axis=1, kind="stable")
        kinds, shape_of = np.unique(np.take_along_axis(kind, seats, 1), axis=0, return_inverse=True)
        return [self._example(row) for row in kinds.tolist()], shape_of.ravel(), seats

    def rows(self, seats: Ints) -> Ints:
        """For each round, the row that each of the layout's becomes when users take these seats."""
        return ints(self._row_of[self._split, ints((1 << seats) @ self._members.T)])

    def _example(self, kinds: list[int]) -> Demand:
        unused = [*(iter(files.tolist()) for files in self._examples), iter([IDLE])]
        files: list[int] = []
        while len(files) < len(kinds):
            split, rest = divmod(kinds[len(files)], len(kinds) + 1)
            files += [next(unused[split])] * (len(kinds) + 1 - rest)
        return from_array(files)
