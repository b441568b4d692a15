"""The XORs of Algorithm 1, found without visiting all 2^K sets of users."""

import numpy as np

from emulator.layout.layout import Layout
from emulator.layout.subsets import WORD
from emulator.plans.demand import IDLE, Demand, as_array
from emulator.plans.memo import shared
from emulator.plans.xors import Xors
from emulator.support.arrays import Ints
from emulator.support.jit import Kernel


def subset_xors(layout: Layout, demand: Demand, smallest: int = 1) -> tuple[Xors, Ints]:
    """The XORs of subfiles with `smallest` or more holders, and the set S of each.

    Only the sets that have something to send are visited, so the cost never depends on 2^K.
    """
    if smallest == 1:
        return shared(_all_xors, layout, demand)
    return _all_xors(layout, demand, smallest)


def _all_xors(layout: Layout, demand: Demand, smallest: int = 1) -> tuple[Xors, Ints]:
    files = as_array(demand)
    start = layout.first_row[files]
    end = np.where(files == IDLE, start, layout.end_row[files])
    room = np.empty((end - start).sum(), np.int64)
    first, file, row, sets = _merge(room, layout.holders, layout.sizes, files, start, end, smallest)
    return Xors.of_subfiles(layout, file, row, first), sets


@Kernel
def _merge(
    row: Ints, holders: Ints, sizes: Ints, files: Ints, at: Ints, end: Ints, smallest: int
) -> tuple[Ints, Ints, Ints, Ints]:
    """Merges the users' lists of lacked subfiles, which are each in order of S = holders ∪ {k}.

    `heads[:, k]` is the next S of user k, as its size and then its words from the highest.
    """
    users = len(files)
    words = holders.shape[1]
    most = len(row)
    first = np.empty(most + 1, np.int64)
    sets = np.empty((most, words), np.int64)
    file = np.empty(most, np.int64)
    heads = np.zeros((words + 1, users), np.int64)
    finished = users + 1
    tied = np.arange(users)
    members = users
    xors = pieces = 0
    while True:
        for user in tied[:members]:
            word = user // WORD
            bit = 1 << user % WORD
            r = at[user]
            while r < end[user] and (holders[r, word] & bit or sizes[r] < smallest):
                r += 1
            at[user] = r
            heads[0, user] = sizes[r] if r < end[user] else finished
            if r < end[user]:
                for w in range(words):
                    heads[words - w, user] = holders[r, w]
                heads[words - word, user] |= bit

        members = users
        for user in range(users):
            tied[user] = user
        for key in heads:
            lowest = key[tied[0]]
            candidates = members
            members = 0
            for user in tied[:candidates]:
                lowest = min(lowest, key[user])
            for user in tied[:candidates]:
                tied[members] = user
                members += key[user] == lowest

        first[xors] = pieces
        if heads[0, tied[0]] == finished:
            return first[: xors + 1], file[:pieces], row[:pieces], sets[:xors]
        for w in range(words):
            sets[xors, w] = heads[words - w, tied[0]]
        xors += 1
        for user in tied[:members]:
            file[pieces] = files[user]
            row[pieces] = at[user]
            at[user] += 1
            pieces += 1
