"""Prints the manual's table of what is closed and what is open, and searches the open parts.

With --minutes it looks for codes below the best known curves, and adds those that it finds to the
package. Names like 4-3 or 2-4-pattern-3-1 choose among the problems.
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from math import ceil
from time import monotonic
from typing import NamedTuple

from harness import print_table

import emulator as em
from emulator.demands.patterns import all_patterns
from emulator.schemes.delivery_search.spans import COMPILED_BITS
from emulator.support.files import write_text
from emulator.theory.envelopes import Point, gaps_between, rate_at
from emulator.theory.points import OUR_SEARCH
from emulator.theory.shipped import CODES, FoundCode, found_codes
from emulator.theory.tradeoff import Curves, curves_of

NETWORKS = (3, 3), (4, 3), (5, 3), (2, 4), (3, 4), (4, 4), (2, 5)
SECONDS_FOR_A_TRY = 1.5


class Problem(NamedTuple):
    files: int
    users: int
    pattern: tuple[int, ...] | None

    @property
    def name(self) -> str:
        pattern = ["pattern", *self.pattern] if self.pattern else []
        return "-".join(map(str, [self.files, self.users, *pattern]))

    @property
    def curves(self) -> Curves:
        return curves_of(self.users, self.files, self.pattern)


class Target(NamedTuple):
    problem: Problem
    packets: int
    cache_files: Fraction
    rate: Fraction


def problems() -> Iterator[Problem]:
    """A pattern of one file is left out, since `leaders` meets the cut set there."""
    for files, users in NETWORKS:
        yield Problem(files, users, None)
        patterns = (pattern for pattern in all_patterns(users, files) if len(pattern) > 1)
        yield from (Problem(files, users, pattern) for pattern in patterns)


def targets(problem: Problem) -> Iterator[Target]:
    """For each size of cache, the least gain that whole packets and the linear converse allow."""
    curves = problem.curves
    for packets in range(2, COMPILED_BITS // problem.files + 1):
        for entries in range(1, problem.files * packets):
            memory = Fraction(entries, packets)
            rate = Fraction(ceil(rate_at(curves.known, memory) * packets) - 1, packets)
            if rate >= rate_at(curves.linear_converse, memory):
                yield Target(problem, packets, memory, rate)


def search(chosen: list[Problem], minutes: float, first_seed: int) -> None:
    """Few packets get the most tries. A try that ends while a code is verified gets longer."""
    deadline = monotonic() + 60 * minutes
    tries = Counter[Target]()
    for seed in count(first_seed):
        waiting = [target for problem in chosen for target in targets(problem)]
        if not waiting or monotonic() > deadline:
            return
        target = min(waiting, key=lambda one: (tries[one] + 1) * one.packets**2)
        tries[target] += 1
        files, users, pattern = target.problem
        sizes = users, files, target.cache_files, target.rate
        seconds = SECONDS_FOR_A_TRY + files**users / 200
        options = {"pattern": pattern, "subfiles": target.packets, "seconds": seconds}
        code = em.search(*sizes, **options, seed=seed, from_nothing=True)
        if code:
            ship(target.problem, code)


def ship(problem: Problem, code: em.Code) -> None:
    """It also drops the codes that this one puts above their curves."""
    listing = code.listing
    memory = code.cache_files
    rate = Fraction(max(map(len, listing.deliveries.values())), listing.packets)
    claim = f"(M, R) = ({memory}, {rate}) for N = {problem.files} and K = {problem.users}"
    if problem.pattern:
        claim += f", on the pattern {','.join(map(str, problem.pattern))}"
    path = CODES / f"{problem.name}-at-{memory.numerator}-{memory.denominator}.txt"
    write_text(path, f"# {claim}.\n{code.text(orbits=True)}")
    print(claim, f"with {listing.packets} packets over {code.field}", flush=True)
    found_codes.cache_clear()
    curves_of.cache_clear()
    for found in found_codes():
        corners = curves_of(found.users, found.files, found.pattern).known
        is_a_corner = (found.cache_files, found.rate) in [corner[:2] for corner in corners]
        if not is_a_corner or is_served_by_all_demands(found):
            found.path.unlink(missing_ok=True)
    found_codes.cache_clear()


def is_served_by_all_demands(found: FoundCode) -> bool:
    for_all = curves_of(found.users, found.files).known
    return bool(found.pattern) and rate_at(for_all, found.cache_files) <= found.rate


def ranges(stretches: list[tuple[Fraction, Fraction]]) -> str:
    return ", ".join(
        rounded(low) if low == high else f"{rounded(low)} to {rounded(high)}"
        for low, high in stretches
    )


def rounded(memory: Fraction) -> str:
    return str(memory) if memory.denominator < 100 else f"{float(memory):.3f}"


def closed(curves: Curves) -> list[tuple[Fraction, Fraction]]:
    gaps = gaps_between(curves.known, curves.converse)
    ends = [Fraction(0), *(end for gap in gaps for end in gap), Fraction(curves.files)]
    return [(low, high) for low, high in zip(ends[::2], ends[1::2], strict=True) if high]


def only_linear(curves: Curves) -> list[tuple[Fraction, Fraction]]:
    """Where the best known curve meets the converse for linear codes, but not that for all."""
    still_open = gaps_between(curves.known, curves.linear_converse)
    found = []
    for low, high in gaps_between(curves.known, curves.converse):
        inside = [end for gap in still_open if low <= gap[0] < high for end in gap]
        ends = [low, *inside, high]
        stretches = zip(ends[::2], ends[1::2], strict=True)
        found += (one for one in stretches if one not in ((low, low), (high, high)))
    return found


def widest(known: list[Point], converse: list[Point]) -> Fraction:
    return max(rate_at(known, memory) - rate for memory, rate, _ in converse)


def row(problem: Problem) -> dict[str, object]:
    curves = problem.curves
    gap = widest(curves.known, curves.linear_converse)
    ours = [corner for corner in curves.known if corner.source == OUR_SEARCH]
    return {
        "N, K": f"{problem.files}, {problem.users}",
        "demands": ",".join(map(str, problem.pattern)) if problem.pattern else "all",
        "closed": ranges(closed(curves)),
        "closed for linear codes": ranges(only_linear(curves)),
        "open": ranges(gaps_between(curves.known, curves.linear_converse)),
        "widest gap": f"{float(gap):.3f}" if gap else "",
        "corners that the search found": ", ".join(f"({m}, {r})" for m, r, _ in ours),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--minutes", type=float, default=0)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    chosen = [one for one in problems() if one.name in given.names or not given.names]
    search(chosen, given.minutes, given.seed)
    print_table("What is closed, and what is open", map(row, chosen))


if __name__ == "__main__":
    main()
