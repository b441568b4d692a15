"""Delivers every demand, or every pattern of demand, under each scheme."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice, product

from emulator.demands.patterns import all_patterns, demand_of
from emulator.network.network import Network
from emulator.plans.demand import Demand
from emulator.runs.checks import problems
from emulator.schemes.base import Scheme
from emulator.support.errors import TooLargeError
from emulator.support.progress import Progress

MOST_LISTED_FAILURES = 20


@dataclass
class Tally:
    """One scheme's deliveries. `examples` has the first that failed, with their problems."""

    scheme: str
    deliveries: int = 0
    failures: int = 0
    most_bits: int = 0
    examples: list[tuple[Demand, list[str]]] = field(default_factory=list)


def demands_to_try(users: int, files: int, most: int) -> tuple[list[Demand], bool]:
    """All N^K demands if they are at most `most`, or else one for each pattern; and which."""
    if files == 1 or (users < 64 and files**users <= most):
        return list(product(range(files), repeat=users)), True
    most = max(most, 10_000)
    patterns = list(islice(all_patterns(users, files), most + 1))
    if len(patterns) > most:
        raise TooLargeError(
            f"K = {users} has over {most:,} patterns of demand; raise --max-demands, "
            "or lower -K or -N"
        )
    return [demand_of(pattern) for pattern in patterns], False


def verify(
    network: Network, demands: Sequence[Demand], schemes: Sequence[Scheme], progress: Progress
) -> list[Tally]:
    tallies = [Tally(scheme.name) for scheme in schemes]
    progress.expect(len(demands))
    for demand in demands:
        for scheme, tally in zip(schemes, tallies, strict=True):
            report = network.deliver(demand, scheme)
            tally.deliveries += 1
            tally.most_bits = max(tally.most_bits, report.bits)
            if found := problems(report, network.layout, network.library.names):
                tally.failures += 1
                if len(tally.examples) < MOST_LISTED_FAILURES:
                    tally.examples.append((demand, found))
        progress.advance(1)
    return tallies
