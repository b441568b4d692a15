"""The mean traffic when each user draws its file independently.

Every subset size is a network of its own, and the sizes' means add up. `chances` may hold floats or
fractions, and the answers are of the same kind.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import comb
from typing import Any

import numpy as np

from emulator.theory import occupancy
from emulator.theory.occupancy import Chances

Layers = tuple[Chances, Mapping[int, Fraction]]
"""A length for each file, and for each s the multiple of it that s users hold."""

_Sizes = Mapping[int, Any]


def _unicast(users: int, chances: Chances, lengths: Chances, sizes: _Sizes) -> Iterator[Any]:
    return (part * (users - s) * (chances @ lengths) for s, part in sizes.items())


def _uncoded(users: int, chances: Chances, lengths: Chances, sizes: _Sizes) -> Iterator[Any]:
    """A subfile is sent if any user who lacks it asks for its file."""
    return (part * (lengths @ (1 - (1 - chances) ** (users - s))) for s, part in sizes.items())


def _coded(users: int, chances: Chances, lengths: Chances, sizes: _Sizes) -> Iterator[Any]:
    """An XOR is as long as the longest of s + 1 draws."""
    order = lengths.argsort(kind="stable")
    at_most = chances[order].cumsum()
    for s, part in sizes.items():
        longest = lengths[order] @ np.diff(at_most ** (s + 1), prepend=0)
        coded = part * longest * (users - s) / (s + 1)
        yield coded if s else sum(_uncoded(users, chances, lengths, {s: part}))


def _balanced(users: int, chances: Chances, lengths: Chances, sizes: _Sizes) -> Iterator[Any]:
    """Σ_i a_i C(K−i, s)/C(K, s), with a_i the mean length of the i-th longest file asked for."""
    longest = occupancy.longest_requested(chances, lengths, users).tolist()
    for s, part in sizes.items():
        unheld = (Fraction(comb(users - i, s), comb(users, s)) for i in range(1, users + 1))
        yield part * sum(a * share for a, share in zip(longest, unheld, strict=True))


_MEANS: dict[str, Callable[[int, Chances, Chances, _Sizes], Iterator[Any]]] = {
    "unicast": _unicast,
    "uncoded": _uncoded,
    "coded": _coded,
    "balanced": _balanced,
}
BY_DISTINCT = ("simplified", "leaders")
"""On equal files, the rates of these depend on L alone."""


def mean_traffic(scheme: str, users: int, chances: Chances, layers: Sequence[Layers]) -> Any:
    """In the unit of the lengths. It is None without a formula, or if that takes too long."""
    slow = scheme == "balanced" and occupancy.steps(users, len(chances)) > occupancy.MOST_STEPS
    if scheme not in _MEANS or slow:
        return None
    mean = _MEANS[scheme]
    return sum(sum(mean(users, chances, n.astype(chances.dtype), sizes)) for n, sizes in layers)
