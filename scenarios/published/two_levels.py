"""Two mirrors with two users each (Karamchandani, Niesen, Maddah-Ali and Diggavi).

Users 0 to 3 want four different files. Users 4 and 5 are the mirrors, who ask for nothing. A
mirror makes each of its messages from its own cache and what it has heard from the server.
"""

from fractions import Fraction
from itertools import combinations, product

import networkx as nx

import emulator as em

MIRRORS = {4: (0, 1), 5: (2, 3)}
LINKS = nx.DiGraph({"server": list(MIRRORS), **MIRRORS})
HALVES = list(product(range(2), repeat=2))  # A packet's half at the mirrors, and at the users.


def forwarding(layout, demand):
    """Coded caching for the four users. A mirror passes on what its users need."""
    pairs = list(combinations(range(4), 2))
    xors = [[layout.packet(demand[j], k), layout.packet(demand[k], j)] for j, k in pairs]
    yield from xors
    for mirror, users in MIRRORS.items():
        yield from (
            em.Message(x, mirror) for x, pair in zip(xors, pairs, strict=True) if {*pair} & {*users}
        )


def on_each_level(layout, demand):
    """Coded caching to the mirrors, which decode their users' files, and again from each."""
    for j, u in HALVES:
        yield [layout.packet(demand[j], (1, u)), layout.packet(demand[2 + j], (0, u))]
    for (mirror, (j, k)), m in product(MIRRORS.items(), range(2)):
        yield em.Message(
            [layout.packet(demand[j], (m, 1)), layout.packet(demand[k], (m, 0))], mirror
        )


def holding(labels):
    return list(product(range(4), labels))


users_only = em.Packets(4, [*(holding([k]) for k in range(4)), [], []])
users = [holding([(0, k % 2), (1, k % 2)]) for k in range(4)]
both = em.Packets(HALVES, [*users, *(holding([(m, 0), (m, 1)]) for m in range(2))])
for placement, scheme, loads in (
    (users_only, forwarding, ("3/2", "5/4")),
    (both, on_each_level, ("1", "1/2")),
):
    network = em.Network(em.Library.random(4, 800), placement, links=LINKS)
    report = network.deliver([0, 1, 2, 3, None, None], scheme)
    upper, lower = (str(Fraction(report.link_bits[link], 800)) for link in (("server", 4), (4, 0)))
    assert (report.decoded, upper, lower) == (4, *loads)
    print(f"{scheme.__name__}: {upper} to the mirrors, and {lower} from each to its users")
