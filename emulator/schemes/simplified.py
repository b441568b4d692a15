"""`simplified`, Algorithm 3: Algorithm 1 with the subsets up to size ŝ = ⌊(K−L)/(L+1)⌋ uncoded.

The rate is L Σ_{s≤ŝ} C(K,s) x_s + Σ_{s>ŝ} C(K,s+1) x_s.
"""

from emulator.layout.layout import Layout
from emulator.plans.demand import Demand, requesters
from emulator.plans.plan import Plan
from emulator.schemes.base import Scheme
from emulator.schemes.coded import coded
from emulator.theory.rates import largest_uncoded_size


def simplified(layout: Layout, demand: Demand) -> Plan:
    return coded(layout, demand, largest_uncoded_size(layout.users, len(requesters(demand))))


SCHEME: Scheme = Scheme("simplified", simplified, by_pattern=True)
