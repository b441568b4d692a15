"""`leaders` (Yu, Maddah-Ali and Avestimehr): only the messages of Algorithm 1 that serve a leader.

A file's *leader* is its first requester. The message for a set with no leader is the XOR of some
that were sent, so users rebuild it; `plans/leader_messages.py` shows which.

The rate is Σ_s (C(K,s+1) − C(K−L,s+1)) x_s, which is optimal for equal files in symmetric caches.
"""

from emulator.layout.layout import Layout
from emulator.plans.demand import Demand
from emulator.plans.leader_messages import for_leaders
from emulator.plans.plan import Plan, WhichXors
from emulator.schemes.base import Scheme


def leaders(layout: Layout, demand: Demand) -> Plan:
    return for_leaders(layout, demand, WhichXors.WITH_A_LEADER)


SCHEME: Scheme = Scheme("leaders", leaders, by_pattern=True)
