"""Delivers every demand, or demands that stand for them, under each scheme."""

from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice

from emulator.network.report import Report
from emulator.plans.demand import Demand
from emulator.plans.memo import sharing
from emulator.runs.checks import problems
from emulator.runs.differences import fill, underfill
from emulator.runs.setup import Setup
from emulator.runs.trials import MOST_PATTERNS, Trials
from emulator.support.progress import Progress
from emulator.theory.bounds import best_uncoded_peak

MOST_LISTED_FAILURES = 20
MOST_NOTES = 4


@dataclass
class Tally:
    """One scheme's deliveries. `examples` has the first that failed, with their problems.

    Its rates count only if it has no failures.
    """

    scheme: str
    deliveries: int = 0
    failures: int = 0
    users_send: bool = False
    worst_rate: Fraction = Fraction(-1)
    worst_demand: Demand = ()
    mean_rate: Fraction | float = Fraction(0)
    examples: list[tuple[Demand, list[str]]] = field(default_factory=list)

    def add(self, report: Report, weight: Fraction | float, found: list[str]) -> None:
        self.deliveries += 1
        self.users_send |= report.sent_bits is not None
        self.mean_rate += weight * report.rate
        if report.rate > self.worst_rate:
            self.worst_rate, self.worst_demand = report.rate, report.demand
        self.failures += bool(found)
        if found and len(self.examples) < MOST_LISTED_FAILURES:
            self.examples.append((report.demand, found))


class Verification:
    """Tries all N^K demands if they are at most `most`, or else patterns, or else a sample."""

    def __init__(self, setup: Setup, most: int) -> None:
        self.setup, self._schemes, placement = setup, setup.schemes(), setup.placement
        setup.check_memory()
        interchangeable = (
            placement.traits.symmetric and placement.traits.uniform and setup.files.equal
        )
        trials = Trials.every(setup, most)
        if not trials and interchangeable and all(scheme.built_in for scheme in self._schemes):
            trials = Trials.by_pattern(setup, max(most, MOST_PATTERNS))
        self.trials = trials or Trials.sampled(setup, most)
        self.tallies = [Tally(scheme.name) for scheme in self._schemes]
        self.notes, self.converse, self.best_uncoded = setup.notes, setup.converse(), None
        if self.converse is not None:
            self.best_uncoded = best_uncoded_peak(
                placement.users, setup.files.count, placement.cache_fraction
            )

    def run(self, progress: Progress) -> None:
        network, placement = self.setup.network(), self.setup.placement
        notes = {underfill(placement, fill(placement, list(map(len, network.caches)))): None}
        progress.expect(len(self.trials.weights))
        for demand, weight in self.trials.weights.items():
            with sharing():
                for scheme, tally in zip(self._schemes, self.tallies, strict=True):
                    report = network.deliver(demand, scheme)
                    tally.add(report, weight, problems(report, network.library.names))
                    notes |= dict.fromkeys(report.notes)
            progress.advance(1)
        self.notes += islice(filter(None, notes), MOST_NOTES)
        if sending := [tally.scheme for tally in self.tallies if tally.users_send]:
            self.notes.append(
                f"Under {', '.join(sending)}, users send the messages. The best uncoded rate and "
                "the converse are those of a server, which users may be unable to match."
            )

    @property
    def failures(self) -> int:
        return sum(tally.failures for tally in self.tallies)

    @property
    def best(self) -> Tally | None:
        passed = (tally for tally in self.tallies if not tally.failures)
        return min(passed, key=lambda tally: tally.worst_rate, default=None)
