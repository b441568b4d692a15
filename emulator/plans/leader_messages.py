"""Sends only what leaders need of the XORs of Algorithm 1, and says how users rebuild the rest.

Take a set A with no leader. Swap, for any choice of files, one member of A who wants that file for
its leader. Over all those sets and A itself, every subfile appears twice, so their XORs add up to
zero; and all but A's were sent. Where XORs are cut short, the same holds at each bit, among the
files whose subfiles reach that far.
"""

import numpy as np

from emulator.layout import subsets
from emulator.layout.layout import Layout
from emulator.plans.demand import Demand, requesters
from emulator.plans.multicast_groups import subset_xors
from emulator.plans.plan import Plan, Rule, WhichXors
from emulator.plans.subfiles import held_by_at_most
from emulator.support.arrays import Ints, ints

# In a sparse layout of many users nearly all the swapped sets have no message. Past this many
# sets for each piece, users find the few that matter sooner by elimination.
MOST_SWAPS_PER_PIECE = 16
_ENDLESS = 2**62


def for_leaders(layout: Layout, demand: Demand, sent: WhichXors) -> Plan:
    """The plan that sends the XORs with a leader: whole, or as far as a leader wants them."""
    groups = list(requesters(demand).values())
    xors, sets = subset_xors(layout, demand)
    uncoded = held_by_at_most(layout, demand, 0)
    if not len(xors):
        return Plan.of(layout, demand, xors, uncoded, Rule(sent))
    lengths = _lengths_in_xors(layout, demand, sent)
    kept = np.minimum(xors.longest, _wanted_by_leaders(sets, groups, lengths, layout.users))
    short = (kept < xors.longest).nonzero()[0]
    if not len(short):
        return Plan.of(layout, demand, xors, uncoded, Rule(sent))

    some = kept.nonzero()[0]
    skip = kept[short]
    heard = xors.take(some)
    unheard = xors.take(short)
    if skip.any():
        heard = heard.between(0, kept[some])
        unheard = unheard.between(skip, unheard.longest)
    plan = Plan.of(layout, demand, heard, uncoded, Rule(sent))
    most = MOST_SWAPS_PER_PIECE * len(xors.row)
    if _swap_count(sets[short], groups, layout.users) > most and not layout.even:
        return plan
    implied, swapped, ends = _swaps(sets[short], skip, groups, lengths, layout.users)
    source = subsets.find(swapped, among=sets[some])
    implied, source, ends = (column[source >= 0] for column in (implied, source, ends))
    lengths = np.minimum(ends, heard.longest[source]) - skip[implied]
    runs = ints([plan.offsets[source] + skip[implied], lengths]).T
    return plan.implying(unheard, implied[lengths > 0], runs[lengths > 0])


def _lengths_in_xors(layout: Layout, demand: Demand, sent: WhichXors) -> Ints:
    """How far each requested file counts in the XOR for a set of each size."""
    files = requesters(demand)
    if sent is WhichXors.WITH_A_LEADER:
        return np.full((len(files), layout.users + 2), _ENDLESS)
    lengths = np.zeros((len(files), layout.users + 2), np.int64)
    for place, file in enumerate(files):
        for size, length in layout.lengths_by_size(file).items():
            lengths[place, size + 1] = length
    return lengths


def _wanted_by_leaders(sets: Ints, groups: list[list[int]], lengths: Ints, users: int) -> Ints:
    alike: dict[bytes, tuple[Ints, list[int]]] = {}  # Files that reach equally far go together.
    for group, by_size in zip(groups, lengths, strict=True):
        alike.setdefault(by_size.tobytes(), (by_size, []))[1].append(group[0])
    sizes = subsets.sizes(sets)
    wanted = np.zeros(len(sets), np.int64)
    for by_size, leaders in alike.values():
        served = (sets & subsets.of(leaders, users)).any(axis=1)
        np.maximum(wanted, by_size[sizes] * served, out=wanted)
    return wanted


def _swap_count(sets: Ints, groups: list[list[int]], users: int) -> float:
    swaps = np.ones(len(sets))
    for group in groups:
        swaps *= 1 + subsets.sizes(sets & subsets.of(group[1:], users))
    return float(swaps.sum())


def _swaps(
    sets: Ints, skip: Ints, groups: list[list[int]], lengths: Ints, users: int
) -> tuple[Ints, Ints, Ints]:
    """Every set that swaps can make, with the set that it came from, and how far it counts."""
    origin = np.arange(len(sets))
    sizes = subsets.sizes(sets)
    ends = np.full(len(sets), _ENDLESS)
    for (leader, *followers), by_size in zip(groups, lengths, strict=True):
        if not followers:
            continue
        far = by_size[sizes][origin]
        active = far > skip[origin]
        found = [(subsets.contain(sets, user) & active).nonzero()[0] for user in followers]
        swapped = [
            sets[where] ^ subsets.of([leader, user], users)
            for user, where in zip(followers, found, strict=True)
        ]
        where = np.concatenate(found)
        sets = np.concatenate([sets, *swapped])
        origin = np.append(origin, origin[where])
        ends = np.append(ends, np.minimum(ends, far)[where])
    return origin, sets, ends
