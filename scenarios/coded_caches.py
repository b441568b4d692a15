"""Caches that hold XORs: the two-user example of Maddah-Ali and Niesen, typed out.

Chen, Fan and Letaief extend it to any N ≤ K, which is built in as `xor`. This file also runs as

    ccemu verify -K 2 -N 2 --placement scenarios/coded_caches.py:halves \\
        --scheme scenarios/coded_caches.py:swap
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product

import emulator as em


def halves(users: int, files: int, cache_fraction: Fraction | None) -> em.Packets:
    """Cache k holds A_k ⊕ B_k, which is half a file."""
    return em.Packets(2, [[[(0, k), (1, k)]] for k in range(users)])


def swap(layout: em.Layout, demand: tuple[int, ...]) -> Iterator[em.Piece]:
    """Packet k of the file that user k does not want frees the other from its cache."""
    for k in range(2):
        yield layout.packet(1 - demand[k] if demand[0] != demand[1] else demand[k], k)


if __name__ == "__main__":
    network = em.Network(em.Library.random(files=2, bits=1000), halves(2, 2, None))
    for demand in product(range(2), repeat=2):
        print(demand, network.deliver(demand, swap))

    print("\nN  K    M  uncoded caches    xor  converse")
    for files, users in ((2, 2), (3, 4), (4, 4), (8, 8)):
        library = em.Library.random(files, files * users * 8)
        q = Fraction(1, files * users)
        demand = [user % files for user in range(users)]
        plain = em.Network(library, em.Centralized(users, q)).deliver(demand, "leaders")
        coded = em.Network(library, em.Xor(users, q)).deliver(demand, "xor")
        assert plain.decoded == coded.decoded == users
        rates = map(float, (plain.rate, coded.rate, em.theory.converse(users, files, q)))
        print(f"{files}  {users}  {q * files}", "{:15.3f}  {:.3f}  {:8.3f}".format(*rates))
