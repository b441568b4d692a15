"""The acyclic index-coding bound: the fewest bits that could serve one demand from these caches.

Take users u_1, u_2, … who want distinct files, and add up, for each u_i, the bits of its file that
none of u_1…u_i holds. Every order gives a bound on any delivery that treats the files as
independent random bits. Where caches hold XORs, each term is an entropy, and so a rank.
"""

from collections import Counter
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
from emulator.support.arrays import Ints, ints
from emulator.support.jit import Kernel

MOST_USERS_FOR_BEST_ORDER = 16
MOST_USERS_FOR_BEST_ORDER_OF_RANKS = 5


def lower_bound(layout: Layout, demand: Demand) -> int:
    """The bound in bits, for the best order of up to 16 users, and for a good order of more."""
    return shared(_by_ranks if layout.coded_entries else _by_lengths, layout, demand)


def _by_lengths(layout: Layout, demand: Demand) -> int:
    wanted, few = requesters(demand), layout.users <= MOST_USERS_FOR_BEST_ORDER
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
    numbers, place = ints(list(wanted)), {file: place for place, file in enumerate(wanted)}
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
        taken, file = [*before, user], file_of[user]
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
    # The subfiles that no user so far holds, kept once for the files that share their rows.
    split_of = {file: int(layout.split_of[file]) for file in requesters(demand)}
    rows = {split: layout.rows(file) for file, split in split_of.items()}
    unheld = {split: (layout.holders[span], layout.lengths[span]) for split, span in rows.items()}

    def gain(user: int, files: set[int]) -> int:
        splits = Counter(split_of[file] for file in files).items()
        return sum(count * _lacked_bits(*unheld[split], user) for split, count in splits)

    total, rivals = 0, list(teams.values())
    while rivals and (most := max(gains := [gain(*rival) for rival in rivals])):
        user, taken = rivals[gains.index(most)]
        total += most
        rivals = [(other, files - taken) for other, files in rivals if not files <= taken]
        left = {split_of[file] for _, files in rivals for file in files}
        unheld = {split: _without(*unheld[split], user) for split in left}
    return total


def _lacked_bits(holders: Ints, lengths: Ints, user: int) -> int:
    return int(lengths @ ~subsets.contain(holders, user))


def _without(holders: Ints, lengths: Ints, user: int) -> tuple[Ints, Ints]:
    lacked = (~subsets.contain(holders, user)).nonzero()[0]
    return holders[lacked], lengths[lacked]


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
                before, file = taken ^ 1 << last, file_of[last]
                files_taken[taken] = files_taken[before] | 1 << file
                gain = 0 if files_taken[before] >> file & 1 else within[everyone ^ taken, file]
                best[taken] = max(best[taken], best[before] + gain)
    return int(best[everyone])
