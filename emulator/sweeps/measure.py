"""Delivers some rounds of one point of a sweep, and adds up what they measured."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from time import perf_counter

import numpy as np

from emulator.demands.diagnostics import distinct_files
from emulator.network.network import Network
from emulator.network.report import closed_rate
from emulator.network.rounds import Rounds, are_batched, go_by_shape
from emulator.plans.demand import IDLE, from_array, pattern
from emulator.runs.differences import fill
from emulator.runs.setup import Setup
from emulator.schemes.base import Scheme
from emulator.support.arrays import Ints
from emulator.sweeps.history import History
from emulator.sweeps.totals import BATCHES, Totals, added, batches_of

LEAST_ROUNDS_FOR_BATCHES = 16


@dataclass(frozen=True)
class Job:
    """All that a worker needs to deliver a point's rounds."""

    identity: str
    setup: Setup
    schemes: tuple[Scheme, ...]
    theory_only: bool = False
    digests: Sequence[tuple[str, str]] | None = None
    """Of each real file, with its name."""
    history: History | None = None
    """For caches that change, whose rounds must all go to one worker, in order."""
    with_bound: bool = True
    with_theory: bool = True
    """Whether the closed forms are worth their time, where rounds go in batches."""
    keeps_round_bits: bool = False


class PointRunner:
    """One point's network, which is built when it is first needed and then serves many tasks."""

    def __init__(self, job: Job) -> None:
        self.job = job

    @cached_property
    def network(self) -> Network:
        return self.job.setup.network()

    @cached_property
    def _rounds(self) -> Rounds:
        return Rounds(self.network, self.job.with_theory, self.job.with_bound)

    def measure(self, first: int, rounds: int, demands: Ints) -> Totals:
        """Gives every scheme each of these demands, which start at number `first` of `rounds`."""
        history = self.job.history
        if not history:
            sums = self._measure(first, rounds, demands)
            if not self.job.theory_only:
                sums.fill = fill(self.job.setup.placement, list(map(len, self.network.caches)))
                sums.filling_bits = self.network.layout.cached_bits
            return sums
        sums = Totals()
        for stretch in history.stretches(self.network):
            sums.merge(self._measure(first, rounds, stretch))
            first += len(stretch)
        assert self.network.online_caches is not None
        placement = self.network.placement
        listed = self.network.online_caches.stored
        share = Fraction(int(placement.files.lengths @ listed), placement.files.total or 1)
        if share:
            sums.fill = fill(placement, list(map(len, self.network.caches))) / share
        else:
            sums.fill = Fraction(1)
        if not history.measured[0]:
            sums.remarks.add("Online caches start empty, and the first rounds count in the mean.")
        return sums

    def _measure(self, first: int, rounds: int, demands: Ints) -> Totals:
        sums = Totals()
        sums.subfiles = self.job.setup.subfiles(
            None if self.job.theory_only else self.network.layout
        )
        batches = batches_of(first, len(demands), rounds)
        distinct = distinct_files(demands)
        sums.rounds += np.bincount(batches, minlength=BATCHES)
        sums.distinct = int(distinct.sum())
        sums.requests = int((demands != IDLE).sum())
        for files, count in Counter(distinct.tolist()).items():
            sums.cutset = added(sums.cutset, self.job.setup.cutset(files), count)
        if self.job.theory_only:
            self._add_closed_forms(demands, sums)
            return sums
        schemes = self.job.schemes
        in_batches = rounds >= LEAST_ROUNDS_FOR_BATCHES
        for done in self._rounds.deliver(demands, schemes, in_batches, first):
            of_scheme = sums.schemes[schemes[done.scheme].name]
            of_scheme.add(done, batches[done.rounds])
            if self.job.keeps_round_bits:
                of_scheme.round_bits.append((first + done.rounds, done.bits))
        return sums

    def _add_closed_forms(self, demands: Ints, sums: Totals) -> None:
        placement = self.job.setup.placement
        alike = placement.traits.uniform and placement.files.equal
        examples = {}
        counts: Counter[object] = Counter()
        for demand in map(from_array, demands.tolist()):
            examples[key := pattern(demand) if alike else demand] = demand
            counts[key] += 1
        for scheme in self.job.schemes:
            of_scheme = sums.schemes[scheme.name]
            began = perf_counter()
            for key, demand in examples.items():
                of_scheme.theory = added(
                    of_scheme.theory, closed_rate(scheme, placement, demand), counts[key]
                )
            of_scheme.seconds += perf_counter() - began


def round_cost(setup: Setup) -> float:
    """Roughly the microseconds of a round. It goes by size alone, so results do not vary."""
    placement = setup.placement
    users = setup.placement.users
    files = setup.files
    subfiles = min(placement.most_subfiles(max(files.histogram)), 2**60)
    each_user = 1 if are_batched(placement, subfiles) else 150
    planning = 0 if go_by_shape(placement) else 450
    each_piece = 0.15 + users / (700 if placement.traits.shared_columns else 100) * bool(planning)
    bits = min(int(files.mean), 2**60)
    cost = planning + users * (each_user + subfiles * each_piece + bits / 20_000)
    if placement.traits.changing:
        return 100 + 2 * cost
    return cost
