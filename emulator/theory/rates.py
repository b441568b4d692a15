"""The rate of each scheme under the ideal subfile lengths.

Every rate is Σ x_s · n_s, where n_s is how many subfile lengths the scheme spends on the subsets
of size s. Unequal files are cut into layers at each requested length. Within a layer the files
that reach it are equal and the other users want nothing, and the layers' rates add up.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from math import comb

from emulator.support.errors import InputError, unknown
from emulator.support.quantities import Number, fraction, read_integer, several
from emulator.theory.selection import messages_saved
from emulator.theory.shares import integer_shares


def largest_uncoded_size(users: int, distinct: int) -> int:
    """ŝ = ⌊(K−L)/(L+1)⌋: Algorithm 3 sends the subsets up to this size uncoded."""
    return (users - distinct) // (distinct + 1)


@dataclass(frozen=True)
class _Layer:
    """One layer of a demand, with a method for each scheme's n_s."""

    users: int
    distinct: int
    pattern: tuple[int, ...]  # Of the files that reach this layer.
    largest_subset: int

    @cached_property
    def idle(self) -> int:
        return self.users - sum(self.pattern)

    def unicast(self, s: int) -> int:
        return sum(self.pattern) * comb(self.users - 1, s)

    def uncoded(self, s: int) -> int:
        held_by_all = sum(
            files * comb(self.users - k, s - k)
            for k, files in Counter(self.pattern).items()
            if k <= s
        )
        return len(self.pattern) * comb(self.users, s) - held_by_all

    def coded(self, s: int) -> int:
        if s == 0:
            return len(self.pattern)
        return comb(self.users, s + 1) - comb(self.idle, s + 1)

    def simplified(self, s: int) -> int:
        if s <= largest_uncoded_size(self.users, self.distinct):
            return len(self.pattern) * comb(self.users, s)
        return self.coded(s)

    def adaptive(self, s: int) -> int:
        saved = (n * comb(self.idle, s + 1 - m) for m, n in self._saved.items() if m <= s + 1)
        return comb(self.users, s + 1) - sum(saved)

    def leaders(self, s: int) -> int:
        idle_followers = self.idle - (self.distinct - len(self.pattern))
        with_a_leader = comb(self.users, s + 1) - comb(self.users - self.distinct, s + 1)
        return with_a_leader - (comb(self.idle, s + 1) - comb(idle_followers, s + 1))

    def balanced(self, s: int) -> int:
        return comb(self.users, s + 1) - comb(self.users - len(self.pattern), s + 1)

    @cached_property
    def _saved(self) -> dict[int, int]:
        return messages_saved(self.pattern, self.largest_subset + 1)


SCHEMES: dict[str, Callable[[_Layer, int], int]] = {
    "unicast": _Layer.unicast,
    "uncoded": _Layer.uncoded,
    "coded": _Layer.coded,
    "simplified": _Layer.simplified,
    "adaptive": _Layer.adaptive,
    "leaders": _Layer.leaders,
    "balanced": _Layer.balanced,
}


def rate(
    scheme: str,
    placement: str,
    cache_fraction: Number,
    pattern: Sequence[int],
    lengths: Sequence[Number] | None = None,
    idle: int = 0,
) -> Fraction:
    """The traffic of one delivery, in files.

    Args:
        scheme: Its name.
        placement: `"centralized"`, `"decentralized"` or `"prefix"`.
        cache_fraction: q.
        pattern: How many users ask for each distinct file.
        lengths: Those files' lengths, in the unit wanted for the answer. By default they are all 1.
        idle: How many more users want nothing.

    Returns:
        The rate under ideal subfile lengths.

    >>> rate("adaptive", "centralized", "0.1", pattern=(5, 2, 2))
    Fraction(14, 5)
    """
    if str(scheme) not in SCHEMES:
        raise unknown("scheme with a closed form", str(scheme), SCHEMES)
    pattern = [read_integer(k, "a count in the pattern", 1) for k in several(pattern)]
    ends = [
        fraction(n, "a length")
        for n in ([1] * len(pattern) if lengths is None else several(lengths))
    ]
    if len(ends) != len(pattern) or any(end < 0 for end in ends):
        raise InputError("give one length of 0 or more for each file of the pattern")
    users = sum(pattern) + read_integer(idle, "the number of idle users")
    shares, denominator = integer_shares(placement, users, cache_fraction)
    return layered(scheme, users, pattern, ends, shares) / denominator


def layered(
    scheme: str,
    users: int,
    pattern: Sequence[int],
    lengths: Sequence[Fraction],
    shares: Mapping[int, int],
) -> Fraction:
    """The traffic when file i has a subfile of `shares[s] · lengths[i]` for each set of s users."""
    total = Fraction(0)
    for low, high in pairwise(sorted({Fraction(0), *lengths})):
        reaching = tuple(k for k, end in zip(pattern, lengths, strict=True) if end >= high)
        layer = _Layer(users, len(pattern), reaching, max(shares))
        total += (high - low) * sum(x * SCHEMES[scheme](layer, s) for s, x in shares.items())
    return total


def peak_rate(placement: str, users: int, cache_fraction: Number) -> Fraction:
    """The rate of `coded` when every user asks for a different file.

    It is K(1−q)/(1+Kq) for centralized placement with Kq whole, and ((1−q)/q)(1 − (1−q)^K) for
    decentralized placement.

    Args:
        placement: As for `rate`.
        users: K.
        cache_fraction: q.

    Returns:
        That rate, in files.

    >>> peak_rate("centralized", users=32, cache_fraction="1/4")
    Fraction(8, 3)
    """
    shares, denominator = integer_shares(placement, users, cache_fraction)
    users = read_integer(users, "the number of users")
    return Fraction(sum(x * comb(users, s + 1) for s, x in shares.items()), denominator)
