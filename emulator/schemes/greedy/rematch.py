"""The local search behind `greedy`, for files of few packets: it deals packets to cliques again.

The cliques are cut into single packets. Each user in turn has all its packets taken out, and put
back by a maximum matching to the cliques that they fit. The old places are one such matching, so
the cliques never grow in number. The fullest are filled first, which drains the poor ones until
some are empty.
"""

from dataclasses import dataclass

import numpy as np

from emulator.layout.layout import Layout
from emulator.layout.subsets import WORD
from emulator.plans.demand import Demand, asking
from emulator.plans.xors import Xors
from emulator.support.arrays import Floats, Ints, group_starts, owners, spans
from emulator.support.jit import search_kernel

FEWEST_ROUNDS = 10
MOST_ROUNDS = 30
MOST_FRUITLESS_ROUNDS = 6
PAIRS_IN_ALL_ROUNDS = 500_000_000  # Of a packet and a clique.
NOISE = 0.03  # On a clique's worth, so that each round tries other places.
NONE = -1


@dataclass(frozen=True)
class _Packets:
    """The users who hold each packet, and those who decode it, are bit masks."""

    user: Ints
    holders: Ints
    receivers: Ints
    price: Floats


def rematched(layout: Layout, demand: Demand, xors: Xors, user: Ints) -> tuple[Xors, Ints]:
    """Fewer cliques if any are found, and the piece of `xors` that each of their pieces is from.

    The pieces of an XOR must be equally long, and `user` says whom each is meant for.
    """
    unchanged = xors, np.arange(len(user))
    unit = int(np.gcd.reduce(xors.length))
    cliques = int(xors.longest.sum()) // unit
    copies = xors.length // unit
    rounds = min(MOST_ROUNDS, PAIRS_IN_ALL_ROUNDS // (cliques * int(copies.sum())))
    if rounds < FEWEST_ROUNDS or layout.users > WORD:
        return unchanged
    piece = owners(group_starts(copies))
    step = spans(np.zeros_like(copies), copies)
    clique = group_starts(xors.longest // unit)[owners(xors.first)[piece]] + step
    holders = layout.holders[xors.row, 0]
    receivers = _receivers(demand, xors, holders)
    price = 1 / (layout.sizes[xors.row] + 1)
    clique = _search(
        _Packets(user[piece], holders[piece], receivers[piece], price[piece]), clique, rounds
    )
    if clique.max() + 1 == cliques:
        return unchanged
    order = clique.argsort(kind="stable")
    piece = piece[order]
    step = step[order]
    columns = xors.file[piece], xors.row[piece], xors.start[piece] + step * unit
    return Xors(group_starts(np.bincount(clique)), *columns, np.full(len(piece), unit)), piece


def _receivers(demand: Demand, xors: Xors, holders: Ints) -> Ints:
    """For each piece, the users who want its file, and lack nothing else in its XOR."""
    receivers = np.zeros_like(holders)
    xor = owners(xors.first)
    for user, file in asking(demand):
        lacks = ~holders >> user & 1
        alone = np.add.reduceat(lacks, xors.first[:-1])[xor] == 1
        receivers |= (lacks & alone & (xors.file == file)) << user
    return receivers


def _search(packets: _Packets, clique: Ints, rounds: int) -> Ints:
    chance = np.random.default_rng(0)
    counts = [clique.max()]
    users = np.unique(packets.user)
    for _ in range(rounds):
        for user in users:
            clique = _deal(packets, clique, user, chance)
        counts.append(clique.max())
        if counts.count(counts[-1]) > MOST_FRUITLESS_ROUNDS:
            break
    return clique


def _deal(packets: _Packets, clique: Ints, user: int, chance: np.random.Generator) -> Ints:
    """Each packet's clique, numbered without gaps, after one user's have been matched again."""
    of_user = (packets.user == user).nonzero()[0]
    others = (packets.user != user).nonzero()[0]
    count = clique.max() + 1
    joined = clique[others]
    receivers = np.zeros(count, np.int64)
    holders = np.full(count, -1)
    np.bitwise_or.at(receivers, joined, packets.receivers[others])
    np.bitwise_and.at(holders, joined, packets.holders[others])
    worth = np.bincount(joined, packets.price[others], count) + NOISE * chance.random(count)

    places = ((receivers != 0) & (holders >> user & 1 == 1)).nonzero()[0]
    places = places[(-worth[places]).argsort()]
    of_user = chance.permutation(of_user)
    of_user = of_user[(-packets.price[of_user]).argsort(kind="stable")]
    place = _match(
        receivers[places], holders[places], packets.receivers[of_user], packets.holders[of_user]
    )

    clique = clique.copy()
    clique[of_user] = count + np.arange(len(of_user))
    clique[of_user[place != NONE]] = places[place[place != NONE]]
    return group_starts(np.bincount(clique) > 0)[clique]


@search_kernel
def _match(receivers: Ints, holders: Ints, packet_receivers: Ints, packet_holders: Ints) -> Ints:
    """The place of each packet. Places are filled in order, each by an augmenting path.

    A packet fits a place if each side's receivers hold what the other side has.
    """
    place = np.full(len(packet_holders), NONE)
    packet = np.full(len(holders), NONE)
    seen = np.zeros(len(place), np.bool_)
    seen_from = np.empty_like(place)
    reached = np.empty_like(packet)
    for root in range(len(packet)):
        reached[0] = root
        count = 1
        visited = 0
        free = NONE
        while visited < count and free == NONE:
            at = reached[visited]
            visited += 1
            for p in range(len(place)):
                if (
                    receivers[at] & ~packet_holders[p]
                    or packet_receivers[p] & ~holders[at]
                    or seen[p]
                ):
                    continue
                seen_from[p] = at
                if place[p] == NONE:
                    free = p
                    break
                seen[p] = True
                reached[count] = place[p]
                count += 1
        if free != NONE:  # Otherwise the packets seen lead nowhere, now or later.
            for at in reached[1:count]:
                seen[packet[at]] = False
        while free != NONE:
            at = place[free] = seen_from[free]
            packet[at], free = free, packet[at]
    return place
