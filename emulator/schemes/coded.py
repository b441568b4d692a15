"""`coded`, Algorithm 1: for each set S of users, send the XOR of V^{d_k}_{S∖k} over k in S.

Each V_∅ is sent once. The rate is L x_0 + Σ_{s≥1} C(K,s+1) x_s.
"""

from emulator.placement.layout import Layout
from emulator.plans.demand import Demand
from emulator.plans.plan import Plan
from emulator.plans.sets import subset_xors
from emulator.plans.subfiles import up_to_size
from emulator.schemes.base import Look, Scheme


def coded(layout: Layout, demand: Demand, uncoded_size: int = 0) -> Plan:
    """Algorithm 1, with the subsets up to `uncoded_size` treated as V_∅."""
    xors, _ = subset_xors(layout, demand, uncoded_size + 1)
    return Plan.of(layout, demand, xors, up_to_size(layout, demand, uncoded_size))


SCHEME = Scheme("coded", coded, Look("#0072B2", "s", 6.5, (1, 0)))
