"""Chooses how many of the most popular files to cache, and how finely to cut them.

The *corner* (m, t) places the top m files as `centralized` does with a whole t, and caches no
other. If a_i is the length of the i-th longest of the m that a round asks for, `balanced` sends
Σ_i a_i C(K−i, t)/C(K, t), and every other requested file whole. The best use of a cache shares each
file between the two corners next to its size on the lower convex envelope of the mean cost.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import comb, lcm
from typing import NamedTuple

import numpy as np

from emulator.layout.file_sizes import FileSizes
from emulator.placement.popularity import Popularity
from emulator.support.arrays import Floats, Ints, group_starts, ints
from emulator.theory import occupancy
from emulator.theory.occupancy import unheld_shares

SAMPLED_REQUESTS = 400_000  # For independent requests, where the exact mean takes too long.
CLEARLY_CHEAPER = 0.01


class CornerPoint(NamedTuple):
    files: int
    holders: int
    share: Fraction = Fraction(1)
    """Of each of those files."""


MemorySharing = tuple[CornerPoint, ...]


class CornerPoints:
    """The corners of one library. `ranking` lists the files that may be cached, the best first."""

    def __init__(
        self, users: int, q: Fraction, files: FileSizes, popularity: Popularity, ranking: Ints
    ) -> None:
        self._users = users
        self._files = files
        self._popularity = popularity
        self._ranking = ranking
        self._lengths = files.lengths[ranking]
        self._before = group_starts(self._lengths)
        self._memory = q * files.total

    def top(self) -> MemorySharing:
        """Whole popular files, and part of the next."""
        return self._filled_at(self._users)

    def _filled_at(self, holders: int) -> MemorySharing:
        """As many files as fit at this t, and part of the next."""
        files = min(self._fitting(holders), len(self._ranking) - 1)
        return self._mix(CornerPoint(files, holders), CornerPoint(files + 1, holders))

    def best(self, sizes: Sequence[int], most: float) -> tuple[MemorySharing, float, int]:
        """The mix of the least mean cost whose t are among `sizes`, allowing for rounding.

        It has at most `most` subfiles. With it come its mean bits in a round, and the subfiles that
        a clearly cheaper mix would need, or else 0.
        """
        counts = self._counts(sizes)
        longest, others = self._requested(counts)
        every = {
            t: others + longest @ unheld_shares(self._users, t) for t in range(self._users + 1)
        }
        costs = {t: every[t] for t in {0, *sizes}}
        place = {m: index for index, m in enumerate(counts.tolist())}
        length = 0 if self._files.ideal else self._files.mean

        def cost(mix: MemorySharing, length: Fraction | int = length) -> float:
            total = uncached = float(costs[0][0])
            for (files, t, _), kept in zip(mix, self._kept(mix, length), strict=True):
                total += kept * (every[t][place[files]] - uncached)
            return round(total / (uncached or 1), 12)

        fitting = (mix for mix in self._candidates(counts, costs) if self._subfiles(mix) <= most)
        chosen = min(fitting, key=cost, default=self.top())
        bits = cost(chosen) * float(costs[0][0])
        free = self._mix(*self._neighbours(counts, {t: c for t, c in every.items() if t}))
        if cost(free, 0) >= (1 - CLEARLY_CHEAPER) * cost(chosen):
            return chosen, bits, 0
        finest = max(comb(self._users, corner.holders) for corner in free if corner.share)
        return (
            chosen,
            bits,
            self._subfiles(free) if finest <= most < self._subfiles(free) else finest,
        )

    def _subfiles(self, mix: MemorySharing) -> int:
        sizes = {corner.holders if corner.files else 0 for corner in mix if corner.share}
        return sum(comb(self._users, holders) for holders in sizes)

    def _kept(self, mix: MemorySharing, length: Fraction | int) -> tuple[float, float]:
        """Each corner's share in whole bits. Corners of one t are rounded together."""

        def rounded(share: Fraction, holders: int) -> float:
            subfiles = comb(self._users, holders)
            return float(share * length // subfiles * subfiles / length if length else share)

        low, high = mix
        larger = rounded(high.share, high.holders)
        if low.holders == high.holders:
            return rounded(low.share + high.share, low.holders) - larger, larger
        return rounded(low.share, low.holders), larger

    def _candidates(self, counts: Ints, costs: dict[int, Floats]) -> Iterator[MemorySharing]:
        """The simplest come first, and so win ties. Finer ones may lose more to rounding."""
        yield self.top()
        for most in sorted({comb(self._users, t) for t in costs}):
            sizes = [t for t in costs if t and comb(self._users, t) <= most]
            mix = self._mix(*self._neighbours(counts, {t: costs[t] for t in sizes}))
            if any(corner.holders < self._users for corner in mix):  # Or else it is `top`.
                yield self._in_whole_subfiles(mix)
                yield mix
        yield from (self._in_whole_subfiles(self._filled_at(t)) for t in costs if t)
        if {corner.holders for corner in self.even()} <= costs.keys():
            yield self.even()

    def even(self) -> MemorySharing:
        """Centralized placement of all the files in the ranking."""
        low = min(int(self._memory * self._users / (int(self._before[-1]) or 1)), self._users - 1)
        return self._mix(*(CornerPoint(len(self._ranking), t) for t in (low, low + 1)))

    def _bits(self, corner: CornerPoint) -> Fraction:
        return Fraction(int(self._before[corner.files]) * corner.holders, self._users)

    def _fitting(self, holders: int) -> int:
        """The most files that fit at this t."""
        bits = min(self._memory * self._users // holders, self._files.total)
        return int(self._before.searchsorted(bits, "right")) - 1

    def _mix(self, low: CornerPoint, high: CornerPoint) -> MemorySharing:
        below = self._bits(low)
        above = self._bits(high)
        share: Fraction | int
        if above > below:
            share = min(Fraction(1), (self._memory - below) / (above - below))
        else:
            share = 0
        return low._replace(share=Fraction(1 - share)), high._replace(share=Fraction(share))

    def _in_whole_subfiles(self, mix: MemorySharing) -> MemorySharing:
        """With a little less of the larger corner, if the files then divide evenly."""
        low, high = mix
        steps, rest = divmod(self._files.mean, lcm(*(comb(self._users, c.holders) for c in mix)))
        if rest or not steps or self._files.ideal:
            return mix
        share = Fraction(int(high.share * steps), steps)
        return low._replace(share=1 - share), high._replace(share=share)

    def _neighbours(
        self, counts: Ints, costs: dict[int, Floats]
    ) -> tuple[CornerPoint, CornerPoint]:
        """The two corners of the lower convex envelope on either side of the cache's size."""
        corners = ints([np.tile(counts, len(costs)), np.repeat(list(costs), len(counts))]).T
        bits = self._before[corners[:, 0]] * corners[:, 1].astype(float) / self._users
        cost = np.concatenate(list(costs.values()))
        fits = corners[:, 0] <= np.repeat([self._fitting(t) for t in costs], len(counts))
        below = fits.nonzero()[0]
        above = (~fits).nonzero()[0]
        low = high = below[np.lexsort((-bits[below], cost[below]))[0]]
        for _ in range(len(above)):  # Each end in turn lowers the line between them.
            high = above[((cost[above] - cost[low]) / (bits[above] - bits[low])).argmin()]
            slopes = (cost[high] - cost[below]) / (bits[high] - bits[below])
            if slopes.max() <= slopes[below.searchsorted(low)] + 1e-12 * abs(slopes.max()):
                break
            low = below[slopes.argmax()]
        return CornerPoint(*corners[low].tolist()), CornerPoint(*corners[high].tolist())

    def _counts(self, sizes: Sequence[int]) -> Ints:
        """The m to try: all of a few, and then a ladder, with those that just fill the cache."""
        files = len(self._ranking)
        first, rungs = (1000, 1000) if self._files.equal else (24, 24)
        filling = [self._fitting(t) + more for t in sizes if t for more in (0, 1)]
        ladder = np.geomspace(first, max(first, files), rungs).round()
        return np.unique(ints([*range(first), *ladder, *filling, files - 1, files]).clip(max=files))

    def _requested(self, counts: Ints) -> tuple[Floats, Floats]:
        """For each m, the mean a_1…a_K, and the mean length of the other files asked for."""
        users = self._users
        lengths = self._lengths
        rounds = self._popularity.sample
        chances = self._popularity.chances[self._ranking]
        passes = [len(chances)] if self._files.equal else counts.tolist()
        exact = sum(occupancy.steps(users, files) for files in passes) <= occupancy.MOST_STEPS
        if rounds is not None:
            ranks = np.full(self._files.count + 1, len(chances))
            ranks[self._ranking] = np.arange(len(chances))
            return self._sampled(ranks[rounds], counts)
        if not exact:
            draws = np.random.default_rng(0).random((-(-SAMPLED_REQUESTS // users), users))
            return self._sampled(chances.cumsum().searchsorted(draws, "right"), counts)
        asked = lengths * (1 - (1 - chances) ** users)
        others = np.append(asked[::-1].cumsum()[::-1], 0)[counts]
        if self._files.equal:
            at_least = occupancy.distinct_counts(chances, users)[:0:-1, counts].cumsum(axis=0)
            return lengths[0] * at_least[::-1].T, others
        longest = [occupancy.longest_requested(chances[:m], lengths[:m], users) for m in counts[1:]]
        return np.array([np.zeros(users), *longest]), others

    def _sampled(self, ranks: Ints, counts: Ints) -> tuple[Floats, Floats]:
        """The means of `_requested` from rounds of the files' ranks, with N for no request."""
        files = len(self._ranking)
        ranks = np.sort(ranks)
        ranks[:, 1:][ranks[:, 1:] == ranks[:, :-1]] = files
        ranks = np.sort(ranks)
        lengths = np.append(self._lengths, 0)[ranks]
        asked = np.bincount(ranks.ravel(), lengths.ravel(), files + 1)
        longest = np.zeros((len(counts), max(self._users, ranks.shape[1])))
        if self._files.equal:
            for i, column in enumerate(ranks.T):
                longest[:, i] = np.sort(column).searchsorted(counts) * self._files.length(0)
        else:
            for index, m in enumerate(counts):
                longest[index, : ranks.shape[1]] = np.sort(lengths * (ranks < m)).sum(axis=0)[::-1]
        others = asked[::-1].cumsum()[::-1][counts]
        return longest[:, : self._users] / len(ranks), others / len(ranks)
