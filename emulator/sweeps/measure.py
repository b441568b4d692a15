"""Delivers some rounds of one point of a sweep, and adds up what they measured."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from time import perf_counter

import numpy as np

from emulator.demands.diagnostics import distinct_files
from emulator.network.network import Network
from emulator.network.report import closed_rate
from emulator.network.rounds import LEFT, Delivered, Rounds, are_batched, go_by_shape
from emulator.placement.companions import Cost
from emulator.plans.demand import IDLE, from_array, pattern
from emulator.plans.memo import sharing
from emulator.runs.differences import fill
from emulator.runs.setup import Setup
from emulator.schemes.base import Scheme
from emulator.support.arrays import Flags, Ints, ints, runs
from emulator.sweeps.history import History

BATCHES = 20
LEAST_ROUNDS_FOR_BATCHES = 16

Amount = int | Fraction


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
    with_theory: bool = True
    """Whether the closed forms are worth their time, where rounds go in batches."""


@dataclass
class Totals:
    """Exact sums over rounds, so that the order in which they arrive cannot matter.

    A key is (scheme, quantity, batch), and a quantity that no scheme affects has the scheme "".
    """

    totals: dict[tuple[str, str, int], Amount] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)
    notes: dict[str, None] = field(default_factory=dict)
    fill: Fraction | None = None
    filling_bits: int = 0
    """What must be broadcast to fill the caches."""

    def add(self, scheme: str, batch: int, **quantities: Amount) -> None:
        for name, amount in quantities.items():
            self.totals[scheme, name, batch] = self.totals.get((scheme, name, batch), 0) + amount

    def add_each(self, scheme: str, batches: Ints, **quantities: Ints) -> None:
        """An amount for each round, in order."""
        first = runs(batches)[:-1]
        for name, amounts in quantities.items():
            for batch, total in ints([batches[first], np.add.reduceat(amounts, first)]).T.tolist():
                self.add(scheme, batch, **{name: total})

    def add_delivered(
        self, scheme: str, batches: Ints, result: Delivered, with_bound: bool
    ) -> None:
        """The rounds that were delivered together. `batches` says which each belongs to."""
        self.seconds[scheme] = self.seconds.get(scheme, 0) + result.seconds
        if not (done := result.plan_of != LEFT).any():
            return
        plan_of, bits = result.plan_of[done], result.bits[done]
        messages = ints([planned.plan.messages for planned in result.plans])[plan_of]
        self.add_each(scheme, batches[done], bits=bits, channel_bits=bits, messages=messages)
        theories: Counter[tuple[int, int] | None] = Counter()  # Fractions are slow to hash.
        for planned, count in zip(result.plans, np.bincount(plan_of).tolist(), strict=False):
            theories[None if planned.theory is None else planned.theory.as_integer_ratio()] += count
            self.notes |= dict.fromkeys(planned.plan.notes)
            self.add("", 0, lower_bound=count * planned.lower_bound * with_bound)
        for theory, count in (+theories).items():
            self.add_formula(scheme, "theory", None if theory is None else Fraction(*theory), count)

    def add_formula(self, scheme: str, name: str, rate: Fraction | None, rounds: int = 1) -> None:
        self.add(scheme, 0, **({f"no_{name}": rounds} if rate is None else {name: rounds * rate}))

    def merge(self, other: "Totals") -> None:
        for (scheme, name, batch), amount in other.totals.items():
            self.add(scheme, batch, **{name: amount})
        for scheme, seconds in other.seconds.items():
            self.seconds[scheme] = self.seconds.get(scheme, 0) + seconds
        self.notes |= other.notes
        self.filling_bits = max(self.filling_bits, other.filling_bits)
        self.fill = self.fill if other.fill is None else other.fill

    @contextmanager
    def timing(self, scheme: str) -> Iterator[None]:
        began = perf_counter()
        yield
        self.seconds[scheme] = self.seconds.get(scheme, 0) + perf_counter() - began

    def by_batch(self, scheme: str, name: str) -> list[Amount]:
        return [self.totals.get((scheme, name, batch), 0) for batch in range(BATCHES)]

    def total(self, scheme: str, name: str) -> Amount:
        return sum(self.by_batch(scheme, name))


def batches_of(first: int, count: int, rounds: int) -> Ints:
    """The batch of each of `count` rounds, which start at number `first` of `rounds`."""
    return np.arange(first, first + count) * BATCHES // rounds


class PointRunner:
    """One point's network, which is built when it is first needed and then serves many tasks."""

    def __init__(self, job: Job) -> None:
        self.job = job

    @cached_property
    def network(self) -> Network:
        return self.job.setup.network()

    @cached_property
    def _rounds(self) -> Rounds:
        return Rounds(self.network, self.job.with_theory)

    def measure(self, first: int, rounds: int, demands: Ints) -> Totals:
        """Gives every scheme each of these demands, which start at number `first` of `rounds`."""
        if not (history := self.job.history):
            sums = self._measure(first, rounds, demands)
            if not self.job.theory_only:
                sums.fill = fill(self.job.setup.placement, list(map(len, self.network.caches)))
                sums.filling_bits = self.network.layout.cached_bits
            return sums
        sums = Totals()
        for stretch in history.stretches(self.network):
            sums.merge(self._measure(first, rounds, stretch))
            first += len(stretch)
        assert self.network.overhearing is not None
        placement, listed = self.network.placement, self.network.overhearing.stored
        share = Fraction(int(placement.files.lengths @ listed), placement.files.total or 1)
        sums.fill = (
            fill(placement, list(map(len, self.network.caches))) / share if share else Fraction(1)
        )
        if not history.measured[0]:
            sums.notes["Online caches start empty, and the first rounds count in the mean."] = None
        return sums

    def _measure(self, first: int, rounds: int, demands: Ints) -> Totals:
        sums = Totals()
        batches = batches_of(first, len(demands), rounds)
        distinct = distinct_files(demands)
        requests = (demands != IDLE).sum(axis=1)
        sums.add_each("", batches, rounds=1 + 0 * batches, distinct=distinct, requests=requests)
        for files, count in Counter(distinct.tolist()).items():
            sums.add_formula("", "cutset", self.job.setup.cutset(files), count)
        if self.job.theory_only:
            self._add_closed_forms(demands, sums)
            return sums
        left = np.ones((len(demands), len(self.job.schemes)), np.bool_)
        if rounds >= LEAST_ROUNDS_FOR_BATCHES and Rounds.suit(self.network):
            left = self._deliver_together(demands, batches, sums)
        for at in np.flatnonzero(left.any(axis=1)).tolist():
            self._deliver(first + at, demands[at], left[at].nonzero()[0], int(batches[at]), sums)
        return sums

    def _add_closed_forms(self, demands: Ints, sums: Totals) -> None:
        placement = self.job.setup.placement
        alike, examples = placement.traits.uniform and placement.files.equal, {}
        counts: Counter[object] = Counter()
        for demand in map(from_array, demands.tolist()):
            examples[key := pattern(demand) if alike else demand] = demand
            counts[key] += 1
        for scheme in self.job.schemes:
            with sums.timing(scheme.name):
                for key, demand in examples.items():
                    rate = closed_rate(scheme, placement, demand)
                    sums.add_formula(scheme.name, "theory", rate, counts[key])

    def _deliver(self, number: int, files: Ints, schemes: Ints, batch: int, sums: Totals) -> None:
        demand = from_array(files.tolist())
        with sharing():
            for index in schemes:
                scheme, self.network.channel.round = self.job.schemes[index], number
                with sums.timing(scheme.name):
                    report = self.network.serve(demand, scheme)
                sums.add(
                    scheme.name,
                    batch,
                    bits=report.bits,
                    messages=report.messages,
                    channel_bits=report.channel_bits,
                    header_bits=report.header_bits,
                    repair_bits=report.repair_bits,
                    failures=len(report.failures),
                )
                sums.add_formula(scheme.name, "theory", report.theory)
                sums.notes |= dict.fromkeys(report.notes)
                if index == 0:
                    sums.add("", 0, lower_bound=report.lower_bound_bits or 0)

    def _deliver_together(self, demands: Ints, batches: Ints, sums: Totals) -> Flags:
        """Delivers the rounds in batches, and marks for each scheme those that are left."""
        left = np.empty((len(demands), len(self.job.schemes)), np.bool_)
        for span, results in self._rounds.deliver(demands, self.job.schemes):
            for index, (scheme, result) in enumerate(zip(self.job.schemes, results, strict=True)):
                left[span, index] = result.plan_of == LEFT
                sums.add_delivered(scheme.name, batches[span], result, with_bound=index == 0)
        return left


def round_cost(setup: Setup) -> float:
    """Roughly the microseconds of a round. It goes by size alone, so results do not vary."""
    placement, users, files = setup.placement, setup.placement.users, setup.files
    subfiles = min(Cost.of(placement).subfiles(max(files.histogram)), 2**60)
    each_user = 1 if are_batched(placement, subfiles) else 150
    planning = 0 if go_by_shape(placement) else 450
    each_piece = 0.15 + users / (700 if placement.traits.dealt else 100) * bool(planning)
    bits = min(int(files.mean), 2**60)
    cost = planning + users * (each_user + subfiles * each_piece + bits / 20_000)
    return 100 + 2 * cost if placement.traits.changing else cost
