"""Delivers many rounds in batches, and plans as few of them as it can.

On a layout that treats all users alike, demands of one *shape* differ only in the numbers of their
users and files. So one of them is planned, and that plan is renumbered for the others.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from time import perf_counter

import numpy as np

from emulator.bits.strings import assemble
from emulator.network.batch import Batch
from emulator.network.deliveries import Deliveries
from emulator.network.network import Network
from emulator.network.report import closed_rate, contradictions
from emulator.network.shapes import Shape, Shapes
from emulator.placement.base import Placement
from emulator.plans.bound import lower_bound
from emulator.plans.demand import IDLE, Demand, from_array
from emulator.plans.memo import sharing
from emulator.plans.plan import Plan
from emulator.schemes.base import Scheme
from emulator.schemes.catalog import resolve
from emulator.support.arrays import Flags, Ints, groups, ints

MOST_USERS_BY_SHAPE = 16  # There is a table with an entry for each set of users.
MOST_PIECES = 40_000
MOST_MEAN_BITS = 2**19
LEFT = -1
_PIECES_AT_ONCE = 100_000
_BITS_AT_ONCE = 2**26


@dataclass(frozen=True, eq=False)
class Planned:
    """A plan, with the figures that every round that follows it shares."""

    plan: Plan
    scheme: Scheme
    theory: Fraction | None
    lower_bound: int

    is_sound: bool
    """Whether its count agrees with both. If not, its rounds are left for a report to say so."""


@dataclass
class _Batched:
    """One scheme's share of some rounds. Those `LEFT` must still be delivered one by one."""

    plan_of: Ints
    """For each round, its place in `plans`, or `LEFT`."""
    bits: Ints
    """What the channel carried in each round."""
    plans: list[Planned] = field(default_factory=list)
    seconds: float = 0

    def record(self, rounds: Ints, plan_of: Ints, batch: Batch, decoded: Flags) -> None:
        is_sound = np.array([planned.is_sound for planned in self.plans])[plan_of]
        self.plan_of[rounds] = np.where(decoded & is_sound, plan_of, LEFT)
        self.bits[rounds] = np.diff(batch.first_bit)

    def deliveries(self, scheme: int, first_round: int) -> Iterator[Deliveries]:
        """The rounds that were delivered, by their plans, in the order of their first rounds."""
        by_plan = [(number, places) for number, places in groups(self.plan_of) if number != LEFT]
        by_plan.sort(key=lambda group: group[1][0])
        for number, places in by_plan:
            planned = self.plans[number]
            yield Deliveries(
                scheme=scheme,
                rounds=first_round + places,
                bits=int(self.bits[places[0]]),
                messages=planned.plan.messages,
                theory=planned.theory,
                lower_bound=planned.lower_bound,
                users_send=planned.scheme.users_send,
                notes=planned.plan.notes,
                seconds=self.seconds / len(by_plan),
            )

    @contextmanager
    def timed(self) -> Iterator[None]:
        began = perf_counter()
        yield
        self.seconds += perf_counter() - began


def are_batched(placement: Placement, subfiles: int) -> bool:
    small = placement.users * subfiles <= MOST_PIECES and placement.files.mean <= MOST_MEAN_BITS
    return small and placement.is_plain and not placement.traits.coded


def go_by_shape(placement: Placement) -> bool:
    alike = placement.traits.symmetric and placement.files.equal
    return alike and placement.users <= MOST_USERS_BY_SHAPE


