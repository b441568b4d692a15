"""Recolours the wants of `greedy`, for files of few packets (Culberson's iterated greedy).

Here a *want* is a user and a packet that it lacks. Two wants fit in one XOR if they are for the
same packet, or each user holds the other's. A pass lists the wants XOR by XOR, in a new order of
the XORs, and puts each in the first XOR that it fits. That never adds an XOR.
"""

import numpy as np

from emulator.layout.layout import Layout
from emulator.layout.subsets import WORD
from emulator.plans.xors import Xors
from emulator.support.arrays import Ints, group_starts, ints, owners, runs, spans
from emulator.support.jit import search_kernel

FEWEST_PASSES = 30
MOST_PASSES = 2000
MOST_FRUITLESS_PASSES = 250
PAIRS_IN_ALL_PASSES = 1_000_000_000  # Of a want and an XOR.
NONE = -1


def recoloured(layout: Layout, xors: Xors, user: Ints, file: Ints, row: Ints) -> tuple[Xors, Ints]:
    """XORs that serve the subfiles that these users want, and the user of each of their pieces.

    The search starts from `xors`, which serve them already, and also from nothing. It gives no XORs
    if there are too many packets.
    """
    unit = int(np.gcd.reduce(np.concatenate((layout.lengths[row], xors.length))))
    copies = layout.lengths[row] // unit
    before = int(xors.longest.sum()) // unit
    wants = int(copies.sum())
    passes = min(MOST_PASSES, 2 * wants, PAIRS_IN_ALL_PASSES // (wants * before))
    if passes < min(FEWEST_PASSES, 2 * wants):
        return xors.take(ints([])), ints([])
    subfile = owners(group_starts(copies))
    step = spans(0 * copies, copies)
    user = user[subfile]
    file = file[subfile]
    row = row[subfile]

    def packet_at(file: Ints, row: Ints, step: Ints) -> Ints:
        return ints((file * layout.edges[-1] + layout.edges[row]) + step * unit)

    names, packet = np.unique(packet_at(file, row, step), return_inverse=True)
    holders = ints(layout.holders[row].T)
    copies = xors.length // unit
    piece = owners(group_starts(copies))
    nth = spans(0 * copies, copies)
    sent = names.searchsorted(
        packet_at(xors.file[piece], xors.row[piece], xors.start[piece] // unit + nth)
    )
    clique = group_starts(xors.longest // unit)[owners(xors.first)[piece]] + nth
    given = _served_by(sent, clique, layout.holders[xors.row[piece]], packet, user)

    starts = given, np.arange(wants)
    colour = min(
        (_search(start, passes // 2, user, packet, holders) for start in starts), key=np.max
    )
    _, once = np.unique(colour * len(names) + packet, return_index=True)
    pieces = file[once], row[once], step[once] * unit, np.full(len(once), unit)
    return Xors(runs(colour[once]), *pieces), user[once]


def _search(colour: Ints, passes: int, user: Ints, packet: Ints, holders: Ints) -> Ints:
    """The passes take the XORs reversed, or largest first, and now and then at random."""
    chance = np.random.default_rng(0)
    last_gain = 0
    for number in range(passes):
        sizes = np.bincount(colour)
        key = chance.random(len(sizes)) - sizes * (number % 5 < 4)
        if number % 5 in (1, 3, 4):
            order = np.lexsort((colour, key[colour]))
        else:
            order = (-colour).argsort(kind="stable")
        colour = _first_fit(order, user, packet, holders)
        last_gain = number if colour.max() + 1 < len(sizes) else last_gain
        if number - last_gain > MOST_FRUITLESS_PASSES:
            break
    return colour


def _served_by(sent: Ints, clique: Ints, holders: Ints, packet: Ints, user: Ints) -> Ints:
    """For each want, an XOR in which its packet is the only one that its user lacks."""
    colour = np.empty_like(packet)
    for k in np.unique(user).tolist():
        lacks = ~holders[:, k // WORD] >> k % WORD & 1
        alone = (lacks * np.bincount(clique, lacks)[clique] == 1).nonzero()[0]
        where = np.zeros(packet.max() + 1, np.int64)
        where[sent[alone]] = clique[alone]
        colour[user == k] = where[packet[user == k]]
    return colour


@search_kernel
def _first_fit(order: Ints, user: Ints, packet: Ints, holders: Ints) -> Ints:
    """Each want's XOR. `holders` has a row for each word of the users' bit masks."""
    words = len(holders)
    wants = len(order)
    colours = 0
    colour = np.empty_like(order)
    twin = np.empty_like(order)
    last = np.full(wants, NONE)
    receivers = np.zeros((words, wants), np.int64)
    lack_none = np.full((words, wants), -1)
    lack_one = np.zeros((words, wants), np.int64)
    for want in order:
        word = user[want] // WORD
        bit = 1 << user[want] % WORD
        best = colours
        other = last[packet[want]]
        while other != NONE:  # An XOR that has this packet already may serve this user too.
            if lack_one[word, colour[other]] & bit:
                best = min(best, colour[other])
            other = twin[other]
        is_new = best == colours
        holds_all = lack_none[word]
        first_receivers = receivers[0]
        lacking = ~holders[0, want]
        for c in range(best):
            if (first_receivers[c] & lacking) | (bit & ~holds_all[c]) == 0:
                fits = True
                for w in range(1, words):
                    fits &= receivers[w, c] & ~holders[w, want] == 0
                if fits:
                    best = c
                    is_new = True
                    break
        colour[want] = best
        colours = max(colours, best + 1)
        receivers[word, best] |= bit
        if is_new:
            twin[want] = last[packet[want]]
            last[packet[want]] = want
            for w in range(words):
                held = holders[w, want]
                lack_one[w, best] = lack_one[w, best] & held | lack_none[w, best] & ~held
                lack_none[w, best] &= held
    return colour
