"""Solves the selection program of Algorithm 2: how much of each subfile stays in its XORs.

Its dual is a matching of subfiles to the messages that they join, of the greatest total length.
Taking subfiles from the longest, and matching each by an augmenting path, finds that matching.
When a subfile of length θ has no such path, the subfiles that the search reached outnumber their
messages, so coding them pays up to θ: they get y = θ, and those messages are closed. Subfiles
that are never reached get y = 0. The cost then equals the matching's weight, which proves both
optimal, in whole bits.
"""

import numpy as np

from emulator.plans.xors import Xors
from emulator.support.arrays import Ints, owners
from emulator.support.jit import Kernel


def best_selection(xors: Xors, subfile: Ints, lengths: Ints) -> Ints:
    """y for subfiles of these `lengths`. `subfile` says which of them each piece of `xors` is."""
    return _select(subfile, owners(xors.first), lengths, (-lengths).argsort(kind="stable"))


@Kernel
def _select(subfile: Ints, message: Ints, lengths: Ints, longest_first: Ints) -> Ints:
    """y for each subfile, given the subfile and the message of each piece."""
    none = -1
    closed = -2
    last_piece = np.full(len(lengths), none)
    previous_piece = np.empty_like(subfile)
    for piece in range(len(subfile)):
        previous_piece[piece] = last_piece[subfile[piece]]
        last_piece[subfile[piece]] = piece

    messages = message[-1] + 1 if len(message) else 0
    partner = np.full(messages, none)  # The subfile that each message is matched to.
    seen_by = np.full(messages, none)
    seen_from = np.full(messages, none)
    matched_to = np.full(len(lengths), none)
    reached = np.empty_like(lengths)
    kept = np.zeros_like(lengths)
    for root in longest_first:
        reached[0] = root
        count = 1
        visited = 0
        free = none
        while visited < count and free == none:
            piece = last_piece[reached[visited]]
            while piece != none and free == none:
                m = message[piece]
                if partner[m] != closed and seen_by[m] != root:
                    seen_by[m] = root
                    seen_from[m] = reached[visited]
                    if partner[m] == none:
                        free = m
                    else:
                        reached[count] = partner[m]
                        count += 1
                piece = previous_piece[piece]
            visited += 1
        if free == none:
            for v in reached[:count]:
                kept[v] = lengths[root]
                if v != root:
                    partner[matched_to[v]] = closed
        while free != none:
            v = seen_from[free]
            partner[free] = v
            matched_to[v], free = free, matched_to[v]
    return kept
