"""A combination network (Ji, Wong, Tulino, Llorca, Caire, Effros and Langberg).

The server has a link to each of four relays, and there is a user for each two of those. Every
message of coded caching at t = 1 is cut in halves x and y, and relay h gets x + h·y over GF(256).
Any two of those give both halves. A relay passes on to a user only what that user needs. So a link
from the server carries half of the rate 5/2, and a link to a user half of the 5/6 that it lacks.
"""

from fractions import Fraction
from itertools import combinations, product

import networkx as nx

import emulator as em

K = 6
RELAYS = range(6, 10)
LINKS = nx.DiGraph([("server", relay) for relay in RELAYS])
LINKS.add_edges_from((h, user) for user, own in enumerate(combinations(RELAYS, 2)) for h in own)


def scheme(layout, demand):
    for relay, (j, k) in product(RELAYS, combinations(range(K), 2)):
        part = {
            layout.packet(demand[a], (b, half)): relay if half else 1
            for a, b in ((j, k), (k, j))
            for half in range(2)
        }
        yield em.Message(part, to=[relay])
        users = {j, k} & set(LINKS[relay])
        if users:
            yield em.Message(part, sender=relay, to=users)


caches = [[(n, (k, half)) for n in range(K) for half in range(2)] for k in range(K)]
placement = em.Packets(product(range(K), range(2)), caches + [[]] * len(RELAYS), field=256)
network = em.Network(em.Library.random(K, 960), placement, links=LINKS)
report = network.deliver([*range(K), *[None] * len(RELAYS)], scheme)
upper, lower = (Fraction(report.link_bits[link], 960) for link in (("server", 6), (6, 0)))
assert (report.decoded, upper, lower) == (K, Fraction(5, 4), Fraction(5, 12))
print(f"{upper} on a link to a relay, and {lower} on a link to a user")
