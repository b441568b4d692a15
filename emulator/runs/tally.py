"""What one scheme did over many demands, in all and for each pattern."""

from dataclasses import dataclass, field
from fractions import Fraction
from itertools import zip_longest
from typing import NamedTuple

from emulator.demands.patterns import Pattern
from emulator.network.report import Report
from emulator.plans.demand import Demand, pattern


class FailedDemand(NamedTuple):
    """A demand on which `verify` found fault.

    Attributes:
        demand: Each user's file. Users and files count from 0, here and in the problems.
        problems: What went wrong, in words.

    >>> import emulator as em
    >>> em.verify(em.Centralized(1, 0), lambda layout, demand: []).failures[0].demand
    (0,)
    """

    demand: Demand
    problems: list[str]


@dataclass
class PatternTally:
    """`worst_rate` is over the demands that passed, and None if none did."""

    demands: int = 0
    failures: int = 0
    worst_rate: Fraction | None = None


@dataclass
class Tally:
    """One scheme's deliveries. Its rates count only if it has no failures.

    `failed` has each demand that failed, with its problems. The leaks, and the bits on each link,
    are the most in any delivery.
    """

    scheme: str
    users_send: bool = False
    worst_rate: Fraction = Fraction(-1)
    worst_demand: Demand = ()
    mean_rate: Fraction | float = Fraction(0)
    patterns: dict[Pattern, PatternTally] = field(default_factory=dict)
    failed: list[FailedDemand] = field(default_factory=list)
    leaked_bits: int | None = None
    leaked_to_users: tuple[int, ...] = ()
    link_bits: dict[tuple[int | str, int], int] = field(default_factory=dict)
    deliveries: int = 0

    @property
    def failures(self) -> int:
        return sum(of_pattern.failures for of_pattern in self.patterns.values())

    def add(
        self,
        demand: Demand,
        rate: Fraction,
        weight: Fraction | float,
        found: list[str],
        count: int = 1,
    ) -> None:
        """`count` demands of one pattern and one rate, which have `weight` between them."""
        self.mean_rate += weight * rate
        if rate > self.worst_rate:
            self.worst_rate = rate
            self.worst_demand = demand
        of_pattern = self.patterns.setdefault(pattern(demand), PatternTally())
        of_pattern.demands += count
        self.deliveries += count
        if not found:
            of_pattern.worst_rate = max(rate, of_pattern.worst_rate or Fraction(0))
            return
        self.failed.append(FailedDemand(demand, found))
        of_pattern.failures += count

    def add_details(self, report: Report, leaks: bool) -> None:
        if report._layout.medium.links is not None:
            for link, bits in report.link_bits.items():
                self.link_bits[link] = max(bits, self.link_bits.get(link, 0))
        if not leaks:
            return
        if report.leaked_bits is not None:
            self.leaked_bits = max(report.leaked_bits, self.leaked_bits or 0)
        each = zip_longest(report.leaked_to_users, self.leaked_to_users, fillvalue=0)
        self.leaked_to_users = tuple(map(max, each))

    def by_pattern(self) -> list[tuple[Pattern, PatternTally]]:
        """From the most distinct files."""
        return sorted(self.patterns.items(), key=lambda item: (-len(item[0]), item[0]))
