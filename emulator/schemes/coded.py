"""`coded`, Algorithm 1 (Maddah-Ali and Niesen).

    for each distinct file n that is asked for:   send V^n_∅
    for each set S of two or more users:          send ⊕_{k ∈ S} V^{d_k}_{S∖k}

User k holds every piece of that XOR but its own. The rate is L x_0 + Σ_{s≥1} C(K,s+1) x_s.

This file builds the XORs as arrays, for speed. `scenarios/algorithms.py` is the same algorithm in a
few lines of plain Python, and is the one to read first.
"""

from emulator.layout.layout import Layout
from emulator.plans.demand import Demand
from emulator.plans.multicast_groups import subset_xors
from emulator.plans.plan import Plan, Rule, WhichXors
from emulator.plans.subfiles import held_by_at_most
from emulator.schemes.base import Scheme


def coded(layout: Layout, demand: Demand, uncoded_size: int = 0) -> Plan:
    """Algorithm 1, with the subsets up to `uncoded_size` treated as V_∅."""
    unheld = held_by_at_most(layout, demand, uncoded_size)
    xors, _ = subset_xors(layout, demand, smallest=uncoded_size + 1)
    return Plan.of(layout, demand, xors, unheld, Rule(WhichXors.ALL, uncoded_size))


SCHEME: Scheme = Scheme("coded", coded, by_pattern=True)
