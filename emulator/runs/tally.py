"""What one scheme did over many demands, in all and for each pattern."""

from dataclasses import dataclass, field
from fractions import Fraction

from emulator.demands.patterns import Pattern
from emulator.plans.demand import Demand, pattern

MOST_LISTED_FAILURES = 20


@dataclass
class PatternTally:
    """`worst_rate` is over the demands that passed, and None if none did."""

    demands: int = 0
    failures: int = 0
    worst_rate: Fraction | None = None


@dataclass
class Tally:
    """One scheme's deliveries. Its rates count only if it has no failures.

    `examples` has some demands that failed, with their problems: the first of each pattern, and
    the first few of all.
    """

    scheme: str
    users_send: bool = False
    worst_rate: Fraction = Fraction(-1)
    worst_demand: Demand = ()
    mean_rate: Fraction | float = Fraction(0)
    patterns: dict[Pattern, PatternTally] = field(default_factory=dict)
    examples: list[tuple[Demand, list[str]]] = field(default_factory=list)

    @property
    def deliveries(self) -> int:
        return sum(own.demands for own in self.patterns.values())

    @property
    def failures(self) -> int:
        return sum(own.failures for own in self.patterns.values())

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
            self.worst_rate, self.worst_demand = rate, demand
        own = self.patterns.setdefault(pattern(demand), PatternTally())
        own.demands += count
        if not found:
            own.worst_rate = max(rate, own.worst_rate or Fraction(0))
            return
        if len(self.examples) < MOST_LISTED_FAILURES * (1 if own.failures else 3):
            self.examples.append((demand, found))
        own.failures += count
