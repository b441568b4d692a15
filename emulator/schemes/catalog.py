"""Schemes by name, and `auto`, which picks among them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from emulator.placement.base import Placement
from emulator.placement.layout import Layout
from emulator.plans.bound import lower_bound
from emulator.plans.demand import Demand
from emulator.plans.plan import Plan
from emulator.schemes import adaptive, coded, leaders, pda, simplified, uncoded, unicast
from emulator.schemes.base import Look, Scheme
from emulator.schemes.custom import Author, Plugin, plan_by
from emulator.schemes.greedy import passes
from emulator.support.errors import unknown
from emulator.support.options import Option


def auto(layout: Layout, demand: Demand) -> Plan:
    """The cheapest plan. A tie goes to the scheme that is listed first."""
    schemes = (scheme for scheme in applicable(layout.placement) if scheme.plan is not auto)
    plans = (replace(scheme.plan(layout, demand), chosen=scheme.name) for scheme in schemes)
    cheapest, bound = next(plans), lower_bound(layout, demand)
    while cheapest.bits > bound and (plan := next(plans, None)):
        cheapest = min(cheapest, plan, key=lambda plan: plan.bits)
    return cheapest


_LISTED = (
    unicast.SCHEME,
    uncoded.SCHEME,
    coded.SCHEME,
    simplified.SCHEME,
    adaptive.SCHEME,
    leaders.SCHEME,
    pda.SCHEME,
    passes.SCHEME,
    Scheme("auto", auto, Look("#000000", "o", 9.0, (1, 3))),
)
BUILT_IN = {scheme.name: scheme for scheme in _LISTED}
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


SCHEMES = Option(
    "scheme",
    "NAMES",
    f"all (default), or some of {', '.join(BUILT_IN)} and file.py:function, with commas between.",
    lambda schemes, flag: listed(schemes),
)
