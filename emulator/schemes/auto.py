"""`auto`: the cheapest of the other schemes' plans."""

from dataclasses import dataclass, replace

from emulator.layout.layout import Layout
from emulator.placement.base import Placement
from emulator.plans.bound import lower_bound
from emulator.plans.demand import Demand
from emulator.plans.description import describe
from emulator.plans.memo import sharing
from emulator.plans.plan import Plan
from emulator.schemes.base import Scheme, left_out


@dataclass(frozen=True)
class Cheapest:
    """A tie goes to the scheme that is tried first."""

    among: tuple[Scheme, ...]
    described: bool = False
    """Whether the list of messages is sent too, and so counts."""
    notes: tuple[str, ...] = ()

    def on(self, placement: Placement) -> "Cheapest":
        tried = (s for s in self.among if s.applies_to(placement) and not s.is_slow_on(placement))
        if placement.traits.shared_columns:
            first = sorted(tried, key=lambda scheme: not scheme.for_arrays)
            tried = (s for s in first if s.name != "balanced")  # It would repeat `pda-adaptive`.
        return replace(self, among=tuple(tried), notes=tuple(left_out(self.among, placement)))

    def __call__(self, layout: Layout, demand: Demand) -> Plan:
        best = None
        least = 0
        notes = list(self.notes)
        with sharing():
            for scheme in self.among:
                plan = scheme.planned(layout, demand)
                notes += plan.notes
                if best is not None and plan.bits >= least:
                    continue
                cost = plan.bits + (8 * len(describe(plan)) if self.described else 0)
                if best is None or cost < least:
                    best = replace(plan, chosen=scheme.name)
                    least = cost
                if (
                    layout.antennas == 1
                    and best.bits == lower_bound(layout, demand)
                    and (best.rule or not self.described)
                ):
                    break
        assert best is not None
        return replace(best, notes=tuple(notes))


def among(schemes: tuple[Scheme, ...], last: Scheme) -> Scheme:
    """The `last` is tried only if none of the others meets the bound."""
    tried = sorted((s for s in schemes if s.in_all), key=lambda scheme: not scheme.tailored)
    plan = Cheapest((*tried, last))
    return Scheme("auto", plan, fit=Cheapest.on, coded_caches=True, for_arrays=True)


def counting_headers(scheme: Scheme) -> Scheme:
    """The scheme for a channel that carries the list of messages as well."""
    if not isinstance(scheme.plan, Cheapest):
        return scheme
    return replace(scheme, plan=replace(scheme.plan, described=True))
