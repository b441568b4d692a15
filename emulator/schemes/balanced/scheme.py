"""`balanced`: `leaders` without the padding, for unequal files and uneven subfiles.

Where each file's subfiles of one size are equal, it cuts each message of `leaders` to the longest
piece that a leader wants from it. With a_1 ≥ a_2 ≥ … the requested files' subfiles of size s, that
sends Σ_s Σ_i a_i C(K−i, s) bits, which meets the lower bound under centralized placement.

On any other layout it first *reassigns* bits, treating them as held by fewer users than hold them,
until the pieces of each XOR are about equally long. `balancing.py` does that.
"""

from dataclasses import replace

from emulator.layout.layout import Layout
from emulator.plans.bound import lower_bound
from emulator.plans.demand import Demand
from emulator.plans.leader_messages import for_leaders
from emulator.plans.plan import Plan, WhichXors
from emulator.schemes import leaders, pda
from emulator.schemes.balanced.balancing import MOST_FLOWS, RequestedSubfiles
from emulator.schemes.base import Scheme


def balanced(layout: Layout, demand: Demand) -> Plan:
    if layout.even:
        return for_leaders(layout, demand, WhichXors.AS_FAR_AS_A_LEADER_WANTS)
    if any(array.shared_columns for array in layout.arrays):
        note = "Balanced sent the plan of pda-adaptive, since these caches follow arrays."
        return replace(pda.ADAPTIVE.planned(layout, demand), notes=(note,))
    plan = leaders.SCHEME.planned(layout, demand)
    if plan.bits == lower_bound(layout, demand):
        return plan
    wanted = RequestedSubfiles(layout, demand)
    notes = []
    reassigned = wanted.by_program()
    if reassigned is None:
        reassigned = wanted.by_levels()
        if reassigned:
            instead = "reassigned by a cheaper rule"
        else:
            instead = "sent what leaders does"
        notes = [f"Balanced left its program out (over {MOST_FLOWS:,} flows), and {instead}."]
    if reassigned and (evened := leaders.leaders(reassigned.layout, demand)).bits < plan.bits:
        plan = reassigned.real_plan(evened)
    return replace(plan, notes=tuple(notes))


SCHEME: Scheme = Scheme("balanced", balanced, by_pattern=True)
