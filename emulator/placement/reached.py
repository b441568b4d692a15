"""A placement of caches, as it looks to the users who reach them."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from emulator.layout import subsets
from emulator.placement.access import ACCESS, Access
from emulator.placement.base import Demand, Placement, Split
from emulator.support.arrays import Ints, group_starts, runs, spans
from emulator.support.errors import InputError
from emulator.support.quantities import counted

_AS_INNER = (
    *("name", "random", "files_alike", "reorders", "numbered_packets", "sums"),
    *("notes", "as_expected"),
)


class Reached(Placement):
    """`inner` places the caches as if they were the users. A bit's holders are those who reach it.

    Subfiles that the same users reach become one, and lie in the file in the users' standard order.
    """

    access: Access
    formulas = ()
    uniform = equal_caches = False
    format_version = 2

    def __init__(self, inner: Placement, access: Access) -> None:
        if inner.access or inner.users != access.caches:
            raise InputError(
                f"the placement fills {counted(inner.users, 'cache')}, but the access is to "
                f"{access.caches}; make them agree"
            )
        super().__init__(access.users, 0)
        self.access = access
        self._wrap(inner)

    def _wrap(self, inner: Placement) -> None:
        self.inner, self._share = inner, inner._share
        for name in _AS_INNER:
            setattr(self, name, getattr(inner, name))

    def _fit(self) -> None:
        self._wrap(self.inner.fitted(self.files))

    def __repr__(self) -> str:
        return f"<{self.inner!r}, reached by {counted(self.users, 'user')}>"

    @property
    def of_caches(self) -> Placement:
        return self.inner

    def split(self, file: int, length: int) -> Split:
        parts = self.inner.split(file, length)
        holders = self.access.users_of(parts.holders)
        order = subsets.order(holders)
        offsets = np.empty_like(order)
        offsets[order] = group_starts(parts.lengths[order])[:-1]
        packets = parts.packets
        if packets is not None:
            counts = -(-parts.lengths // parts.unit)
            packets = packets[spans(group_starts(counts)[order], counts[order])]
        first = runs(holders[order])[:-1]
        lengths = np.add.reduceat(parts.lengths[order], first)
        parts = replace(parts, offsets=offsets, packets=None)
        return Split(holders[order][first], lengths, parts.unit, packets, parts)

    def kinds(self) -> Ints:
        return self.inner.kinds()

    def subfile_count(self, length: int) -> int:
        return self.inner.subfile_count(length)

    def row_count(self) -> int:
        return 2 * self.inner.row_count()

    def working_bytes(self) -> int:
        return self.inner.working_bytes()

    def touched_bits(self) -> int:
        return self.inner.touched_bits()

    def even_length(self) -> int:
        return self.inner.even_length()

    def default_length(self) -> int:
        return self.inner.default_length()

    def closed_form(self, scheme: str, demand: Demand) -> None:
        return None

    def divides(self, length: int) -> bool:
        return self.inner.divides(length)

    def filled_share(self) -> Fraction:
        return self.inner.filled_share()

    def cause(self) -> str:
        return self.inner.cause()

    def cure(self) -> str:
        return self.inner.cure()

    def columns(self) -> dict[str, Any]:
        return self.inner.columns() | {ACCESS.name: str(self.access)}

    def identity(self) -> dict[str, Any]:
        return self.inner.identity() | {"reach": self.access.reach}

    def to_json(self) -> dict[str, Any]:
        if not self.access.is_shared:
            raise InputError(
                "a network is stored only if every user has one cache; use run, verify or sweep"
            )
        return self.inner.to_json() | {ACCESS.name: [cache for (cache,) in self.access.reach]}
