"""Centralized placement for caches of different sizes (Ibrahim, Zewail and Yener).

The subfiles' shares become variables of the balancing program, under each cache's limit.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from math import lcm
from typing import Any, ClassVar, NamedTuple

import numpy as np

from emulator.layout import subsets
from emulator.layout.requests import Demand, requests
from emulator.layout.split import Split
from emulator.placement import cache_sizes as unequal
from emulator.placement.balancing_program import BalancingProgram, Lattice
from emulator.placement.base import Placement
from emulator.placement.cache_sizes import CACHE_SIZES, Sizes
from emulator.placement.spec import PlacementSpec
from emulator.support.arguments import argument
from emulator.support.arrays import ints
from emulator.support.errors import InputError, TooLargeError
from emulator.support.json_fields import field, number_rows
from emulator.support.linear import Program
from emulator.support.options import Option
from emulator.support.progress import activity
from emulator.support.quantities import Number, read_integer
from emulator.theory.networks import three_unequal_caches

MOST_USERS = 10
MOST_DENOMINATOR = 2**20


class _Solution(NamedTuple):
    """Each set of caches, as a bit mask, holds its `parts` over `denominator` of a file."""

    parts: dict[int, int]
    denominator: int
    rate: Fraction | None = None

    def held(self, cache: int) -> Fraction:
        """The share of a file that one cache holds."""
        parts_held = (part for holders, part in self.parts.items() if holders >> cache & 1)
        return Fraction(sum(parts_held), self.denominator)


class Unequal(Placement):
    """The centralized placement of Ibrahim, Zewail and Yener, for caches of different sizes.

    A linear program finds the uncoded placement that suits distinct requests best, and the scheme
    `balanced` delivers it.

    Args:
        cache_sizes: Each cache's share of the library, for up to 10 caches.

    >>> Unequal(["0.4", "0.5", "0.6"]).peak_rate
    Fraction(11, 15)
    """

    name = "centralized"

    def __init__(self, cache_sizes: Sequence[Number]) -> None:
        self.cache_sizes = unequal.read_sizes(cache_sizes)
        super().__init__(len(self.cache_sizes), unequal.mean(self.cache_sizes))
        if self.caches > MOST_USERS:
            raise TooLargeError(
                f"the program for unequal caches takes up to {MOST_USERS} of them, not "
                f"{self.caches}; use {argument('placement', 'decentralized')}"
            )

    def _arguments(self) -> dict[str, Any]:
        return {"cache_sizes": list(map(str, self.cache_sizes))}

    @cached_property
    def solution(self) -> _Solution:
        return _solve(self.cache_sizes)

    @property
    def peak_rate(self) -> Fraction | None:
        """The formula for three users, and the program's optimum for more or fewer."""
        if self.caches == 3:
            return three_unequal_caches(self.cache_sizes)
        return self.solution.rate

    def split(self, file: int, length: int) -> Split:
        parts, total, _ = self.solution
        cached = {holders: part * length // total for holders, part in parts.items()}
        found = ints([*cached.items(), (0, length - sum(cached.values()))])
        found = found[found[:, 1] > 0]
        found = found[subsets.order(ints(found[:, :1]))]
        return Split(ints(found[:, :1]), ints(found[:, 1]))

    def even_length(self) -> int:
        return self.solution.denominator

    def cache_shares(self) -> Sizes:
        return self.cache_sizes

    # Its closed forms.

    def schemes_with_formulas(self) -> Sequence[str]:
        return "unicast", "balanced"

    def closed_form(self, scheme: str, demand: Demand) -> Fraction | None:
        files = self.files
        held = self.solution.held
        if scheme == "unicast":
            asking = ((user, file) for user, file in enumerate(demand) if file is not None)
            return Fraction(sum((1 - held(k)) * files.length(n) for k, n in asking))
        rate = self.peak_rate
        at_peak = files.equal and len(requests(demand)) == len(demand)
        if at_peak and rate is not None:
            return rate * files.mean
        return None

    def formulas_are_exact(self, length: int) -> bool:
        solved = self.solution.rate is not None
        return self.caches <= 3 and solved and super().formulas_are_exact(length)

    # What it tells its user.

    def ideal_fill(self) -> Fraction:
        return unequal.mean(tuple(map(self.solution.held, range(self.caches))))

    def cause_of_differences(self) -> str:
        return "Rounding: the program's subfiles and XORs are cut to whole bits"

    def cure_for_differences(self, even_size: str | None) -> str:
        uneven = self.files.mean % self.even_bits()
        if uneven:
            return super().cure_for_differences(even_size)
        return "longer files lose less"

    # Its options, and how results show them.

    options: ClassVar[tuple[Option[Any], ...]] = (CACHE_SIZES,)

    @classmethod
    def is_meant_by(cls, spec: PlacementSpec) -> bool:
        return spec.cache_sizes is not None

    @classmethod
    def caches_in(cls, spec: PlacementSpec) -> int | None:
        return len(spec.cache_sizes or ()) or None

    @classmethod
    def from_options(cls, caches: int, q: Fraction | None, spec: PlacementSpec) -> Placement:
        return Unequal(spec.cache_sizes or ())

    def result_columns(self) -> dict[str, Any]:
        return unequal.column(self.cache_sizes)

    def result_choices(self) -> dict[str, Any]:
        parts, total, _ = self.solution
        return {"parts": sorted(parts.items()), "of": total}

    # How it is stored on disk.

    def format_version(self) -> int:
        return 2

    def to_json(self) -> dict[str, Any]:
        parts, total, _ = self.solution
        solution = {"parts": [list(entry) for entry in parts.items()], "whole": total}
        return super().to_json() | unequal.to_json(self.cache_sizes) | solution

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Placement | None:
        if CACHE_SIZES.name not in fields:
            return None
        sizes = unequal.from_json(fields)
        total = field(fields, "whole", int)
        parts = {row[0]: row[1] for row in number_rows(fields, "parts", width=2)}
        if sum(parts.values()) > read_integer(total, "'whole'", 1) or 0 in parts:
            raise InputError("its parts do not make up a file")
        read_integer(max(parts, default=0), "a set of users", 0, 2 ** len(sizes) - 1)
        return _StoredUnequal(sizes, _Solution(parts, total))


class _StoredUnequal(Unequal):
    """It has the stored solution, since another version of the solver might find another."""

    def __init__(self, cache_sizes: Sizes, solution: _Solution) -> None:
        super().__init__(cache_sizes)
        self.solution = solution


@lru_cache(maxsize=256)
def _solve(sizes: Sizes) -> _Solution:
    users = len(sizes)
    sets = np.arange(2 ** len(sizes))
    lattice = Lattice.under(sets, users, users << users)
    assert lattice is not None
    balancing = BalancingProgram([lattice] * users, [[user] for user in range(users)])
    balanced = balancing.program(np.zeros(users * len(sets)))
    first, row = len(balanced.cost), len(balanced.least)  # The shares' columns, and their own rows.
    subset, holder = (sets[:, None] >> np.arange(users) & 1).nonzero()
    entries = (
        (balanced.rows, balanced.columns, balanced.values),
        (np.arange(row), first + balancing.subfile % len(sets), -1),
        (row + holder, first + subset, -1),  # No cache is over its size,
        (row + users, first + sets, 1),  # and the subfiles make up a file.
        (row + users + 1, first + sets, -1),
    )
    rows, columns, values = np.concatenate([np.broadcast_arrays(*entry) for entry in entries], 1)
    cost = np.append(np.floor(balanced.cost), np.zeros(len(sets)))
    least = np.concatenate((balanced.least, -np.array(sizes, float), [1, -1]))
    with activity("solving the program for these cache sizes"):
        solution = Program(cost, ints(rows), ints(columns), values, least).vertex("ipm")

    shares = solution[first:]
    xors = solution[: len(balancing.messages)]
    exact = [Fraction(x).limit_denominator(MOST_DENOMINATOR) for x in (*shares, *xors)]
    total = lcm(*(x.denominator for x in (*exact, *sizes)))
    held = (sum(exact[s] for s in subset[holder == user]) for user in range(users))
    if total <= MOST_DENOMINATOR and all(x <= q for x, q in zip(held, sizes, strict=True)):
        parts = [int(x * total) for x in exact[: len(sets)]]
        rate = Fraction(sum(exact[len(sets) :]))
    else:  # No small file divides evenly, so round down.
        total = MOST_DENOMINATOR
        rate = None
        parts = [int(x * total * (1 - 1e-6)) for x in shares]
    parts[0] = total - sum(parts[1:])
    for cache, size in enumerate(sizes):
        _top_up(parts, cache, int(size * total))
    return _Solution({s: part for s, part in enumerate(parts) if s and part}, total, rate)


def _top_up(parts: list[int], cache: int, size: int) -> None:
    """Fills a cache that the optimum leaves short. More side information never costs a bit."""
    room = size - sum(part for holders, part in enumerate(parts) if holders >> cache & 1)
    for holders in (s for s in range(len(parts)) if not s >> cache & 1):
        moved = min(room, parts[holders])
        parts[holders] -= moved
        parts[holders | 1 << cache] += moved
        room -= moved
