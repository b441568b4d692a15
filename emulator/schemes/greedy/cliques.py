"""One pass of the search behind `greedy`: it covers wants with cliques, the dearest want first.

Each user's wants are kept as bit sets, 63 to a word: one of those not yet served, and one for each
other user, of those that it holds. The best want of a user for a set of receivers is then the
first bit in the AND of a few sets, and nothing depends on 2^K.
"""

import math

import numpy as np

from emulator.layout.subsets import WORD
from emulator.support.arrays import Floats, Ints
from emulator.support.jit import search_kernel

MOST_TRIES = 200  # Sets of receivers tried for one clique.
NONE = -1


@search_kernel
def cover(
    lengths: Ints,
    first_want: Ints,
    holders: Ints,
    subfile: Ints,
    price: Floats,
    dearest: Ints,
    most_steps: int,
) -> tuple[Ints, Ints, Ints, Ints]:
    """The cliques, as the first piece of each, and each piece's want, start and length.

    User k has wants `first_want[k]:first_want[k + 1]`, dearest first. Wants with the same `subfile`
    number are *twins*: the same bits, for different users. The search for one clique stops turning
    back after `most_steps` words.
    """
    users = len(first_want) - 1
    wants = len(lengths)
    start, end = np.zeros(wants, np.int64), lengths.copy()  # What each want still lacks.
    owner, twin = np.empty(wants, np.int64), np.arange(wants)  # Twins form a ring.
    one_twin = np.full(wants, NONE)
    wanting = np.zeros(wants, np.int64)
    unserved = np.zeros(wants // WORD + 1, np.int64)
    held = np.zeros((len(unserved), users), np.int64)
    backlog = np.zeros(users, np.int64)
    for user in range(users):
        for w in range(first_want[user], first_want[user + 1]):
            owner[w] = user
            backlog[user] += lengths[w]
            unserved[w // WORD] |= 1 << w % WORD
            for other in range(users):
                held[w // WORD, other] |= (
                    holders[w, other // WORD] >> other % WORD & 1
                ) << w % WORD
            held[w // WORD, user] |= 1 << w % WORD  # So that its own user never rules it out.
            known = one_twin[subfile[w]]
            if known != NONE:
                twin[w] = twin[known]
                twin[known] = w
            one_twin[subfile[w]] = w
            wanting[subfile[w]] += 1

    receivers = np.empty(users, np.int64)
    rivals = np.empty(users, np.int64)
    picks = np.empty((users + 1, users), np.int64)  # picks[n]: the wants of the first n receivers.
    next_rival = np.empty(users + 1, np.int64)
    worth = np.empty(users + 1)
    best = np.empty(users, np.int64)
    oldest = first_want[:-1].copy()
    steps = np.zeros(1, np.int64)

    def holds(user: int, w: int) -> bool:
        return bool(holders[w, user // WORD] >> user % WORD & 1)

    def first_fit(since: int, user: int, count: int) -> int:
        """The user's first want from `since` on that the first `count` receivers hold."""
        limit = first_want[user + 1]
        word = since // WORD
        mask = -1 << since % WORD
        while word * WORD < limit:
            fits = unserved[word] & mask
            for r in range(count):
                fits &= held[word, receivers[r]]
            steps[0] += count
            if fits:
                found = word * WORD + int(math.log2(fits & -fits) + 0.5)
                if found < limit:
                    return found
                return NONE
            word = word + 1
            mask = -1
        return NONE

    def search(seed: int) -> int:
        """Puts the dearest clique found for the seed in `best`, and gives its size."""
        count = 0
        for user in range(users):  # Those with the most left to get are tried first.
            if backlog[user] and holds(user, seed):
                place = count
                while place and backlog[rivals[place - 1]] < backlog[user]:
                    rivals[place] = rivals[place - 1]
                    place -= 1
                rivals[place] = user
                count += 1
        receivers[0] = owner[seed]
        picks[1, 0] = seed
        worth[1] = price[seed]
        next_rival[1] = 0
        best[0] = seed
        best_size = 1
        best_worth = price[seed]
        size = 1
        tries = 0
        steps[0] = 0
        while size:
            hope = worth[size] + (count - next_rival[size]) * price[seed]
            if hope <= best_worth + 1e-9:
                size = size - 1 if tries < MOST_TRIES and steps[0] < most_steps else 0
                continue
            user = rivals[next_rival[size]]
            receivers[size] = user
            picks[size, size] = oldest[user]
            next_rival[size] += 1
            tries += 1
            total = 0.0
            r = size
            while r >= 0:
                pick = first_fit(picks[size, r], receivers[r], size + 1)
                if pick == NONE:
                    break
                picks[size + 1, r] = pick
                total += price[pick]
                r -= 1
            if r < 0:
                size += 1
                next_rival[size] = next_rival[size - 1]
                worth[size] = total
                if total > best_worth + 1e-9:
                    best_size = size
                    best_worth = total
                    for r in range(size):
                        best[r] = picks[size, r]
        return best_size

    def serve(w: int, low: int, high: int) -> None:
        """Strikes bits `low:high` from a want, if they lie at one end of what it lacks."""
        before = end[w] - start[w]
        if low <= start[w] < high:
            start[w] = min(high, end[w])
        elif start[w] < low < end[w] <= high:
            end[w] = low
        user = owner[w]
        backlog[user] -= before - (end[w] - start[w])
        if before and start[w] == end[w]:
            unserved[w // WORD] ^= 1 << w % WORD
            wanting[subfile[w]] -= 1
            while backlog[user] and start[oldest[user]] == end[oldest[user]]:
                oldest[user] += 1

    first = np.zeros(wants + 1, np.int64)
    sent = np.empty((wants + users, 3), np.int64)
    cliques = pieces = 0
    for seed in dearest:
        while start[seed] < end[seed]:
            size = search(seed)
            amount = end[seed] - start[seed]
            uncoded_cost = 0.0
            for w in best[:size]:
                amount = min(amount, end[w] - start[w])
                uncoded_cost += 1 / wanting[subfile[w]]
            if uncoded_cost < 1 - 1e-9:  # Shared among twins, uncoded bits beat this XOR.
                size = 1
                amount = end[seed] - start[seed]
            if pieces + size > len(sent):
                sent = np.concatenate((sent, sent))
            for w in best[:size]:
                sent[pieces, 0] = w
                sent[pieces, 1] = start[w]
                sent[pieces, 2] = amount
                pieces += 1
            cliques += 1
            first[cliques] = pieces
            for p in range(pieces - size, pieces):  # A twin that holds the rest is served too.
                piece = sent[p, 0]
                low = sent[p, 1]
                w = piece
                while True:
                    decodes = True
                    for other in best[:size]:
                        decodes &= other == piece or holds(owner[w], other)
                    if decodes:
                        serve(w, low, low + amount)
                    w = twin[w]
                    if w == piece:
                        break
    want = sent[:pieces, 0]
    starts = sent[:pieces, 1]
    amounts = sent[:pieces, 2]
    return first[: cliques + 1], want.copy(), starts.copy(), amounts.copy()
