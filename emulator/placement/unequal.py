"""Centralized placement for caches of different sizes (Ibrahim, Zewail and Yener).

The subfiles' shares become variables of the program in `demotion.py`, under each cache's limit.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from math import lcm
from typing import Any, NamedTuple, Self

import numpy as np

from emulator.layout import subsets
from emulator.placement import cache_sizes as unequal
from emulator.placement.balancing_program import BalancingProgram, Lattice
from emulator.placement.base import Demand, Placement, Split, requests
from emulator.placement.cache_sizes import CACHE_SIZES, Sizes
from emulator.support.arrays import ints
from emulator.support.errors import InputError, TooLargeError
from emulator.support.json_fields import field, number_rows
from emulator.support.linear import Program
from emulator.support.options import Given
from emulator.support.progress import activity
from emulator.support.quantities import Number, read_integer
from emulator.theory.networks import three_unequal_caches

MOST_USERS = 10
MOST_DENOMINATOR = 2**20


class _Solution(NamedTuple):
    """Each set of users, as a bit mask, holds `parts` of `whole` parts of a file."""

    parts: dict[int, int]
    whole: int
    rate: Fraction | None = None


class Unequal(Placement):
    """The uncoded placement that suits distinct requests best, given each cache's share.

    >>> Unequal(["0.4", "0.5", "0.6"]).peak_rate
    Fraction(11, 15)
    """

    name = "centralized"
    options = (CACHE_SIZES,)
    formulas = ("unicast", "balanced")
    uniform = equal_caches = False
    format_version = 2

    def __init__(self, cache_sizes: Sequence[Number]) -> None:
        self.cache_sizes = unequal.read_sizes(cache_sizes)
        super().__init__(len(self.cache_sizes), unequal.mean(self.cache_sizes))
        if self.users > MOST_USERS:
            raise TooLargeError(
                f"the program for unequal caches takes up to {MOST_USERS} of them, not "
                f"{self.users}; use --placement decentralized"
            )

    def _arguments(self) -> dict[str, Any]:
        return {"cache_sizes": list(map(str, self.cache_sizes))}

    @cached_property
    def _solution(self) -> _Solution:
        return _solve(self.cache_sizes)

    @property
    def peak_rate(self) -> Fraction | None:
        """The formula for three users, and the program's optimum for more or fewer."""
        return three_unequal_caches(self.cache_sizes) if self.users == 3 else self._solution.rate

    def split(self, file: int, length: int) -> Split:
        parts, total, _ = self._solution
        cached = {holders: part * length // total for holders, part in parts.items()}
        found = ints([*cached.items(), (0, length - sum(cached.values()))])
        found = found[found[:, 1] > 0]
        found = found[subsets.order(ints(found[:, :1]))]
        return Split(ints(found[:, :1]), ints(found[:, 1]))

    def subfile_count(self, length: int) -> int:
        return len(self._solution.parts) + 1

    def even_length(self) -> int:
        return self._solution.whole

    def divides(self, length: int) -> bool:
        return self.users <= 3 and self._solution.rate is not None and super().divides(length)

    def cause(self) -> str:
        return "Rounding: the program's subfiles and XORs are cut to whole bits"

    def cure(self) -> str:
        return super().cure() if self.files.mean % self.even_length() else "longer files lose less"

    def _held(self, user: int) -> Fraction:
        parts, total, _ = self._solution
        return Fraction(sum(part for holders, part in parts.items() if holders >> user & 1), total)

    def cache_shares(self) -> Sizes:
        return self.cache_sizes

    def filled_share(self) -> Fraction:
        return unequal.mean(tuple(map(self._held, range(self.users))))

    def closed_form(self, scheme: str, demand: Demand) -> Fraction | None:
        if scheme == "unicast":
            asking = ((user, file) for user, file in enumerate(demand) if file is not None)
            return Fraction(sum((1 - self._held(k)) * self.files.length(n) for k, n in asking))
        peak = scheme == "balanced" and self.files.equal and len(requests(demand)) == self.users
        return self.peak_rate and self.peak_rate * self.files.mean if peak else None

    @classmethod
    def is_meant_by(cls, given: Given) -> bool:
        return CACHE_SIZES in given

    @classmethod
    def from_options(cls, users: int, cache_fraction: Fraction | None, given: Given) -> Self:
        return cls(given[CACHE_SIZES] or ())

    @classmethod
    def users_in(cls, given: Given) -> int | None:
        return len(given[CACHE_SIZES] or ()) or None

    def columns(self) -> dict[str, Any]:
        return unequal.column(self.cache_sizes)

    def to_json(self) -> dict[str, Any]:
        """With the solution itself, since another version of the solver might find another."""
        parts, total, _ = self._solution
        solution = {"parts": [list(entry) for entry in parts.items()], "whole": total}
        return super().to_json() | unequal.to_json(self.cache_sizes) | solution

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Self | None:
        if CACHE_SIZES.name not in fields:
            return None
        placement, total = cls(unequal.from_json(fields)), field(fields, "whole", int)
        parts = {row[0]: row[1] for row in number_rows(fields, "parts", width=2)}
        if sum(parts.values()) > read_integer(total, "'whole'", 1) or 0 in parts:
            raise InputError("its parts do not make up a file")
        read_integer(max(parts, default=0), "a set of users", 0, 2**placement.users - 1)
        placement._solution = _Solution(parts, total)
        return placement


@lru_cache(maxsize=256)
def _solve(sizes: Sizes) -> _Solution:
    users, sets = len(sizes), np.arange(2 ** len(sizes))
    lattice = Lattice.under(sets, users, users << users)
    assert lattice is not None
    balancing = BalancingProgram([lattice] * users, [[user] for user in range(users)])
    given = balancing.program(np.zeros(users * len(sets)))
    first, row = len(given.cost), len(given.least)  # The shares' columns, and their own rows.
    subset, holder = (sets[:, None] >> np.arange(users) & 1).nonzero()
    entries = (
        (given.rows, given.columns, given.values),
        (np.arange(row), first + balancing.subfile % len(sets), -1),
        (row + holder, first + subset, -1),  # No cache is over its size,
        (row + users, first + sets, 1),  # and the subfiles make up a file.
        (row + users + 1, first + sets, -1),
    )
    rows, columns, values = np.concatenate([np.broadcast_arrays(*entry) for entry in entries], 1)
    cost = np.append(np.floor(given.cost), np.zeros(len(sets)))
    least = np.concatenate((given.least, -np.array(sizes, float), [1, -1]))
    with activity("solving the program for these cache sizes"):
        solution = Program(cost, ints(rows), ints(columns), values, least).vertex("ipm")

    shares, xors = solution[first:], solution[: len(balancing.messages)]
    exact = [Fraction(x).limit_denominator(MOST_DENOMINATOR) for x in (*shares, *xors)]
    total = lcm(*(x.denominator for x in exact))
    held = (sum(exact[s] for s in subset[holder == user]) for user in range(users))
    if total <= MOST_DENOMINATOR and all(x <= q for x, q in zip(held, sizes, strict=True)):
        parts = [int(x * total) for x in exact[: len(sets)]]
        rate = Fraction(sum(exact[len(sets) :]))
    else:  # No small file divides evenly, so round down.
        total, rate = MOST_DENOMINATOR, None
        parts = [int(x * total * (1 - 1e-6)) for x in shares]
    return _Solution({s: part for s, part in enumerate(parts) if s and part}, total, rate)
