"""The known tradeoff for N files and K users, with the verified points of some codes."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from emulator.demands.patterns import Pattern, demands_with
from emulator.placement.code import Code
from emulator.runs.known_bounds import KnownBounds
from emulator.runs.plain_model import PlainModel, check_sizes
from emulator.runs.specs import RunSpec
from emulator.runs.verification import MOST_DEMANDS
from emulator.runs.verified import verify
from emulator.support.arguments import argument
from emulator.support.errors import InputError
from emulator.support.quantities import counted, fraction, read_integer, short
from emulator.theory.converses import Converse
from emulator.theory.envelopes import Point, between, gaps_between
from emulator.theory.tradeoff import Curves, curves_of


@dataclass(frozen=True)
class Tradeoff:
    """The curves for M from `low` to `high`."""

    curves: Curves
    low: Fraction
    high: Fraction
    codes: Sequence[Point]
    notes: Sequence[str]

    @classmethod
    def of(cls, spec: RunSpec, codes: Sequence[Code], memories: str | None) -> "Tradeoff":
        """The codes give N and K, where the spec has none. `memories` is a range like `0:1`."""
        if codes:
            spec = spec.having(
                users=spec.network.users or codes[0].caches,
                files=spec.network.files or codes[0].listing.files,
            )
        files, users, pattern, _ = PlainModel.of(spec)
        curves = curves_of(users, files, pattern)
        low, high = _range(memories, files)
        for code in codes:
            _check(code, users, files)
        notes = list[str]()
        points = [_point(code, pattern, notes) for code in codes]
        outside = (point for point in points if not low <= point.cache_files <= high)
        notes += (f"{point.source} lies outside the range, and is not drawn." for point in outside)
        return cls(curves, low, high, points, notes)

    @property
    def title(self) -> str:
        curves = self.curves
        sizes = f"N = {curves.files:,}, K = {curves.users}"
        if curves.pattern:
            return f"{sizes}, pattern {','.join(map(str, curves.pattern))}"
        return sizes

    @property
    def known(self) -> list[Point]:
        return between(self.curves.known, self.low, self.high)

    @property
    def points(self) -> list[Point]:
        """The known corners, without the ends that the range makes."""
        return [point for point in self.known if point.source]

    @property
    def codes_in_range(self) -> list[Point]:
        return [point for point in self.codes if self.low <= point.cache_files <= self.high]

    @property
    def converse(self) -> list[Point]:
        return between(self.curves.converse, self.low, self.high)

    @property
    def linear_converse(self) -> list[Point]:
        """Empty where it is the same as the converse."""
        if not self.linear_lines:
            return []
        return between(self.curves.linear_converse, self.low, self.high)

    @property
    def lines(self) -> list[Converse]:
        return _touching(self.curves.lines, self.converse)

    @property
    def linear_lines(self) -> list[Converse]:
        corners = between(self.curves.linear_converse, self.low, self.high)
        return _touching(self.curves.linear_lines, corners)

    @property
    def gaps(self) -> list[tuple[Fraction, Fraction]]:
        return gaps_between(self.known, self.converse)

    @property
    def linear_gaps(self) -> list[tuple[Fraction, Fraction]]:
        return gaps_between(self.known, self.linear_converse or self.converse)


def _touching(lines: Sequence[Converse], corners: Sequence[Point]) -> list[Converse]:
    """Those that pass through two corners of a curve."""
    return [one for one in lines if sum(one.line.at(m) == rate for m, rate, _ in corners) > 1]


def _range(text: str | None, files: int) -> tuple[Fraction, Fraction]:
    if text is None:
        return Fraction(0), Fraction(files)
    ends = [fraction(end, argument("range")) for end in text.split(":")]
    if len(ends) != 2 or not 0 <= ends[0] < ends[1] <= files:
        raise InputError(
            f"{argument('range')} must be two sizes from 0 to {files:,}, the smaller first, like "
            "0.25:1"
        )
    return ends[0], ends[1]


def _check(code: Code, users: int, files: int) -> None:
    check_sizes(code, users, files)
    if code.keys:
        raise InputError(
            f"{code.source} has keys, and the curves are for caches without; leave it out"
        )
    if code.has_unequal_caches:
        raise InputError(
            f"{code.source} has caches of different sizes, and the curves are for caches of one "
            "size; leave it out"
        )
    read_integer(files**users, f"the number of demands of {code.source}", most=MOST_DEMANDS)


def _point(code: Code, pattern: Pattern | None, notes: list[str]) -> Point:
    """A point is for all demands, so those that a code lacks get the deliveries of `search`."""
    users = code.caches
    files = code.listing.files
    every = demands_with(pattern, users, files)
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
    tried = counted(len(every), "demand") + (" of the pattern" if pattern else "")
    if lacking:
        tried += f", of which search delivered the {len(lacking):,} that it lacks"
    known_bounds = KnownBounds.at(users, files, code.cache_files / files, pattern)
    notes.append(
        f"{code.source} has (M, R) = ({short(code.cache_files)}, {short(worst)}) on all {tried}. "
        f"{known_bounds.verdict(worst) if known_bounds else ''}"
    )
    return Point(code.cache_files, worst, code.source)
