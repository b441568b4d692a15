"""`leaders` (Yu, Maddah-Ali and Avestimehr): only the messages of Algorithm 1 that serve a leader.

The rate is Σ_s (C(K,s+1) − C(K−L,s+1)) x_s, which is optimal for uncoded symmetric caches.

The message for a set A with no leader is implied. Swap, for any choice of files, one member of A
who wants that file for its leader. Over all those sets and A itself, every subfile appears twice,
so their messages XOR to zero; and all but A's were sent.
"""

from dataclasses import replace

import numpy as np

from emulator.placement import subsets
from emulator.placement.layout import Layout
from emulator.plans.demand import Demand, requesters
from emulator.plans.plan import Plan
from emulator.plans.sets import subset_xors
from emulator.plans.subfiles import up_to_size
from emulator.schemes.base import Look, Scheme
from emulator.support.arrays import Ints, firsts

# In a sparse layout of many users nearly all the swapped sets have no message. Past this many
# sets for each piece, users find the few that matter sooner by elimination.
MOST_SWAPS_PER_PIECE = 16


def leaders(layout: Layout, demand: Demand) -> Plan:
    groups = list(requesters(demand).values())
    xors, sets = subset_xors(layout, demand)
    uncoded = up_to_size(layout, demand, 0)
    is_sent = subsets.sizes(sets & subsets.of([group[0] for group in groups], layout.users)) > 0
    if is_sent.all():
        return Plan.of(layout, demand, xors, uncoded)

    sent, unsent = is_sent.nonzero()[0], (~is_sent).nonzero()[0]
    plan = Plan.of(layout, demand, xors.take(sent), uncoded)
    if _swap_count(sets[unsent], groups, layout.users) > MOST_SWAPS_PER_PIECE * len(xors.row):
        return plan
    implied, swapped = _swaps(sets[unsent], groups, layout.users)
    sources = subsets.find(swapped, among=sets[sent])
    implied, sources = implied[sources >= 0], sources[sources >= 0]
    return replace(
        plan,
        xors=plan.xors + xors.take(unsent),
        first_source=firsts(np.bincount(implied, minlength=len(unsent))),
        sources=sources[implied.argsort(kind="stable")],
    )


def _swap_count(sets: Ints, groups: list[list[int]], users: int) -> float:
    swaps = np.ones(len(sets))
    for group in groups:
        swaps *= 1 + subsets.sizes(sets & subsets.of(group, users))
    return float(swaps.sum())


def _swaps(sets: Ints, groups: list[list[int]], users: int) -> tuple[Ints, Ints]:
    """Every set that swaps for leaders can make, with the index of the set that it came from."""
    origin = np.arange(len(sets))
    for leader, *followers in groups:
        found = [subsets.contain(sets, user) for user in followers]
        swapped = [
            sets[where] ^ subsets.of([leader, user], users)
            for user, where in zip(followers, found, strict=True)
        ]
        origin = np.concatenate([origin, *(origin[where] for where in found)])
        sets = np.concatenate([sets, *swapped])
    return origin, sets


SCHEME = Scheme("leaders", leaders, Look("#009E73", "x", 5.0, (2.5, 1.5)))
