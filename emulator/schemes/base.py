"""What a scheme says about itself."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

from emulator.layout.layout import Layout
from emulator.placement.base import Placement
from emulator.placement.binding import FurtherParts
from emulator.plans.demand import Demand
from emulator.plans.memo import shared
from emulator.plans.plan import Plan
from emulator.support.arguments import argument
from emulator.support.errors import InputError

MOST_SET_WORK = 50_000_000  # Pairs of users, times subfiles.


@dataclass(frozen=True)
class Scheme:
    name: str
    plan: Callable[[Layout, Demand], Plan]
    needs: Callable[[Placement], str | None] | None = None
    """Says what a placement lacks, if the scheme does not apply to it."""
    formula: Callable[[Placement, Demand], Fraction | None] | None = None
    """Its bits under ideal subfile lengths, where the placement does not know them."""
    further_parts: FurtherParts | None = None
    fit: Callable[[Any, Placement], Callable[[Layout, Demand], Plan]] | None = None
    """Adapts `plan` to a placement, as `auto` must to know its candidates."""
    built_in: bool = True
    in_all: bool = True
    users_send: bool = False
    tailored: bool = False
    """Whether it is made for the networks that it applies to, so that `auto` tries it first."""
    coded_caches: bool = False
    """Whether it applies where caches hold XORs."""
    by_pattern: bool = False
    """Whether renumbering users and files leaves its counts on a symmetric layout as they are."""

    for_arrays: bool = False
    """Whether it stays quick where many users share the columns of arrays."""
    rival_on_arrays: "Scheme | None" = None
    """Its plan is sent, if it is shorter, where `popular` has fallen back to arrays.

    Arrays leave most subsets empty, so Algorithm 1 finds almost nothing to XOR on them.
    """

    def is_slow_on(self, placement: Placement) -> bool:
        """Whether `all` and `auto` leave it out, as it would visit too many sets of users."""
        if self.for_arrays or not placement.traits.shared_columns:
            return False
        return placement.users**2 * placement.ideal_subpacketization() > MOST_SET_WORK

    def planned(self, layout: Layout, demand: Demand) -> Plan:
        if self.built_in:
            return shared(self.plan, layout, demand)
        return self.plan(layout, demand)

    def closed_form(self, placement: Placement, demand: Demand) -> Fraction | None:
        if self.formula:
            return self.formula(placement, demand)
        if not self.has_formula(placement):
            return None
        return placement.closed_form(self.name, demand)

    def has_formula(self, placement: Placement) -> bool:
        if self.formula:
            return True
        if not self.built_in or placement.topology:
            return False
        return self.name in placement.schemes_with_formulas()

    def even_length(self, placement: Placement) -> int:
        return placement.even_bits() * (self.further_parts(placement) if self.further_parts else 1)

    def applies_to(self, placement: Placement) -> bool:
        return self._lack(placement) is None

    def fitted(self, placement: Placement) -> "Scheme":
        """The scheme as it runs on this placement. It refuses one that it does not apply to."""
        lack = self._lack(placement)
        if lack:
            raise InputError(
                f"scheme {self.name} does not apply to this {placement.name} placement; {lack}"
            )
        if self.fit:
            return replace(self, plan=self.fit(self.plan, placement))
        if self.rival_on_arrays and placement.traits.fell_back_to_arrays:
            return replace(self, plan=partial(_shorter, self, self.rival_on_arrays))
        return self

    def _lack(self, placement: Placement) -> str | None:
        if placement.traits.coded and not self.coded_caches:
            return "it needs uncoded caches, and these hold XORs"
        if not placement.field.adds_by_xor and not self.coded_caches:
            return f"it sends XORs, and these caches are over {placement.field}"
        if not self.needs:
            return None
        return self.needs(placement)


def _shorter(scheme: Scheme, rival: Scheme, layout: Layout, demand: Demand) -> Plan:
    plan = scheme.planned(layout, demand)
    rivals_plan = rival.planned(layout, demand)
    if plan.bits <= rivals_plan.bits:
        return plan
    note = f"{scheme.name.title()} sent the plan of {rival.name}, since popular chose arrays."
    return replace(rivals_plan, notes=(note,))


def left_out(schemes: Iterable[Scheme], placement: Placement) -> list[str]:
    """A note on the schemes that apply here, but are too slow to be tried unasked."""
    slow = [
        s.name for s in schemes if s.in_all and s.applies_to(placement) and s.is_slow_on(placement)
    ]
    if not slow:
        return []
    return [
        f"Left out of all and auto, as too slow for {placement.users:,} users on these arrays: "
        f"{', '.join(slow)}. Name one with {argument('scheme')} to run it."
    ]
