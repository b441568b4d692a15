"""Estimates the memory of a run before any of it is allocated, and refuses what cannot fit.

The constants are bytes for each item. `benchmarks/scaling.py` holds them against measured peaks.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from emulator.layout import subsets
from emulator.network.library import resident
from emulator.placement.base import MOST_USERS_IN_A_RUN, Placement, use_fewer_subfiles
from emulator.plans import memo
from emulator.support.errors import TooLargeError
from emulator.support.machine import require_memory, threads
from emulator.support.quantities import count, counted

PROCESS_BYTES = 200_000_000
_PER_PIECE = 190  # For the costliest schemes. `coded` takes about a quarter of it.
_PER_SHARED_PIECE = 150  # For the plans that schemes keep for each other.
_PER_ROW = 64
_PER_FILE = 250

_CURE = "use `ccemu rates` for the closed forms, or try fewer users or smaller files"


@dataclass(frozen=True)
class Footprint:
    """For a bound placement."""

    placement: Placement

    @cached_property
    def subfiles(self) -> int:
        """The most subfiles that one file has."""
        return self.placement.most_subfiles(self._longest)

    def layout_bytes(self, caches: int) -> int:
        """For the layout, and the indices of this many caches."""
        placement = self.placement
        rows = placement.layout_rows() * (2 if placement.topology else 1)
        rows *= _PER_ROW + 16 * subsets.words(placement.users) + 8 * caches
        files = placement.files.count * (_PER_FILE + 16 * caches)
        return PROCESS_BYTES + rows + files + placement.working_bytes()

    @property
    def plan_bytes(self) -> int:
        """For one delivery's plan: about a piece for each subfile that each user lacks."""
        lacked = 1 - self.placement.cache_fraction
        if self.placement.traits.random:
            lacked = max(lacked, Fraction(1, 2))
        pieces = self.placement.users * self.subfiles
        return int(
            pieces * lacked * (_PER_PIECE + _PER_SHARED_PIECE * (pieces <= memo.MOST_PIECES))
        )

    @property
    def content_bytes(self) -> int:
        """For the library, the caches, the longest payload, and the files being decoded."""
        placement = self.placement
        q = self.placement.cache_fraction
        total = placement.files.total
        forms = 1 + placement.traits.reorders
        if placement.traits.reorders:
            library = total * forms
        else:
            library = resident(placement.files, placement.touched_bits())
        in_flight = placement.users * (1 - q) + threads() * forms
        return int(library + total * placement.caches * q + self._longest * in_flight) // 8

    def run_bytes(self, copies: int = 0) -> int:
        """For a whole network and a delivery, with `copies` more of the longest file."""
        topology = self.placement.topology
        indices = self.placement.caches + (len(set(topology.caches_of)) if topology else 0)
        more = copies * self._longest // 8
        return self.layout_bytes(indices) + self.plan_bytes + self.content_bytes + more

    def require(self, needed: int) -> None:
        """Refuses this network if `needed` bytes are over the limit."""
        placement = self.placement
        crowded = (
            placement.traits.symmetric and self.plan_bytes > needed / 1000 and self.subfiles > 1000
        )
        require_memory(
            needed,
            f"K = {placement.users}, q = {placement.cache_fraction} gives "
            f"{counted(self.subfiles, 'subfile')} in a file of {count(self._longest)} bits; "
            f"{counted(placement.files.count, 'such file')}",
            f"{use_fewer_subfiles()}, or {_CURE}" if crowded else _CURE,
        )

    @property
    def _longest(self) -> int:
        return max(self.placement.files.histogram)


def footprint(placement: Placement) -> Footprint:
    if placement.users > MOST_USERS_IN_A_RUN:
        raise TooLargeError(
            f"{placement.users:,} users are over the limit of {MOST_USERS_IN_A_RUN:,} for a run",
            _CURE,
        )
    return Footprint(placement)
