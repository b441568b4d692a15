"""What one delivery measured, with the closed form and the lower bound to set beside it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache

from bitarray import bitarray

from emulator.placement.base import Placement
from emulator.placement.layout import Layout, Piece
from emulator.plans.bound import lower_bound
from emulator.plans.demand import Demand, requesters
from emulator.support.errors import TooLargeError


@dataclass(frozen=True)
class Failure:
    """A user that did not get its file. `missing` is empty if it decoded the wrong bits."""

    user: int
    file: int
    reason: str
    missing: tuple[Piece, ...] = field(default=(), repr=False)


@dataclass(frozen=True, kw_only=True)
class Report:
    """The result of `Network.deliver`. docs/python.md describes each field."""

    scheme: str
    chosen: str | None
    demand: Demand
    bits: int
    messages: int
    terms: int
    padding_bits: int
    failures: tuple[Failure, ...]
    header_bits: int = field(repr=False)
    repair_bits: int = field(repr=False)
    packets: int | None = field(repr=False)
    sends: int | None = field(repr=False)
    expected_sends: float | None = field(repr=False)
    files: Mapping[int, bitarray] = field(repr=False, compare=False)
    seconds: Mapping[str, float] = field(repr=False, compare=False)
    _layout: Layout = field(repr=False, compare=False)
    _formula: str | None = field(repr=False)

    @property
    def decoded(self) -> int:
        """How many users got their file, bit for bit."""
        return len(self.demand) - len(self.failures)

    @property
    def channel_bits(self) -> int:
        """Everything sent: payload, headers and repair."""
        return self.bits + self.header_bits + self.repair_bits

    @property
    def rate(self) -> Fraction:
        """The payload in files of the library's mean length."""
        return self._layout.in_files(self.bits)

    @property
    def theory(self) -> Fraction | None:
        """The rate under ideal subfile lengths, where the scheme has a formula."""
        bits = self._formula and closed_form_bits(self._layout, self.demand, self._formula)
        return self._layout.in_files(bits) if isinstance(bits, Fraction) else None

    @cached_property
    def lower_bound_bits(self) -> int:
        """The fewest bits with which any scheme could serve this demand from these caches."""
        return lower_bound(self._layout, self.demand)


def closed_form_bits(layout: Layout, demand: Demand, scheme: str) -> Fraction | None:
    wanted = sorted((len(users), layout.file_lengths[n]) for n, users in requesters(demand).items())
    return _closed_form(layout.placement, scheme, tuple(wanted))


@lru_cache(maxsize=4096)
def _closed_form(
    placement: Placement, scheme: str, wanted: tuple[tuple[int, int], ...]
) -> Fraction | None:
    pattern, lengths = zip(*wanted, strict=True)
    try:
        return placement.closed_form(scheme, pattern, lengths)
    except TooLargeError:
        return None
