"""Schemes by name, and `auto`, which picks among them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from emulator.placement.base import Placement
from emulator.placement.layout import Layout
from emulator.placement.pda import ArrayPlacement
from emulator.plans.bound import lower_bound
from emulator.plans.demand import Demand
from emulator.plans.plan import Plan
from emulator.schemes.adaptive import adaptive
from emulator.schemes.coded import coded
from emulator.schemes.custom import Author, Plugin, plan_by
from emulator.schemes.greedy.passes import greedy
from emulator.schemes.leaders import leaders
from emulator.schemes.pda import pda
from emulator.schemes.simplified import simplified
from emulator.schemes.uncoded import uncoded
from emulator.schemes.unicast import unicast
from emulator.support.errors import InputError, unknown


@dataclass(frozen=True)
class Scheme:
    name: str
    plan: Callable[[Layout, Demand], Plan]
    built_in: bool = True

    def applies_to(self, placement: Placement) -> bool:
        return self.plan is not pda or isinstance(placement, ArrayPlacement)

    def check(self, placement: Placement) -> None:
        if not self.applies_to(placement):
            raise InputError(
                f"scheme pda does not apply to {placement.name} placement; "
                "give --pda FILE or --placement parity"
            )


def auto(layout: Layout, demand: Demand) -> Plan:
    """The cheapest plan. A tie goes to the scheme that is listed first."""
    schemes = (scheme for scheme in applicable(layout.placement) if scheme.plan is not auto)
    plans = (replace(scheme.plan(layout, demand), chosen=scheme.name) for scheme in schemes)
    cheapest, bound = next(plans), lower_bound(layout, demand)
    while cheapest.bits > bound and (plan := next(plans, None)):
        cheapest = min(cheapest, plan, key=lambda plan: plan.bits)
    return cheapest


BUILT_IN = {
    plan.__name__: Scheme(plan.__name__, plan)
    for plan in (unicast, uncoded, coded, simplified, adaptive, leaders, pda, greedy, auto)
}
ALL = Scheme("all", auto)  # Stands for the others until the placement is known.


def applicable(placement: Placement) -> list[Scheme]:
    return [scheme for scheme in BUILT_IN.values() if scheme.applies_to(placement)]


def resolve(scheme: "str | Author | Scheme") -> Scheme:
    """A built-in name, `file.py:function`, `module:function` or a function, as a scheme."""
    if isinstance(scheme, Scheme):
        return scheme
    if not isinstance(scheme, str):
        name = getattr(scheme, "__name__", type(scheme).__name__)
        return Scheme(name, partial(plan_by, scheme), built_in=False)
    if ":" in scheme or scheme.endswith(".py"):
        return Scheme(scheme, Plugin.named(scheme), built_in=False)
    if scheme not in BUILT_IN:
        raise unknown("scheme", scheme, BUILT_IN)
    return BUILT_IN[scheme]


def listed(schemes: "str | Author | Sequence[str | Author | Scheme]") -> list[Scheme]:
    """The schemes of a list, or of names with commas between. `all` stays as `ALL`."""
    if isinstance(schemes, str):
        schemes = [name.strip() for name in schemes.split(",")]
    entries = schemes if isinstance(schemes, Sequence) else [schemes]
    return [ALL if entry == ALL.name else resolve(entry) for entry in entries]


def select(
    schemes: Sequence[Scheme], placement: Placement, with_formula: bool = False
) -> list[Scheme]:
    """The schemes, once each, with `ALL` as those that apply, or that also have a formula."""
    chosen: dict[str, Scheme] = {}
    for entry in schemes:
        entry.check(placement)
        for scheme in applicable(placement) if entry is ALL else [entry]:
            if entry is not ALL or not with_formula or scheme.name in placement.formulas:
                chosen.setdefault(scheme.name, scheme)
    return list(chosen.values())
