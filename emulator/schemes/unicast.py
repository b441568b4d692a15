"""`unicast`: send each user what it lacks, in a message of its own. The rate is K(1−q)."""

from emulator.layout.layout import Layout
from emulator.placement.base import Placement
from emulator.plans.demand import Demand, as_array
from emulator.plans.plan import Plan
from emulator.plans.subfiles import wanted
from emulator.plans.xors import Xors
from emulator.schemes.base import Scheme
from emulator.support.arrays import runs


def unicast(layout: Layout, demand: Demand) -> Plan:
    users, rows = wanted(layout, demand)
    xors = Xors.plain(layout, as_array(demand)[users], rows)
    first = runs(users)
    return Plan(layout, demand, xors, first, addressees=users[first[:-1]])


def _needs(placement: Placement) -> str | None:
    if not placement.traits.changing:
        return None
    return "online caches need messages that every user overhears"


SCHEME: Scheme = Scheme(
    "unicast", unicast, _needs, coded_caches=True, by_pattern=True, for_arrays=True
)
