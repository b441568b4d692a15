"""Delivers every demand, or demands that stand for them, under each scheme."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from typing import Any

from emulator.demands.classes import DemandClass
from emulator.demands.patterns import Pattern
from emulator.layout.links import relays_in
from emulator.network.network import Network
from emulator.network.report import Report
from emulator.network.rounds import Rounds
from emulator.placement.base import Placement
from emulator.placement.code import Code
from emulator.plans.demand import Demand, as_array
from emulator.runs import code_notes
from emulator.runs.checks import problems
from emulator.runs.differences import fill, underfill
from emulator.runs.known_bounds import KnownBounds
from emulator.runs.setup import Setup
from emulator.runs.tally import Tally
from emulator.runs.trials import MOST_PATTERNS, Trials
from emulator.schemes.base import Scheme
from emulator.support.arguments import argument
from emulator.support.arrays import ints
from emulator.support.errors import InputError
from emulator.support.notes import Notes
from emulator.support.progress import Progress
from emulator.theory.bounds import best_uncoded_peak

MOST_DEMANDS = 5000
MOST_NOTES = 4
LEAST_DEMANDS_FOR_BATCHES = 100


def deliver_all(
    network: Network,
    schemes: Sequence[Scheme],
    weights: Mapping[Demand, Any],
    progress: Progress,
    notes: Notes,
    leaks: bool,
    problems_of: Callable[[Report], list[str]] = problems,
) -> list[Tally]:
    """Delivers each demand under each scheme, and adds to `notes` what the plans say."""
    tallies = [Tally(scheme.name) for scheme in schemes]
    demands = list(weights)
    progress.expect(len(demands))
    in_batches = len(demands) >= LEAST_DEMANDS_FOR_BATCHES and not leaks
    for done in Rounds(network).deliver(ints(list(map(as_array, demands))), schemes, in_batches):
        tally = tallies[done.scheme]
        alike = [demands[number] for number in done.rounds.tolist()]
        counts = Counter(weights[demand] for demand in alike)  # Adding fractions is slow.
        weight = sum(share * count for share, count in counts.items())
        found = problems_of(done.report) if done.report else []
        tally.add(alike[0], network.layout.in_files(done.bits), weight, found, len(alike))
        tally.users_send |= done.users_send
        if done.report:
            tally.add_details(done.report, leaks)
        notes.extend(done.notes)
        if tally is tallies[-1]:
            progress.advance(len(alike))
    return tallies


def trials_for(setup: Setup, most: int, only: str | None = None) -> Trials:
    """All N^K demands if they are at most `most`, or else patterns, or else a sample.

    A code file, `only` or a pattern narrows them down, and relays ask for nothing.
    """
    placement = setup.placement
    counts = setup.spec.demands.pattern
    if setup.spec.demands.demand is not None:
        return Trials.listed(setup, [setup.demand])
    by_code = any(scheme.name == "code" for scheme in setup.schemes())
    relays = set() if by_code else idle_relays(placement, only, counts)
    askers = [user for user in range(placement.users) if user not in relays]
    wanted = None
    if only or counts or relays:
        wanted = DemandClass.of(len(askers), setup.files.count, only, counts)
    if by_code and isinstance(placement, Code):
        its_demands = [d for d in placement.listing.deliveries if not wanted or d in wanted]
        if not its_demands:
            raise InputError(
                f"{placement.source} has no such demand; add one, or leave out "
                f"{argument('pattern')} and {argument('only')}"
            )
        return Trials.listed(setup, its_demands)
    if wanted:
        return Trials.within(setup, wanted, most, askers)
    interchangeable = placement.traits.symmetric and placement.traits.uniform and setup.files.equal
    trials = Trials.every(setup, most)
    ours = all(scheme.built_in for scheme in setup.schemes())
    if not trials and interchangeable and ours and placement.links is None:
        trials = Trials.by_pattern(setup, max(most, MOST_PATTERNS))
    return trials or Trials.sampled(setup, most)


def idle_relays(placement: Placement, only: str | None, counts: Pattern | None) -> set[int]:
    """The relays, unless the class of demands has more users than are left without them."""
    relays = relays_in(placement.links or {})
    active: int | None
    if counts:
        active = sum(counts)
    else:
        active = DemandClass.active_in(only, placement.users)
    if (active or 0) <= placement.users - len(relays):
        return relays
    return set()


class Verification:
    """With `leaks`, or where there are keys, it also finds what others learn of the files."""

    def __init__(self, setup: Setup, trials: Trials, leaks: bool = False) -> None:
        self.setup = setup
        self._schemes = setup.schemes()
        placement = setup.placement
        self.trials = trials
        self.leaks = leaks or bool(placement.keys)
        self.tallies = [Tally(scheme.name) for scheme in self._schemes]
        self.notes = setup.notes
        self.best_uncoded = None
        if isinstance(placement, Code) and any(scheme.name == "code" for scheme in self._schemes):
            self.notes += code_notes.left_out(placement)
        relays = relays_in(placement.links or {})
        idle = [k for k in relays if all(demand[k] is None for demand in trials.weights)]
        if idle:
            numbers = ", ".join(f"user {user + 1}" for user in sorted(idle))
            self.notes.append(
                f"Taken for relays, which ask for nothing: {numbers}. With "
                f"active:{placement.users} as the class of demands, they ask too."
            )
        self.converse = None if trials.chosen else setup.converse()
        self.known_bounds: KnownBounds | None = None
        if self.converse is not None:
            self.known_bounds = KnownBounds.at(
                placement.users, setup.files.count, placement.cache_fraction
            )
            self.best_uncoded = best_uncoded_peak(
                placement.users, setup.files.count, placement.cache_fraction
            )

    def run(
        self, progress: Progress, problems_of: Callable[[Report], list[str]] = problems
    ) -> None:
        network = self.setup.network()
        placement = self.setup.placement
        empty = underfill(placement, fill(placement, list(map(len, network.caches))), self._schemes)
        notes = Notes(filter(None, [empty, *self.setup.schemes_left_out]))
        self.tallies = deliver_all(
            network, self._schemes, self.trials.weights, progress, notes, self.leaks, problems_of
        )
        self.notes += islice(notes, MOST_NOTES)
        self.notes += code_notes.on_failure(
            placement, [t.scheme for t in self.tallies if t.failures]
        )
        self.subfiles = self.setup.subfiles(network.layout)
        sending = [tally.scheme for tally in self.tallies if tally.users_send]
        if sending and self.converse is not None:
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
