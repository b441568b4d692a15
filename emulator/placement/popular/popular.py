"""`popular`: codes over as many of the most requested files as is best."""

from fractions import Fraction
from math import comb, inf
from typing import Any, ClassVar

from emulator.layout.setting import Setting
from emulator.placement.arrays.compact import DEFAULT_SUBFILES, MAX_SUBFILES, read_subfiles
from emulator.placement.base import Placement, required_size
from emulator.placement.binding import bind
from emulator.placement.popular.by_arrays import PopularByArrays, cheapest_arrays
from emulator.placement.popular.corner_points import CLEARLY_CHEAPER, CornerPoints, MemorySharing
from emulator.placement.popular.ranked import Ranked
from emulator.placement.popularity import POPULARITY, Popularity, Weights
from emulator.placement.spec import PlacementSpec
from emulator.support.arguments import argument
from emulator.support.arrays import Ints
from emulator.support.machine import memory_limit
from emulator.support.options import Option
from emulator.support.quantities import Number, counted

_BYTES_FOR_A_PIECE = 200


class Popular(Ranked):
    """Placement by popularity: it codes over as many of the most requested files as is best.

    It minimizes the mean rate of the scheme `balanced`, so on the demands that it is made for, it
    is never above `Top` or `Centralized`.

    Args:
        users: K, the number of caches, which is the number of users unless they share.
        cache_fraction: q, the share of the library in each cache, like 0.1 or `"1/3"`.
        popularity: A weight for each file, a dict, Series or table of names and weights,
            `"zipf:0.8"`, or a model of demands. Random files are named 1 to N, but labels that
            include 0 are taken for file numbers.
        cache_files: M, the size of each cache in files, in place of `cache_fraction`.
        max_subfiles: Where the best cut has more subfiles than this, the files or the memory allow,
            it may take the arrays of `Compact`.

    >>> import emulator as em
    >>> placement = Popular(users=8, cache_fraction="0.1", popularity="zipf:0.8")
    >>> em.Network(em.Library.random(100, 5600), placement).layout.placement.choice
    'the top 80 files at t = 1'
    """

    name = "popular"
    quick_subfiles: int | None = None
    """A limit that a command sets to stay quick."""
    goes_by_length = True

    def __init__(
        self,
        users: int,
        cache_fraction: Number | None = None,
        popularity: Weights | Popularity | None = None,
        *,
        cache_files: Number | None = None,
        max_subfiles: int | None = None,
    ) -> None:
        super().__init__(users, cache_fraction, popularity, cache_files=cache_files)
        if max_subfiles is None:
            self.max_subfiles = None
        else:
            self.max_subfiles = read_subfiles(max_subfiles, "max_subfiles")

    def _choose(self, corners: CornerPoints, ranking: Ints) -> tuple[MemorySharing, str]:
        limits = {
            argument("max_subfiles"): self.max_subfiles or inf,
            "the memory": memory_limit() // (2 * _BYTES_FOR_A_PIECE * self.caches),
            "a quick run": self.quick_subfiles or inf,
            "files this short": inf if self.files.ideal else max(self.files.histogram),
        }
        most = int(max(1, min(limits.values())))
        sizes = [t for t in range(self.caches + 1) if comb(self.caches, t) <= most]
        mix, bits, wished = corners.best(sizes, self.max_subfiles or inf)
        if not wished or not self.files.total:
            return mix, ""
        asked_to = self.max_subfiles or self.quick_subfiles
        arrays_apply = most > 1 and not self.topology and self.has_one_link
        if arrays_apply and (asked_to or not self.files.ideal):
            self._try_arrays(ranking, min(most, asked_to or DEFAULT_SUBFILES), bits)
        if wished == 1:
            return mix, "; longer files would lose less to rounding"
        limit = next((what for what, most in limits.items() if wished > most), "files this short")
        return mix, f"; {counted(wished, 'subfile')} would do better, but are too many for {limit}"

    def _try_arrays(self, ranking: Ints, budget: int, bits_to_beat: float) -> None:
        memory = self.cache_fraction * self.files.total
        best = cheapest_arrays(self.caches, memory, self.files, self.weighed, ranking, budget)
        if best and best[0] < (1 - CLEARLY_CHEAPER) * bits_to_beat:
            _, top, arrays = best
            other = PopularByArrays(self.cache_fraction, arrays, ranking[:top], chosen_by=self)
            self._stand_in = bind(other, Setting(self.files, antennas=self.antennas))

    # Its options, and how results show them.

    options: ClassVar[tuple[Option[Any], ...]] = (POPULARITY, MAX_SUBFILES)

    @classmethod
    def from_options(cls, caches: int, q: Fraction | None, spec: PlacementSpec) -> Placement:
        popularity = cls._popularity_in(spec)
        return cls(caches, required_size(q), popularity, max_subfiles=spec.max_subfiles)

    def result_columns(self) -> dict[str, Any]:
        most = self.max_subfiles
        return super().result_columns() | ({MAX_SUBFILES.name: most} if most else {})
