"""The acyclic index-coding bound: the fewest bits that could serve one demand from these caches.

Take users u_1, u_2, … who want distinct files, and add up, for each u_i, the bits of its file that
none of u_1…u_i holds. Every order gives a bound on any delivery that treats the files as
independent random bits.
"""

import numpy as np

from emulator.placement import subsets
from emulator.placement.layout import Layout
from emulator.plans.demand import Demand, requesters
from emulator.support.arrays import Ints, ints
from emulator.support.jit import Kernel

MOST_USERS_FOR_BEST_ORDER = 16


def lower_bound(layout: Layout, demand: Demand) -> int:
    """The bound in bits, for the best order of up to 16 users, and for a good order of more."""
    wanted = requesters(demand)
    alike = layout.placement.symmetric and len({layout.file_lengths[n] for n in wanted}) == 1
    if layout.users <= MOST_USERS_FOR_BEST_ORDER and not alike:  # If alike, all orders tie.
        files = ints(list(wanted))
        ranks = ints([list(wanted).index(file) for file in demand])
        best = _best_order.sized((len(files) + 2) * layout.users << layout.users)
        rows = layout.first_row[files], layout.end_row[files]
        return int(best(layout.holders, layout.lengths, *rows, ranks))
    if layout.placement.symmetric:  # Any requester of a file is as good as its leader.
        wanted = {file: users[:1] for file, users in wanted.items()}
    return _greedy_order(layout, wanted)


def _greedy_order(layout: Layout, wanted: dict[int, list[int]]) -> int:
    """Takes next the user who adds the most bits, among those whose file is not yet counted."""
    # The subfiles that no user so far holds, kept once for the files that share their rows.
    shape = {file: (layout.rows(file).start, layout.rows(file).stop) for file in wanted}
    unheld = {
        rows: (layout.holders[slice(*rows)], layout.lengths[slice(*rows)])
        for rows in shape.values()
    }
    total = 0
    while wanted:
        rivals = [(file, user) for file, users in wanted.items() for user in users]
        if layout.placement.symmetric:
            rivals = [max(rivals, key=lambda rival: layout.file_lengths[rival[0]])]
        gains = [_lacked_bits(*unheld[shape[file]], user) for file, user in rivals]
        file, user = rivals[gains.index(max(gains))]
        total += max(gains)
        del wanted[file]
        unheld = {rows: _without(*unheld[rows], user) for rows in {shape[n] for n in wanted}}
    return total


def _lacked_bits(holders: Ints, lengths: Ints, user: int) -> int:
    return int(lengths @ ~subsets.contain(holders, user))


def _without(holders: Ints, lengths: Ints, user: int) -> tuple[Ints, Ints]:
    lacked = (~subsets.contain(holders, user)).nonzero()[0]
    return holders[lacked], lengths[lacked]


@Kernel
def _best_order(holders: Ints, lengths: Ints, start: Ints, end: Ints, file_of: Ints) -> int:
    """A dynamic program over the sets of users taken so far."""
    users = len(file_of)
    everyone = (1 << users) - 1
    within = np.zeros((everyone + 1, len(start)), np.int64)  # Bits held only by users of a set.
    for file in range(len(start)):
        for row in range(start[file], end[file]):
            within[holders[row, 0], file] = lengths[row]
    for user in range(users):
        for group in range(everyone + 1):
            if group >> user & 1:
                for file in range(len(start)):
                    within[group, file] += within[group ^ 1 << user, file]

    best = np.zeros(everyone + 1, np.int64)
    files_taken = np.zeros(everyone + 1, np.int64)
    for taken in range(1, everyone + 1):
        for last in range(users):
            if taken >> last & 1:
                before, file = taken ^ 1 << last, file_of[last]
                files_taken[taken] = files_taken[before] | 1 << file
                gain = 0 if files_taken[before] >> file & 1 else within[everyone ^ taken, file]
                best[taken] = max(best[taken], best[before] + gain)
    return int(best[everyone])
