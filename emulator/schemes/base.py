"""What a scheme says about itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from emulator.placement.base import Placement
from emulator.placement.layout import Layout
from emulator.plans.demand import Demand
from emulator.plans.plan import Plan
from emulator.support.errors import InputError


class Look(NamedTuple):
    """How plots draw a scheme. Marker, size and dashes tell it apart in grey, too.

    Most colours are Okabe and Ito's, which readers with any colour vision can tell apart.
    """

    color: str
    marker: str
    markersize: float
    dashes: tuple[float, ...] = ()


@dataclass(frozen=True)
class Scheme:
    name: str
    plan: Callable[[Layout, Demand], Plan]
    look: Look | None = None
    needs: Callable[[Placement], str | None] | None = None
    """Says what a placement lacks, if the scheme does not apply to it."""
    built_in: bool = True

    def applies_to(self, placement: Placement) -> bool:
        return self._lack(placement) is None

    def check(self, placement: Placement) -> None:
        if lack := self._lack(placement):
            raise InputError(
                f"scheme {self.name} does not apply to {placement.name} placement; {lack}"
            )

    def _lack(self, placement: Placement) -> str | None:
        return self.needs(placement) if self.needs else None
