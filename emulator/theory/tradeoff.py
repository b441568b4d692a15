"""The memory-rate tradeoff of the worst demand, for N equal files and K equal caches.

The *best known* rate is the lower convex hull of the points that we list, and the *best converse*
is the highest of the lines. The literature has more of both.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

from emulator.support.quantities import Number, read_integer, share
from emulator.theory.converses import Converse, converses
from emulator.theory.envelopes import Point, corners_of, highest_lines, lower_hull, rate_at
from emulator.theory.points import known_points_of

MOST_USERS = 100
MOST_FILES = 10**9


@dataclass(frozen=True)
class Curves:
    """For the worst of all the demands, or of those that have a `pattern`."""

    users: int
    files: int
    pattern: tuple[int, ...] | None = None

    @cached_property
    def known(self) -> list[Point]:
        """The corners of the best known curve."""
        return lower_hull(known_points_of(self.users, self.files, self.pattern))

    @cached_property
    def lines(self) -> list[Converse]:
        """Those that make up the best converse."""
        return self._highest([one for one in self._converses if not one.linear])

    @cached_property
    def linear_lines(self) -> list[Converse]:
        """Those that raise it for linear codes."""
        return [one for one in self._highest(self._converses) if one.linear]

    @cached_property
    def converse(self) -> list[Point]:
        """The corners of the best converse."""
        return corners_of((one.line for one in self.lines), self.files)

    @cached_property
    def linear_converse(self) -> list[Point]:
        return corners_of((one.line for one in (*self.lines, *self.linear_lines)), self.files)

    @cached_property
    def _converses(self) -> list[Converse]:
        return converses(self.users, self.files, self.pattern)

    def _highest(self, listed: list[Converse]) -> list[Converse]:
        by_line = {one.line: one for one in listed}
        return [by_line[line] for line in highest_lines(by_line, self.files)]


@lru_cache(maxsize=64)
def curves_of(users: int, files: int, pattern: tuple[int, ...] | None = None) -> Curves:
    return Curves(*_sizes(users, files), pattern)


def known_points(users: int, files: int) -> list[Point]:
    """The corners of the best known curve, from M = 0 to M = N, each with its source.

    Args:
        users: K.
        files: N.

    Returns:
        Points with `cache_files`, `rate` and `source`.

    >>> [(str(m), str(r)) for m, r, _ in known_points(users=2, files=2)]
    [('0', '2'), ('1/2', '1'), ('1', '1/2'), ('2', '0')]
    """
    return list(curves_of(*_sizes(users, files)).known)


def best_known(users: int, files: int, cache_fraction: Number) -> Fraction:
    """The least worst rate that the listed schemes reach, with memory sharing.

    Args:
        users: K.
        files: N.
        cache_fraction: q.

    Returns:
        The rate, in files.

    >>> best_known(users=4, files=2, cache_fraction="1/3")
    Fraction(1, 1)
    """
    users, files = _sizes(users, files)
    return rate_at(
        curves_of(users, files).known, files * share(cache_fraction, "the cache fraction")
    )


def best_converse(users: int, files: int, cache_fraction: Number) -> Fraction:
    """The highest of the listed lower bounds on the worst rate, under any placement.

    Args:
        users: K.
        files: N.
        cache_fraction: q.

    Returns:
        The bound, in files.

    >>> best_converse(users=4, files=2, cache_fraction="1/3")
    Fraction(1, 1)
    """
    users, files = _sizes(users, files)
    corners = curves_of(users, files).converse
    return rate_at(corners, files * share(cache_fraction, "the cache fraction"))


def _sizes(users: int, files: int) -> tuple[int, int]:
    return (
        read_integer(users, "the number of users in the tradeoff", 1, MOST_USERS),
        read_integer(files, "the number of files in the tradeoff", 1, MOST_FILES),
    )
