"""The memory-rate tradeoff of the worst demand, for N equal files and K equal caches.

The *best known* rate is the lower convex hull of some published points, and the *best converse* is
the highest of some published lines. The literature has more of both.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise, starmap
from math import comb
from typing import NamedTuple

from emulator.support.quantities import Number, read_integer, share
from emulator.theory.bounds import Line, converse_lines

MOST_USERS = 100
MOST_FILES = 10**9

_SINGLE_POINTS = {  # By (N, K).
    (3, 3): [(Fraction(3, 5), Fraction(3, 2), "Cao and Xu")],
    (3, 4): [(Fraction(4, 3), Fraction(5, 6), "Zhang and Tian")],
}
_TIANS_LINES = {  # By (N, K), each as (x, y, z) for xM + yR ≥ z. They were proved by computer.
    (3, 3): [(3, 1, 3), (6, 3, 8), (1, 1, 2), (2, 3, 5), (1, 3, 3)],
    (2, 4): [(2, 1, 2), (14, 11, 20), (9, 8, 14), (3, 3, 5), (5, 6, 9), (1, 2, 2)],
}


class Point(NamedTuple):
    """(M, R), with the authors who reached it."""

    cache_files: Fraction
    rate: Fraction
    source: str = ""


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
    return list(_hull(*_sizes(users, files)))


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
    return _at(_hull(users, files), files * share(cache_fraction, "the cache fraction"))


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
    return _at(converse_corners(users, files), files * share(cache_fraction, "the cache fraction"))


def gaps(users: int, files: int) -> list[tuple[Fraction, Fraction]]:
    """The ranges of M in which the best known rate is above the best converse."""
    known = _hull(users, files)
    converse = converse_corners(users, files)
    found: list[tuple[Fraction, Fraction]] = []
    for low, high in pairwise(sorted({point.cache_files for point in (*known, *converse)})):
        if _at(known, (low + high) / 2) > _at(converse, (low + high) / 2):
            goes_on = found and found[-1][1] == low and _at(known, low) > _at(converse, low)
            found.append((found.pop()[0] if goes_on else low, high))
    return found


def _sizes(users: int, files: int) -> tuple[int, int]:
    return (
        read_integer(users, "the number of users in the tradeoff", 1, MOST_USERS),
        read_integer(files, "the number of files in the tradeoff", 1, MOST_FILES),
    )


def _at(corners: Sequence[Point], memory: Fraction) -> Fraction:
    low, high = next(pair for pair in pairwise(corners) if memory <= pair[1].cache_files)
    part = (memory - low.cache_files) / (high.cache_files - low.cache_files)
    return low.rate + part * (high.rate - low.rate)


def published_points(users: int, files: int) -> Iterator[Point]:
    k = users
    n = files
    for t in range(k + 1):
        rate = Fraction(comb(k, t + 1) - comb(k - min(n, k), t + 1), comb(k, t))
        yield Point(Fraction(n * t, k), rate, "Yu, Maddah-Ali and Avestimehr")
    if 1 < n <= k:
        for t in range(1, k):
            memory = Fraction(t * ((n - 1) * t + k - n), k * (k - 1))
            yield Point(memory, Fraction(n * (k - t), k), "Tian and Chen")
        for g in range(1, n + 1):
            rate = n - Fraction(n * (n + 1), k * (g + 1))
            yield Point(Fraction(n, k * g), rate, "Gómez-Vilardebó")
    yield from starmap(Point, _SINGLE_POINTS.get((n, k), ()))


@lru_cache(maxsize=64)
def _hull(users: int, files: int) -> tuple[Point, ...]:
    return tuple(_lower_hull(published_points(users, files)))


def _lower_hull(points: Iterable[Point]) -> list[Point]:
    """Of equal points, the first stays."""
    hull: list[Point] = []
    for new in sorted(points, key=lambda point: point[:2]):
        if hull and hull[-1].cache_files == new.cache_files:
            continue
        while len(hull) > 1:
            (x, y, _), (u, v, _) = hull[-2:]
            if (v - y) * (new.cache_files - x) < (new.rate - y) * (u - x):
                break
            hull.pop()
        hull.append(new)
    return hull


def lines(users: int, files: int) -> Iterator[Line]:
    """A line for fewer users or files holds too. Fewer files raise none but Tian's."""
    yield from converse_lines(users, files)
    for k in range(2, users + 1):  # Theorem 4 of Yu, Maddah-Ali and Avestimehr.
        for n in range(max(1, k - files + 1), k):
            a = (files - 1) // (k - n)
            b = files - a * (k - n)
            if 2 * b + a * (k - 2 * n - 1) <= 0:
                slope = Fraction(k * (k + 1), n * (n + 1) * files)
            else:
                slope = Fraction(2 * k * (k - n), n * (n + 1) * (files - b))
            yield Line(Fraction(2 * k - n + 1, n + 1), slope)
    for (n, k), coefficients in _TIANS_LINES.items():
        if n <= files and k <= users:
            yield from (Line(Fraction(z, y), Fraction(x, y)) for x, y, z in coefficients)


@lru_cache(maxsize=64)
def converse_corners(users: int, files: int) -> tuple[Point, ...]:
    """From M = 0 to M = N. The highest lines are the corners of the hull of (slope, −height)."""
    duals = (
        Point(slope, -height)
        for height, slope in (*lines(users, files), Line(Fraction(0), Fraction(0)))
    )
    highest = _lower_hull(duals)[::-1]
    crossings = ((b.rate - a.rate) / (a.cache_files - b.cache_files) for a, b in pairwise(highest))
    memories = sorted({Fraction(0), Fraction(files), *(m for m in crossings if 0 < m < files)})
    return tuple(
        Point(m, max(-dual.rate - dual.cache_files * m for dual in highest)) for m in memories
    )
