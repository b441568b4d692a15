"""The acyclic index-coding bound: the fewest bits that could serve one demand from these caches.

Take users u_1, u_2, … who want distinct files, and add up, for each u_i, the bits of its file that
none of u_1…u_i holds. Every order gives a bound on any delivery that treats the files as
independent random bits. Where caches hold XORs, each term is an entropy, and so a rank.
"""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from math import comb

import numpy as np

from emulator.layout import subsets
from emulator.layout.layout import Layout
from emulator.plans.coded_caches import told_by_xors
from emulator.plans.demand import Demand, asking, requesters
from emulator.plans.memo import shared
from emulator.support.arrays import Ints, groups, ints, runs
from emulator.support.jit import Kernel

MOST_USERS_FOR_BEST_ORDER = 16
MOST_USERS_FOR_BEST_ORDER_OF_RANKS = 5


def lower_bound(layout: Layout, demand: Demand) -> int:
    """The bound in bits, for the best order of up to 16 users, and for a good order of more."""
    return shared(_by_ranks if layout.coding.entries else _by_lengths, layout, demand)


def _by_lengths(layout: Layout, demand: Demand) -> int:
    wanted = requesters(demand)
    few = layout.users <= MOST_USERS_FOR_BEST_ORDER
    if not wanted:
        return 0
    if layout.even:  # Users are all alike, so only the order of the files matters.
        files = sorted(map(layout.lengths_by_size, wanted), key=lambda by: -_held(by, layout.users))
        pairs = pairwise(files)
        if not few or all(a.get(s, 0) >= n for a, b in pairs for s, n in b.items() if s):
            ranked = enumerate(files, 1)
            return sum(n * comb(layout.users - i, s) for i, by in ranked for s, n in by.items())
    if not few:
        return _greedy_order(layout, demand)
    numbers = ints(list(wanted))
    place = {file: place for place, file in enumerate(wanted)}
    within = np.zeros((1 << layout.users, len(wanted) + 1), np.int64)  # The last is for the idle.
    rows = layout.first_row[numbers], layout.end_row[numbers]
    places = ints([len(wanted) if file is None else place[file] for file in demand])
    return int(_best_order(within, layout.holders, layout.lengths, *rows, places))


def _held(lengths_by_size: dict[int, int], users: int) -> int:
    return sum(n * comb(users, size) for size, n in lengths_by_size.items() if size)


def _by_ranks(layout: Layout, demand: Demand) -> int:
    """Σ_i H(W_i | Z_1…Z_i, W_1…W_{i−1}), with W_i the i-th user's file and Z_i its caches."""
    file_of = dict(asking(demand))

    def gain(before: Sequence[int], user: int) -> int:
        taken = [*before, user]
        file = file_of[user]
        rows = layout.rows(file)
        unheld = ~(layout.holders[rows] & subsets.of(taken, layout.users)).any(axis=1)
        told = told_by_xors(layout, taken, [file_of[k] for k in before], file)
        return int(layout.lengths[rows] @ unheld) - told

    @cache
    def best(taken: tuple[int, ...]) -> int:
        known = {file_of[user] for user in taken}
        rivals = [user for user, file in file_of.items() if file not in known]
        if len(file_of) > MOST_USERS_FOR_BEST_ORDER_OF_RANKS:
            rivals = rivals[:1]
        return max((gain(taken, k) + best(tuple(sorted((*taken, k)))) for k in rivals), default=0)

    return best(())


def _greedy_order(layout: Layout, demand: Demand) -> int:
    """Takes next the users who add the most bits. Those with the same caches go together."""
    topology = layout.topology
    teams: dict[object, tuple[int, set[int]]] = {}  # One of its users, and all their files.
    for file, users in requesters(demand).items():
        for user in users:
            teams.setdefault(topology.caches_of[user] if topology else user, (user, set()))[1].add(
                file
            )
    asked = [
        (team, user, file)
        for team, (user, its_files) in enumerate(teams.values())
        for file in its_files
    ]
    team, user_of, file_of = ints(asked).T
    # For the files that share their rows: who asks, and the subfiles that no user so far holds.
    unheld = {
        split: (pairs, layout.holders[rows], layout.lengths[rows])
        for split, pairs in groups(layout.split_of[file_of])
        for rows in [layout.rows(file_of[pairs[0]])]
    }
    lacked = np.zeros_like(file_of)
    total = 0
    for pairs, holders, lengths in unheld.values():
        lacked[pairs] = _lacked_bits(holders, lengths, user_of[pairs])
    while lacked.any():
        gains = np.add.reduceat(lacked, runs(team)[:-1])
        total = total + int(gains.max())
        chosen = team == gains.argmax()
        waiting = (lacked > 0) & ~np.isin(file_of, file_of[chosen])
        for split, (pairs, holders, lengths) in list(unheld.items()):
            pairs = pairs[waiting[pairs]]
            held = subsets.contain(holders, user_of[chosen][0])
            lacked[pairs] -= _lacked_bits(holders[held], lengths[held], user_of[pairs])
            unheld[split] = pairs, holders[~held], lengths[~held]
            if not len(pairs):
                del unheld[split]
        lacked *= waiting
    return total


def _lacked_bits(holders: Ints, lengths: Ints, users: Ints) -> Ints:
    """For each of these users, the length of the subfiles that it does not hold."""
    blocks = np.array_split(users, len(users) * len(lengths) // 2**22 + 1)
    word = subsets.WORD
    return np.concatenate([lengths @ (~holders[:, k // word] >> k % word & 1) for k in blocks])


@Kernel
def _best_order(
    within: Ints, holders: Ints, lengths: Ints, start: Ints, end: Ints, file_of: Ints
) -> int:
    """A dynamic program over the sets of users taken so far.

    `within` becomes, for each set and file, the bits that only users of that set hold.
    """
    users = len(file_of)
    everyone = (1 << users) - 1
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
                before = taken ^ 1 << last
                file = file_of[last]
                files_taken[taken] = files_taken[before] | 1 << file
                if files_taken[before] >> file & 1:
                    gain = 0
                else:
                    gain = within[everyone ^ taken, file]
                best[taken] = max(best[taken], best[before] + gain)
    return int(best[everyone])
