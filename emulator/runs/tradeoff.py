"""The known tradeoff for N files and K users, with the verified points of some codes."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from emulator.placement.code import Code
from emulator.runs.known_bounds import KnownBounds
from emulator.runs.verification import MOST_DEMANDS
from emulator.runs.verified import verify
from emulator.support.arguments import argument
from emulator.support.errors import InputError
from emulator.support.quantities import counted, read_integer, short
from emulator.theory import tradeoff
from emulator.theory.tradeoff import Point


@dataclass(frozen=True)
class Tradeoff:
    users: int
    files: int
    points: Sequence[Point]
    converse: Sequence[Point]
    gaps: Sequence[tuple[Fraction, Fraction]]
    codes: Sequence[Point]
    notes: Sequence[str]

    @classmethod
    def of(cls, users: int | None, files: int | None, codes: Sequence[Code]) -> "Tradeoff":
        """The codes give N and K, where those are None."""
        if codes:
            users = users or codes[0].caches
            files = files or codes[0].listing.files
        if users is None or files is None:
            raise InputError(
                f"the numbers of files and users are not given; add {argument('files')} and "
                f"{argument('users')}"
            )
        points = tradeoff.known_points(users, files)
        notes = list[str]()
        for code in codes:
            if (code.caches, code.listing.files) != (users, files):
                raise InputError(
                    f"{code.source} is for N = {code.listing.files} and K = {code.caches}, not "
                    f"N = {files} and K = {users}; leave it out"
                )
        verified = [_point(code, notes) for code in codes]
        converse = tradeoff.converse_corners(users, files)
        return cls(users, files, points, converse, tradeoff.gaps(users, files), verified, notes)


def _point(code: Code, notes: list[str]) -> Point:
    """A point is for all demands, so those that a code lacks get the deliveries of `search`."""
    users = code.caches
    files = code.listing.files
    if code.keys:
        raise InputError(
            f"{code.source} has keys, and the curves are for caches without; leave it out"
        )
    if len({len(cache) for cache in code.listing.caches}) > 1:
        raise InputError(
            f"{code.source} has caches of different sizes, and the curves are for caches of one "
            "size; leave it out"
        )
    read_integer(files**users, f"the number of demands of {code.source}", most=MOST_DEMANDS)
    every = list(product(range(files), repeat=users))
    lacking = [demand for demand in every if demand not in code.listing.deliveries]
    written = [demand for demand in every if demand in code.listing.deliveries]
    worst = Fraction(0)
    for scheme, demands in (("code", written), ("search", lacking)):
        if demands:
            found = verify(code, scheme, demands=demands)
            if found.worst_rate is None:
                demand = code.listing.naming.demand(found.failures[0].demand)
                raise InputError(
                    f"{code.source} fails on demand {demand}; see why with `ccemu verify --code`"
                )
            worst = max(worst, found.worst_rate)
    if lacking:
        searched = f", of which search delivered the {len(lacking):,} that it lacks"
    else:
        searched = ""
    known_bounds = KnownBounds.at(users, files, code.cache_files / files)
    notes.append(
        f"{code.source} has (M, R) = ({short(code.cache_files)}, {short(worst)}) on all "
        f"{counted(len(every), 'demand')}{searched}. "
        f"{known_bounds.verdict(worst) if known_bounds else ''}"
    )
    return Point(code.cache_files, worst, code.source)
