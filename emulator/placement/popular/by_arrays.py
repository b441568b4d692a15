"""What `popular` becomes when the corner points that it wants have too many subfiles.

It then caches the top m files as `compact` does, and no other.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from emulator.layout.file_sizes import FileSizes
from emulator.layout.split import Split
from emulator.placement.arrays.compact import Compact, CompactAdvice, CompactStoredForm
from emulator.placement.arrays.placement import ArrayCost, ArrayFormulas
from emulator.placement.arrays.search import best_arrays
from emulator.placement.arrays.sharing import SharedArrays
from emulator.placement.base import Placement, Traits
from emulator.placement.companions import Parameters
from emulator.placement.popularity import Popularity
from emulator.support.arrays import Ints, ints
from emulator.support.json_fields import numbers
from emulator.support.options import Given
from emulator.support.quantities import counted, read_integer

LEAST_BITS_IN_A_PACKET = 16  # With fewer, rounding leaves much of a file uncached.
_RUNGS = 24


class PopularByArrays(Compact):
    """`ranking` lists the cached files. It is `chosen_by` a bound `Popular`, unless stored."""

    name = "popular"
    own_traits = Traits(
        files_alike=False, arrays=True, shared_columns=True, fell_back_to_arrays=True
    )
    goes_by_length = True
    ranking: Ints
    chosen_by: Any = None

    def __repr__(self) -> str:
        return repr(self.chosen_by) if self.chosen_by else super().__repr__()

    def fit(self) -> None:
        highest = int(self.ranking.max(initial=0))
        read_integer(highest, "a file in 'ranking'", 0, self.files.count - 1)

    @cached_property
    def cached(self) -> frozenset[int]:
        return frozenset(self.ranking.tolist())

    def cut_lengths(self) -> Ints:
        return ints(self.files.lengths * np.isin(np.arange(self.files.count), self.ranking))

    def kinds(self) -> Ints:
        return ints(2 * self.files.lengths + (self.cut_lengths() > 0))

    def split(self, file: int, length: int) -> Split:
        return (
            self.arrays.split(length) if file in self.cached else Split.unheld(self.caches, length)
        )

    @property
    def choice(self) -> str:
        return f"the top {counted(len(self.ranking), 'file')} by {super().choice}"


def cheapest_arrays(
    users: int,
    memory: Fraction,
    files: FileSizes,
    popularity: Popularity,
    ranking: Ints,
    budget: int,
) -> tuple[float, int, SharedArrays] | None:
    """About the bits of a mean round, the number of files and their arrays, for the best number."""
    lengths, chances = files.lengths[ranking], popularity.chances[ranking]
    if (sample := popularity.sample) is not None:
        chances = chances * (sample >= 0).mean()
    asked = lengths * (1 - (1 - chances) ** users)

    def candidates() -> Iterator[tuple[float, int, SharedArrays]]:
        fewest = int(lengths.cumsum().searchsorted(float(memory), "right")) + 1
        for top in np.unique(
            np.geomspace(fewest, len(ranking), _RUNGS).round().astype(int)
        ).tolist():
            if not fewest <= top <= len(ranking):
                continue
            arrays = best_arrays(users, q := memory / int(lengths[:top].sum()), budget)
            if not files.ideal and not (files.equal and files.mean % arrays.even_length == 0):
                most = int(min(budget, max(2, files.mean // LEAST_BITS_IN_A_PACKET)))
                arrays = best_arrays(users, q, most)
            coded = arrays.mean_coded_bits(chances[:top], lengths[:top])
            yield (
                coded + asked[top:].sum() + float(arrays.uncached) * asked[:top].sum(),
                top,
                arrays,
            )

    return min(candidates(), key=lambda candidate: candidate[0], default=None)


class _Formulas(ArrayFormulas, of=PopularByArrays):
    placement: PopularByArrays

    def _cut_length(self, file: int) -> int:
        return self.placement.files.length(file) * (file in self.placement.cached)


class _Advice(CompactAdvice, of=PopularByArrays):
    placement: PopularByArrays

    def notes(self) -> Sequence[str]:
        own = self.placement
        return [
            *(own.chosen_by.weighed.notes if own.chosen_by else ()),
            f"Placement {own.name} caches {own.choice}, in {counted(own.rows, 'subfile')}; the "
            "schemes pda-adaptive and balanced deliver it.",
        ]

    def ideal_fill(self) -> Fraction:
        own = self.placement
        held = sum((a.cache_fraction * share for a, share in own.arrays.parts), Fraction(0))
        return held * int(own.cut_lengths().sum()) / (own.files.total or 1)

    def surprises(self) -> Sequence[str]:
        return self.notes()


class _Cost(ArrayCost, of=PopularByArrays):
    placement: PopularByArrays

    def touched_bits(self) -> int:
        return int(self.placement.cut_lengths().sum())


class _Parameters(Parameters, of=PopularByArrays):
    placement: PopularByArrays

    @classmethod
    def are_meant_by(cls, given: Given) -> bool:
        return False

    def columns(self) -> dict[str, Any]:
        return Parameters.of(self.placement.chosen_by).columns() | {"choice": self.placement.choice}

    def identity(self) -> dict[str, Any]:
        return Parameters.of(self.placement.chosen_by).identity()

    def choices(self) -> dict[str, Any]:
        return {"arrays": self.placement.choice}


class _StoredForm(CompactStoredForm, of=PopularByArrays):
    placement: PopularByArrays

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"ranking": self.placement.ranking.tolist()}

    @classmethod
    def from_json(cls, kind: type[Any], stored: dict[str, Any]) -> Placement | None:
        if isinstance(placement := super().from_json(kind, stored), PopularByArrays):
            placement.ranking = ints(numbers(stored.get("ranking"), "ranking"))
        return placement
