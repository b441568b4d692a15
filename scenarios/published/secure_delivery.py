"""Secure delivery (Sengupta, Tandon and Clancy), for N = K = 3 and t = 1: (M, R) = (5/3, 1).

Each pair of users shares a key, which hides their XOR from a listener on the link.
"""

from fractions import Fraction
from itertools import combinations

import emulator as em

PAIRS = list(combinations(range(3), 2))


def scheme(layout, demand):
    for number, (j, k) in enumerate(PAIRS):
        keys = [layout.key(number)] if layout.keys else []
        yield [layout.packet(demand[j], k), layout.packet(demand[k], j), *keys]


plain = [[(file, k) for file in range(3)] for k in range(3)]
keyed = [
    own + [em.Key(n) for n, pair in enumerate(PAIRS) if k in pair] for k, own in enumerate(plain)
]
for placement, expected in (
    (em.Packets(3, keyed, keys=3), (Fraction(5, 3), 1, 0)),
    (em.Packets(3, plain), (1, 1, 300)),
):
    found = em.verify(placement, scheme, files=3, file_size=300, leaks=True)
    assert (found.cache_files, found.worst_rate, found.leaked_bits) == expected
    print(
        f"(M, R) = ({found.cache_files}, {found.worst_rate}); a listener learns "
        f"{found.leaked_bits} bits"
    )