class Rounds:
    """Keeps the plans of the shapes that it has met on one network."""

    def __init__(self, network: Network, with_theory: bool = True, with_bound: bool = True) -> None:
        self._with_theory = with_theory
        self._with_bound = with_bound
        self._network = network
        layout = network.layout
        self._first_layout = layout
        self._of_shapes: dict[tuple[str, Shape], Planned | None] = {}
        self._checked = {IDLE}
        pieces = layout.users * layout.most_subfiles
        bits = layout.users * layout.file_sizes.mean
        self._step = max(1, min(_PIECES_AT_ONCE // (pieces or 1), _BITS_AT_ONCE // (bits or 1)))

    @cached_property
    def _shapes(self) -> Shapes | None:
        if not go_by_shape(self._network.placement):
            return None
        return Shapes(self._network.layout)

    def deliver(
        self, demands: Ints, schemes: Sequence[Scheme], in_batches: bool, first: int = 0
    ) -> Iterator[Deliveries]:
        """Each demand under each scheme: a batch where that can be, and then what it left.

        The demands start at round number `first`, on which a channel's losses depend.
        """
        network = self._network
        in_batches = in_batches and self._suit_batches(demands)
        step = self._step if in_batches else len(demands)
        for low in range(0, len(demands), step or 1):
            batch = demands[low : low + step]
            results = [_Batched(np.full(len(batch), LEFT), 0 * batch[:, 0]) for _ in schemes]
            if in_batches:
                ours = [pair for pair in zip(schemes, results, strict=True) if pair[0].built_in]
                self._each_by_itself(batch, ours, self._by_shape(batch, ours))
                for index, result in enumerate(results):
                    yield from result.deliveries(index, low)
            left = np.array([result.plan_of == LEFT for result in results]).T
            for row in np.flatnonzero(left.any(axis=1)).tolist():
                demand = from_array(batch[row].tolist())
                reports = []
                with sharing():
                    for index in left[row].nonzero()[0].tolist():
                        network.channel.round = first + low + row
                        report = network.serve(demand, schemes[index])
                        bound = self._with_bound and report.lower_bound_bits
                        reports.append(Deliveries.alone(index, low + row, report, bound or 0))
                yield from reports

    def _suit_batches(self, demands: Ints) -> bool:
        """A batch compares split forms, so each is put back in order and compared with its file."""
        network = self._network
        layout = self._network.layout
        if network.channel.describes or network.channel.tamper:
            return False
        if not are_batched(network.placement, layout.most_subfiles):
            return False
        for file in {*np.unique(demands).tolist()} - self._checked if layout.reorders else ():
            table = layout.packet_table(file)[:, [1, 0, 2]] + [0, network.library.starts[file], 0]
            steps = [(network.server.split_files, ints(table))]
            if not network.library.matches(file, 0, assemble(layout.file_lengths[file], steps)):
                return False
            self._checked.add(file)
        return True

    def _by_shape(self, demands: Ints, ours: list[tuple[Scheme, _Batched]]) -> Flags:
        """Delivers the rounds that can share a plan, and marks the others for each scheme."""
        if not self._shapes:
            return np.ones((len(demands), len(ours)), np.bool_)
        shapes, shape_of, seats = self._shapes.of(demands, self._network.layout.split_of)
        numbers = np.full((len(shapes), len(ours)), LEFT)
        for number, (shape, demand) in enumerate(shapes):
            with sharing():
                for index, (scheme, result) in enumerate(ours):
                    key = scheme.name, shape
                    if key not in self._of_shapes:
                        planned = self._plan(scheme, demand, result)
                        if self._is_shared(scheme, planned):
                            self._of_shapes[key] = self._to_keep(planned)
                        else:
                            self._of_shapes[key] = None
                    shared = self._of_shapes[key]
                    if shared:
                        numbers[number, index] = len(result.plans)
                        result.plans.append(shared)
        rows = self._shapes.rows(seats)
        for (_, result), plan_of in zip(ours, numbers[shape_of].T, strict=True):
            at = (plan_of != LEFT).nonzero()[0]
            if len(at):
                with result.timed():
                    batch = Batch.of([planned.plan for planned in result.plans])
                    batch = batch.renumbered(plan_of[at], demands[at], seats[at], rows[at])
                    result.record(at, plan_of[at], batch, batch.deliver(self._network))
        left: Flags = numbers[shape_of] == LEFT
        return left

    def _to_keep(self, planned: Planned) -> Planned:
        """Online caches go through many layouts with the same rows. None of those stays alive."""
        if planned.plan.layout is self._first_layout:
            return planned
        return replace(planned, plan=replace(planned.plan, layout=self._first_layout))

    def _is_shared(self, scheme: Scheme, planned: Planned) -> bool:
        """Whether its counts cannot depend on the users' numbers."""
        placement = self._network.placement
        even = not scheme.further_parts or placement.files.mean % scheme.even_length(placement) == 0
        return even and (scheme.by_pattern or planned.plan.bits == planned.lower_bound)

    def _each_by_itself(
        self, demands: Ints, ours: list[tuple[Scheme, _Batched]], left: Flags
    ) -> None:
        before = [len(result.plans) for _, result in ours]
        for row in np.flatnonzero(left.any(axis=1)).tolist():
            with sharing():
                for (scheme, result), is_left in zip(ours, left[row].tolist(), strict=True):
                    if is_left:
                        demand = from_array(demands[row].tolist())
                        result.plans.append(self._plan(scheme, demand, result))
        for index, ((_, result), first) in enumerate(zip(ours, before, strict=True)):
            at = left[:, index].nonzero()[0]
            if len(at):
                with result.timed():
                    batch = Batch.of([planned.plan for planned in result.plans[first:]])
                    plan_of = first + np.arange(len(at))
                    result.record(at, plan_of, batch, batch.deliver(self._network))

    def _plan(self, scheme: Scheme, demand: Demand, result: _Batched) -> Planned:
        network = self._network
        with result.timed():
            plan = network.server.plan(demand, scheme)
            bound = lower_bound(network.layout, demand) if self._with_bound else 0
            chosen = resolve(plan.chosen or scheme)
            if self._with_theory:
                theory = closed_rate(chosen, network.placement, demand)
            else:
                theory = None
            wrong = contradictions(chosen, network.placement, demand, plan.bits, theory, bound)
        return Planned(plan, chosen, theory, bound, is_sound=not wrong)
