"""`adaptive`, Algorithm 2: Algorithm 1 after the best choice of bits to send uncoded.

The selection program keeps y_V bits of each subfile V coded, to minimize

    Σ_messages max_{V in the message} y_V  +  Σ_V (|V| − y_V).

Its dual is a matching of subfiles to the messages that they join, of the greatest total length.
Taking subfiles from the longest, and matching each by an augmenting path, finds that matching.
When a subfile of length θ has no such path, the subfiles that the search reached outnumber their
messages, so coding them pays up to θ: they get y = θ, and those messages are closed. Subfiles
that are never reached get y = 0. The cost then equals the matching's weight, which proves both
optimal, in whole bits.
"""

from dataclasses import replace

import numpy as np

from emulator.placement.layout import Layout
from emulator.plans.demand import Demand
from emulator.plans.plan import Plan, Xors
from emulator.plans.subfiles import requested
from emulator.schemes.coded import subset_xors
from emulator.support.arrays import Ints, owners, runs
from emulator.support.jit import Kernel


def adaptive(layout: Layout, demand: Demand) -> Plan:
    xors, _ = subset_xors(layout, demand)
    file, row = requested(layout, demand)
    starts = runs(file)[:-1]
    shift = np.empty(layout.files, np.int64)
    shift[file[starts]] = starts - row[starts]
    subfile = xors.row + shift[xors.file]  # Each piece's index in `file` and `row`.

    lengths = layout.lengths[row]
    select = _select.sized(20 * len(subfile) + len(row))
    kept = select(lengths, (-lengths).argsort(kind="stable"), subfile, owners(xors.first))
    kept[layout.sizes[row] == 0] = 0

    xors = replace(xors, length=kept[subfile])
    moved = Xors(np.arange(len(row) + 1), file, row, kept, lengths - kept)
    return Plan.of(layout, demand, xors.keep(xors.length > 0), moved.keep(moved.length > 0))


@Kernel
def _select(lengths: Ints, longest_first: Ints, subfile: Ints, message: Ints) -> Ints:
    """y for each subfile, given the subfile and the message of each piece."""
    none, closed = -1, -2
    last_piece, previous_piece = np.full(len(lengths), none), np.empty_like(subfile)
    for piece in range(len(subfile)):
        previous_piece[piece] = last_piece[subfile[piece]]
        last_piece[subfile[piece]] = piece

    messages = message[-1] + 1 if len(message) else 0
    partner = np.full(messages, none)  # The subfile that each message is matched to.
    seen_by, seen_from = np.full(messages, none), np.full(messages, none)
    matched_to = np.full(len(lengths), none)
    reached, kept = np.empty_like(lengths), np.zeros_like(lengths)
    for root in longest_first:
        reached[0], count, visited, free = root, 1, 0, none
        while visited < count and free == none:
            piece = last_piece[reached[visited]]
            while piece != none and free == none:
                m = message[piece]
                if partner[m] != closed and seen_by[m] != root:
                    seen_by[m], seen_from[m] = root, reached[visited]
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
