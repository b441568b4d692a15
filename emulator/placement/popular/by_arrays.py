"""What `popular` becomes when the corner points that it wants have too many subfiles.

It then caches the top m files as `compact` does, and no other.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from emulator.layout.file_sizes import FileSizes
from emulator.layout.setting import Setting
from emulator.layout.split import Split
from emulator.placement.arrays.compact import ChosenArrays, stored_arrays
from emulator.placement.arrays.search import best_arrays
from emulator.placement.arrays.sharing import SharedArrays
from emulator.placement.base import Placement, Traits
from emulator.placement.popular.ranked import Ranked
from emulator.placement.popularity import Popularity
from emulator.placement.spec import PlacementSpec
from emulator.support.arrays import Ints, ints
from emulator.support.json_fields import numbers
from emulator.support.options import Option
from emulator.support.quantities import Number, counted, read_integer

LEAST_BITS_IN_A_PACKET = 16  # With fewer, rounding leaves much of a file uncached.
_RUNGS = 24


class PopularByArrays(ChosenArrays):
    """`ranking` lists the cached files. It is `chosen_by` a bound `Popular`, unless stored."""

    name = "popular"
    own_traits = Traits(
        files_alike=False, arrays=True, shared_columns=True, fell_back_to_arrays=True
    )
    goes_by_length = True
    options: ClassVar[tuple[Option[Any], ...]] = ()

    def __init__(
        self,
        cache_fraction: Number,
        arrays: SharedArrays,
        ranking: Ints,
        chosen_by: Ranked | None = None,
        name: str = name,
    ) -> None:
        self.name = name
        self.ranking = ranking
        self.chosen_by = chosen_by
        super().__init__(cache_fraction, arrays)

    def _enter(self, setting: Setting, origin: Placement) -> None:
        """In another setting, the user's `Popular` chooses again."""
        super()._enter(setting, (self.chosen_by and self.chosen_by.origin) or origin)

    def __repr__(self) -> str:
        if self.chosen_by:
            return repr(self.chosen_by)
        return super().__repr__()

    def fit(self) -> None:
        if not self.setting:
            return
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
        if file in self.cached:
            return self.arrays.split(length)
        return Split.unheld(self.caches, length)

    @property
    def choice(self) -> str:
        return f"the top {counted(len(self.ranking), 'file')} by {super().choice}"

    # Its closed forms.

    def _cut_length(self, file: int) -> int:
        return self.files.length(file) * (file in self.cached)

    # What it tells its user.

    def explain_choices(self) -> Sequence[str]:
        return [
            *(self.chosen_by.weighed.notes if self.chosen_by else ()),
            f"Placement {self.name} caches {self.choice}, in {counted(self.rows, 'subfile')}; the "
            "schemes pda-adaptive and balanced deliver it.",
        ]

    def ideal_fill(self) -> Fraction:
        held = sum((a.cache_fraction * share for a, share in self.arrays.parts), Fraction(0))
        return held * int(self.cut_lengths().sum()) / (self.files.total or 1)

    def surprising_choices(self) -> Sequence[str]:
        return self.explain_choices()

    # The size of its layout.

    def touched_bits(self) -> int:
        return int(self.cut_lengths().sum())

    # Its options, and how results show them.

    @classmethod
    def is_meant_by(cls, spec: PlacementSpec) -> bool:
        return False

    @property
    def _chooser(self) -> Ranked:
        assert self.chosen_by is not None  # Only one that was chosen here is in results.
        return self.chosen_by

    def result_columns(self) -> dict[str, Any]:
        return self._chooser.result_columns() | {"choice": self.choice}

    def result_identity(self) -> dict[str, Any]:
        return self._chooser.result_identity()

    def result_choices(self) -> dict[str, Any]:
        return {"arrays": self.choice}

    # How it is stored on disk.

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"ranking": self.ranking.tolist()}

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Placement | None:
        if "arrays" not in fields:
            return None
        q, arrays = stored_arrays(fields)
        return cls(q, arrays, ints(numbers(fields.get("ranking"), "ranking")))


def cheapest_arrays(
    users: int,
    memory: Fraction,
    files: FileSizes,
    popularity: Popularity,
    ranking: Ints,
    budget: int,
) -> tuple[float, int, SharedArrays] | None:
    """About the bits of a mean round, the number of files and their arrays, for the best number."""
    lengths = files.lengths[ranking]
    chances = popularity.chances[ranking]
    sample = popularity.sample
    if sample is not None:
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
