"""Lets a user read the caches that it reaches as if they were one."""

from collections.abc import Iterator, Sequence

import numpy as np

from emulator.bits.strings import Bits, table_of
from emulator.layout.layout import Layout
from emulator.network.cache import NOT_HELD, Cache, CacheIndex
from emulator.plans.xors import Xors
from emulator.support.arrays import Ints, cut_at, group_starts, groups, ints


class CombinedCaches(Cache):
    """A view with no bits of its own. Its index covers all that the user reaches."""

    def __init__(self, layout: Layout, user: int, caches: Sequence[Cache]) -> None:
        index = CacheIndex(layout, user, Xors.joined([cache.index.coded for cache in caches]))
        super().__init__(index, self)
        self._caches = caches
        rows, starts = layout.cache_row_places
        owner = np.full(len(rows), NOT_HELD)
        for number, cache in enumerate(caches):
            owner[cache.index.offset != NOT_HELD] = number
        parts = (owner != NOT_HELD).nonzero()[0]
        at = index.offset[rows[parts]] + starts[parts]
        self._parts = parts[at.argsort()]
        self._owner = owner[self._parts]
        self._edges = np.append(np.sort(at), 2**62)
        self._coded_edges = index.plain + group_starts(
            ints([len(c) - c.index.plain for c in caches])
        )

    def xor_into(self, destination: Bits, table: Ints) -> None:
        for cache, rows in self._by_cache(table):
            cache.content.xor_into(destination, rows)

    def invert(self, start: int, end: int) -> None:
        for cache, rows in self._by_cache(ints([[0, start, end - start]])):
            for _, at, length in rows.tolist():
                cache.invert(at, at + length)

    def _by_cache(self, table: Ints) -> Iterator[tuple[Cache, Ints]]:
        """The table's rows, cut and moved to where they lie in each cache."""
        index = self.index
        to, at, length = table[table[:, 1] < index.plain].T
        file = index.first.searchsorted(at, "right") - 1
        at = at - index.file_start[file]
        row, part, low, length = cut_at(self._edges, at, length)
        to = to[row] + low - at[row]
        file = file[row]
        within = low - self._edges[part]
        for number, places in groups(self._owner[part]):
            cache = self._caches[number]
            source = (
                cache.index.file_start[file[places]] + cache.index.offset[self._parts[part[places]]]
            )
            yield cache, table_of(to[places], source + within[places], length[places])
        coded = table[table[:, 1] >= index.plain] if index.coded else table[:0]
        for number, places in groups(self._coded_edges.searchsorted(coded[:, 1], "right") - 1):
            cache = self._caches[number]
            yield cache, coded[places] + ints([0, cache.index.plain - self._coded_edges[number], 0])
