"""Points (M, R) that codes are known to reach, each with whoever reached it first."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import starmap
from math import comb

from emulator.theory.envelopes import Point
from emulator.theory.shipped import found_codes

OUR_SEARCH = "ccemu search"

_FIRST_AUTHORS = "Maddah-Ali and Niesen"
_SINGLE_POINTS = {  # By (N, K).
    (2, 2): [(Fraction(1, 2), Fraction(1), _FIRST_AUTHORS)],
    (3, 3): [(Fraction(3, 5), Fraction(3, 2), "Cao and Xu")],
    (3, 4): [(Fraction(4, 3), Fraction(5, 6), "Zhang and Tian")],
}


def known_points_of(users: int, files: int, pattern: tuple[int, ...] | None) -> Iterator[Point]:
    """A point comes before any later work that reaches it too. One for all demands serves any."""
    yield from starmap(Point, _SINGLE_POINTS.get((files, users), ()))
    yield from uncoded_points(users, files, len(pattern) if pattern else min(users, files))
    if 1 < files <= users:
        yield from _coded(users, files)
    for code in found_codes():
        if (code.users, code.files) == (users, files) and code.pattern in (None, pattern):
            yield Point(code.cache_files, code.rate, OUR_SEARCH)


def uncoded_points(users: int, files: int, distinct: int) -> Iterator[Point]:
    """Those of `leaders` for t = 0…K, when so many distinct files are asked for."""
    for t in range(users + 1):
        rate = Fraction(comb(users, t + 1) - comb(users - distinct, t + 1), comb(users, t))
        first_rate = (users - t) * min(Fraction(1, t + 1), Fraction(distinct, users))
        source = _FIRST_AUTHORS if rate == first_rate else "Yu, Maddah-Ali and Avestimehr"
        yield Point(Fraction(files * t, users), rate, source)


def _coded(users: int, files: int) -> Iterator[Point]:
    k = users
    n = files
    yield Point(Fraction(1, k), Fraction(n * (k - 1), k), "Chen, Fan and Letaief")
    for t in range(2, k):
        memory = Fraction(t * ((n - 1) * t + k - n), k * (k - 1))
        yield Point(memory, Fraction(n * (k - t), k), "Tian and Chen")
    for g in range(1, n + 1):
        rate = n - Fraction(n * (n + 1), k * (g + 1))
        yield Point(Fraction(n, k * g), rate, "Gómez-Vilardebó")
