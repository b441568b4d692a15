"""`popular` and `top`: placements that give the cache to the files that are asked for most."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from math import comb, lcm
from typing import Any, ClassVar

import numpy as np

from emulator.layout.requests import Demand, requests
from emulator.placement.base import Placement, Traits, required_size, stored_size
from emulator.placement.popular.corner_points import CornerPoint, CornerPoints, MemorySharing
from emulator.placement.popularity import POPULARITY, Popularity, Weights
from emulator.placement.spec import PlacementSpec
from emulator.placement.symmetric import Symmetric
from emulator.support.arguments import argument
from emulator.support.arrays import Ints, ints
from emulator.support.errors import InputError
from emulator.support.json_fields import number_rows, numbers
from emulator.support.options import Option
from emulator.support.quantities import Number, counted, portion, read_integer
from emulator.theory import rates
from emulator.theory.means import Layers

MOST_USERS = 1024
MOST_DEFAULT_BITS = 2**18


class Ranked(Symmetric):
    """Caches the top of a ranking of the files, by memory sharing between `corners`."""

    own_traits = Traits(symmetric=True, files_alike=False)

    corners: MemorySharing
    _stand_in: Placement | None = None

    def __init__(
        self,
        users: int,
        cache_fraction: Number | None = None,
        popularity: Weights | Popularity | None = None,
        *,
        cache_files: Number | None = None,
    ) -> None:
        super().__init__(users, cache_fraction, cache_files=cache_files)
        read_integer(self.caches, f"the number of users under placement {self.name}", 1, MOST_USERS)
        self.popularity = Popularity.of(popularity)

    def _arguments(self) -> dict[str, Any]:
        return super()._arguments() | {"popularity": self.popularity.label}

    @abstractmethod
    def _choose(self, corners: CornerPoints, ranking: Ints) -> tuple[MemorySharing, str]:
        """The corner points to share memory between, and a clause on any limit that it met."""

    def _rank_and_choose(self) -> tuple[Ints, MemorySharing, str]:
        """The files that may be cached, from the best, and then what `_choose` gives for them."""
        ranking = (-self.weighed.chances).argsort(kind="stable")
        if self.popularity.known is not None:
            ranking = ranking[self.popularity.known[ranking]]
        corners = CornerPoints(self.caches, self.cache_fraction, self.files, self.weighed, ranking)
        return ranking, *self._choose(corners, ranking)

    def _weigh(self) -> Popularity:
        return self.popularity.over(self.files)

    def fit(self) -> Placement | None:
        self.weighed = self._weigh()
        ranking, mix, limited = self._rank_and_choose()
        self.corners = tuple(sorted(c for c in mix if c.files and c.holders and c.share))
        self.ranking = ranking[: max((corner.files for corner in self.corners), default=0)]
        # A file's tier is the first corner that it is in. It is in all the later ones too.
        self.tiers = np.full(self.files.count, len(self.corners))
        for tier, corner in reversed(list(enumerate(self.corners))):
            self.tiers[ranking[: corner.files]] = tier
        self.notes = [*self.weighed.notes, f"Placement {self.name} caches {self.choice}{limited}."]
        self.is_limited = bool(limited)
        return self._stand_in

    def shares(self, file: int | None) -> dict[int, Fraction]:
        return _shares(self.caches, self.corners[0 if file is None else self.tiers[file] :])

    def kinds(self) -> Ints:
        return ints(self.files.lengths * (len(self.corners) + 1) + self.tiers)

    def even_length(self) -> int:
        if not self.setting:
            raise InputError(f"{self!r} has an even length only in a network's layout.placement")
        tiers = (_shares(self.caches, self.corners[tier:]) for tier in range(len(self.corners)))
        return lcm(*(x.denominator for shares in tiers for x in shares.values()))

    @property
    def step(self) -> int:
        """The shortest file that each of its corners divides evenly by itself."""
        return lcm(*(comb(self.caches, corner.holders) for corner in self.corners))

    @property
    def choice(self) -> str:
        """What it caches, in words."""

        def top(files: int) -> str:
            if files == 1:
                return "the top file"
            return f"the top {files:,} files"

        def cut(holders: int) -> str:
            if holders == self.caches:
                return "whole"
            return f"at t = {holders}"

        if not self.corners:
            return "nothing"
        first = self.corners[0]
        last = self.corners[-1]
        if first.share == 1:
            return f"{top(first.files)} {cut(first.holders)}"
        if first.holders == last.holders and first.files < last.files:
            more = last.files - first.files
            if more == 1:
                rest = "the next"
            else:
                rest = f"each of the next {counted(more, 'file')}"
            return f"{top(first.files)} {cut(first.holders)}, and {portion(last.share)} of {rest}"
        parts = (
            f"{portion(share)} of {'each of ' * (m > 1)}{top(m)} "
            + ("in every cache" if t == self.caches else cut(t))
            for m, t, share in self.corners
        )
        return ", and ".join(parts)

    # Its closed forms.

    def schemes_with_formulas(self) -> Sequence[str]:
        return tuple(rates.SCHEMES)

    def closed_form(self, scheme: str, demand: Demand) -> Fraction | None:
        wanted = requests(demand).items()
        shape = sorted((k, self.files.length(n), int(self.tiers[n])) for n, k in wanted)
        return _closed_form(scheme, self.caches, self.corners, tuple(shape))

    def ideal_layers(self) -> list[Layers]:
        users = self.caches
        corners = self.corners
        tiers = [_shares(users, corners[tier:]) for tier in range(len(corners) + 1)]
        shares = {size: np.array([x.get(size, 0) for x in tiers], object) for size in tiers[0]}
        return [
            (x[self.tiers] * self.files.lengths, {size: Fraction(comb(users, size))})
            for size, x in shares.items()
        ]

    # What it tells its user.

    def explain_choices(self) -> Sequence[str]:
        return self.notes

    def surprising_choices(self) -> Sequence[str]:
        if self.is_limited:
            return self.explain_choices()
        return self.explain_choices()[:-1]

    def default_file_bits(self) -> int:
        """Where an even length is long, one at which slightly different shares divide evenly."""
        even = self.even_length()
        step = self.step
        if even <= MOST_DEFAULT_BITS:
            if 8 * even <= MOST_DEFAULT_BITS:
                return super().default_file_bits()
            return even
        return min(even, step * max(16, MOST_DEFAULT_BITS // step))

    def ideal_fill(self) -> Fraction:
        lengths = self.files.lengths[self.ranking]
        bits = sum(int(lengths[:m].sum()) * t * share for m, t, share in self.corners)
        return Fraction(bits) / (self.caches * self.files.total or 1)

    # The size of its layout.

    def most_subfiles(self, length: int) -> int:
        """A file that is cached in part has an uncached subfile, which the top file may lack."""
        _, one_of_each_tier = np.unique(self.tiers, return_index=True)
        return max(self._subfiles(file, length) for file in one_of_each_tier.tolist())

    def layout_rows(self) -> int:
        _, places = np.unique(self.kinds()[self.ranking], return_index=True)
        one_of_each_kind = self.ranking[places].tolist()
        cached = sum(self._subfiles(file, self.files.length(file)) for file in one_of_each_kind)
        return cached + len(self.files.histogram)

    def touched_bits(self) -> int:
        files = self.files
        ranking = self.ranking
        if files.equal:
            return len(ranking) * files.length(0)
        return int(files.lengths[ranking].sum())

    # Its options, and how results show them.

    options: ClassVar[tuple[Option[Any], ...]] = (POPULARITY,)

    @classmethod
    def from_options(cls, caches: int, q: Fraction | None, spec: PlacementSpec) -> Placement:
        popularity = cls._popularity_in(spec)
        return cls(caches, required_size(q), popularity)

    @classmethod
    def _popularity_in(cls, spec: PlacementSpec) -> Popularity:
        popularity = spec.popularity
        if popularity is None:
            raise InputError(
                f"placement {cls.name} needs {argument('popularity')}, like zipf:0.8; in a sweep, "
                f"a model or a log will do"
            )
        return popularity

    def result_columns(self) -> dict[str, Any]:
        return {POPULARITY.name: self.popularity.label, "choice": self.choice}

    def result_identity(self) -> dict[str, Any]:
        return {"popularity_content": self.weighed.digest}

    def result_choices(self) -> dict[str, Any]:
        if self.is_limited:
            return {"corners": str(self.corners)}
        return {}

    # How it is stored on disk.

    def format_version(self) -> int:
        return 2

    def to_json(self) -> dict[str, Any]:
        corners = [[m, t, *share.as_integer_ratio()] for m, t, share in self.corners]
        return super().to_json() | {"corners": corners, "ranking": self.ranking.tolist()}

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Placement:
        users, q = stored_size(fields)
        ranking = numbers(fields.get("ranking"), "ranking")
        corners = tuple(
            CornerPoint(
                read_integer(m, "a corner's files", 0, len(ranking)),
                read_integer(t, "a corner's t", 0, users),
                Fraction(part, read_integer(total, "a corner's denominator", 1)),
            )
            for m, t, part, total in number_rows(fields, "corners", width=4)
        )
        if len(corners) > 2 or sum(corner.share for corner in corners) > 1:
            raise InputError("its corners do not make up a file")
        return _StoredRanked(cls.name, users, q, corners, ints(ranking))


class _StoredRanked(Ranked):
    """It has the ranking and the corners that were stored, and no popularity."""

    def __init__(
        self, name: str, users: int, cache_fraction: Number, mix: MemorySharing, ranking: Ints
    ) -> None:
        self.name = name
        super().__init__(users, cache_fraction, Popularity("stored"))
        self._mix = mix
        self._ranking = ranking

    def _weigh(self) -> Popularity:
        return self.popularity

    def _choose(self, corners: CornerPoints | None, ranking: Ints) -> tuple[MemorySharing, str]:
        return self._mix, ""

    def _rank_and_choose(self) -> tuple[Ints, MemorySharing, str]:
        highest = int(self._ranking.max(initial=0))
        read_integer(highest, "a file in 'ranking'", 0, self.files.count - 1)
        return self._ranking, *self._choose(None, self._ranking)


class Top(Ranked):
    """Conventional caching: each cache holds the most requested files whole, and part of the next.

    Args:
        users: K, the number of caches, which is the number of users unless they share.
        cache_fraction: q, the share of the library in each cache, like 0.1 or `"1/3"`.
        popularity: As for `Popular`.
        cache_files: M, the size of each cache in files, in place of `cache_fraction`.

    >>> import emulator as em
    >>> network = em.Network(em.Library.random(3, 800), Top(2, "1/3", popularity=[1, 5, 2]))
    >>> network.deliver([1, 2], "uncoded").rate
    Fraction(1, 1)
    """

    name = "top"

    def _choose(self, corners: CornerPoints, ranking: Ints) -> tuple[MemorySharing, str]:
        return corners.top(), ""


@lru_cache(maxsize=256)
def _shares(users: int, corners: MemorySharing) -> dict[int, Fraction]:
    shares: dict[int, Fraction] = defaultdict(Fraction)
    for _, holders, share in corners:
        shares[holders] += share / comb(users, holders)
    return {**shares, 0: Fraction(1 - sum(corner.share for corner in corners))}


@lru_cache(maxsize=4096)
def _closed_form(
    scheme: str, users: int, corners: MemorySharing, wanted: tuple[tuple[int, int, int], ...]
) -> Fraction:
    """Each subset size is a network of its own, whose files are as long as those subfiles."""
    pattern = [count for count, _, _ in wanted]
    total = Fraction(0)
    for size in _shares(users, corners):
        lengths = [
            bits * _shares(users, corners[tier:]).get(size, Fraction(0)) for _, bits, tier in wanted
        ]
        total += rates.layered(scheme, users, pattern, lengths, {size: 1})
    return total
