"""Estimates the memory of a run before any of it is allocated, and refuses what cannot fit.

The constants are bytes for each item. `benchmarks/scaling.py` holds them against measured peaks.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from emulator.placement import subsets
from emulator.placement.base import Placement
from emulator.support.errors import TooLargeError
from emulator.support.machine import require_memory, threads
from emulator.support.quantities import count, counted

MOST_USERS = 1024

_PROCESS = 200_000_000
_PER_PIECE = 170  # For the costliest schemes. `coded` takes about a quarter of it.
_PER_ROW = 56
_PER_FILE = 250

_CURE = "use `ccemu rates` for the closed forms, or try fewer users or smaller files"


@dataclass(frozen=True)
class Footprint:
    """`lengths` says how many files have each length."""

    placement: Placement
    lengths: Mapping[int, int]

    @property
    def subfiles(self) -> int:
        """The most subfiles that one file has."""
        return max(map(self.placement.subfile_count, self.lengths))

    def layout_bytes(self, caches: int) -> int:
        """For the layout, and the indices of this many caches."""
        placement = self.placement
        words = subsets.words(placement.users)
        rows = sum(
            placement.subfile_count(length) * (files if placement.random else 1)
            for length, files in self.lengths.items()
        )
        total = _PROCESS + rows * (_PER_ROW + 16 * words + 8 * caches)
        total += sum(self.lengths.values()) * (_PER_FILE + 16 * caches)
        return total + placement.working_bytes(self.lengths)

    @property
    def plan_bytes(self) -> int:
        """For one delivery's plan: about a piece for each subfile that each user lacks."""
        lacked = 1 - self.placement.cache_fraction
        if self.placement.random:
            lacked = max(lacked, Fraction(1, 2))
        return int(self.placement.users * self.subfiles * lacked * _PER_PIECE)

    @property
    def content_bytes(self) -> int:
        """For the library, the caches, the longest payload, and the files being decoded."""
        users, q = self.placement.users, self.placement.cache_fraction
        forms = 2 if self.placement.packet_size else 1
        in_flight = users * (1 - q) + threads() * forms
        return int(self._library_bits * (forms + users * q) + max(self.lengths) * in_flight) // 8

    def run_bytes(self, copies: int = 0) -> int:
        """For a whole network and a delivery, with `copies` more of the longest file."""
        more = copies * max(self.lengths) // 8
        return self.layout_bytes(self.placement.users) + self.plan_bytes + self.content_bytes + more

    def require(self, needed: int) -> None:
        """Refuses this network if `needed` bytes are over the limit."""
        placement = self.placement
        require_memory(
            needed,
            f"K = {placement.users}, q = {placement.cache_fraction} gives "
            f"{counted(self.subfiles, 'subfile')} in a file of {count(max(self.lengths))} bits; "
            f"{counted(sum(self.lengths.values()), 'such file')}",
            _CURE,
        )

    @property
    def _library_bits(self) -> int:
        return sum(length * files for length, files in self.lengths.items())


def footprint(placement: Placement, lengths: Mapping[int, int]) -> Footprint:
    if placement.users > MOST_USERS:
        raise TooLargeError(
            f"{placement.users:,} users are over the limit of {MOST_USERS:,} for a run; {_CURE}"
        )
    return Footprint(placement.fitted(list(lengths)), lengths)
