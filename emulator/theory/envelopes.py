"""Convex curves of rate against memory: below some points, or above some lines."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from emulator.theory.bounds import Line

_NO_RATE = Line(Fraction(0), Fraction(0))


class Point(NamedTuple):
    """(M, R), with the authors who reached it."""

    cache_files: Fraction
    rate: Fraction
    source: str = ""


def lower_hull(points: Iterable[Point]) -> list[Point]:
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


def rate_at(corners: Sequence[Point], memory: Fraction) -> Fraction:
    low, high = next(pair for pair in pairwise(corners) if memory <= pair[1].cache_files)
    part = (memory - low.cache_files) / (high.cache_files - low.cache_files)
    return low.rate + part * (high.rate - low.rate)


def between(corners: Sequence[Point], low: Fraction, high: Fraction) -> list[Point]:
    """The part of a curve from one M to another."""
    inside = {corner.cache_files: corner for corner in corners if low <= corner[0] <= high}
    for end in (low, high):
        inside.setdefault(end, Point(end, rate_at(corners, end)))
    return sorted(inside.values())


def highest_lines(lines: Iterable[Line], files: int) -> list[Line]:
    """Those that are above the others, and above 0, on some range of M. The steepest is first.

    They are the corners of the hull of (slope, −height).
    """
    duals = lower_hull(Point(slope, -height) for height, slope in (*lines, _NO_RATE))
    hull = [Line(-dual.rate, dual.cache_files) for dual in reversed(duals)]
    ends = [Fraction(-1), *(_crossing(*pair) for pair in pairwise(hull)), Fraction(files + 1)]
    ranges = zip(hull, pairwise(ends), strict=True)
    return [line for line, (low, high) in ranges if high > 0 and low < files and line != _NO_RATE]


def corners_of(lines: Iterable[Line], files: int) -> list[Point]:
    """Of the curve that the lines bound, from M = 0 to M = N."""
    highest = [*highest_lines(lines, files), _NO_RATE]
    crossings = (_crossing(one, other) for one, other in pairwise(highest) if one.slope)
    memories = sorted({Fraction(0), Fraction(files), *(m for m in crossings if 0 < m < files)})
    return [Point(memory, max(line.at(memory) for line in highest)) for memory in memories]


def _crossing(steeper: Line, flatter: Line) -> Fraction:
    return (steeper.height - flatter.height) / (steeper.slope - flatter.slope)


def gaps_between(upper: Sequence[Point], lower: Sequence[Point]) -> list[tuple[Fraction, Fraction]]:
    """The ranges of M in which one curve is above the other."""

    def is_open(memory: Fraction) -> bool:
        return rate_at(upper, memory) > rate_at(lower, memory)

    found: list[tuple[Fraction, Fraction]] = []
    for low, high in pairwise(sorted({point.cache_files for point in (*upper, *lower)})):
        if not is_open((low + high) / 2):
            continue
        if found and found[-1][1] == low and is_open(low):
            low, _ = found.pop()
        found.append((low, high))
    return found
