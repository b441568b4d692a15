"""Tian and Chen's coded caches over GF(5), for N = 2 and K = 4: (M, R) = (2/3, 1).

`tian_chen.txt` is the same example as a code file, with a second demand.
"""

from fractions import Fraction

import emulator as em

A = 0
B = 1
caches = [
    [{(A, n): 1, (B, n): 1} for n in own] + [{(file, n): 1 + file for file in (A, B) for n in own}]
    for own in ((1, 2, 3), (1, 4, 5), (2, 4, 6), (3, 5, 6))
]


def scheme(layout, demand):
    yield from (layout.packet(B, n) for n in (1, 2, 4))
    for factors in ({3: 1, 5: 2, 6: 3}, {3: 1, 5: 3, 6: 4}, {1: 1, 2: 1, 4: 1}):
        yield {layout.packet(A, n): factor for n, factor in factors.items()}


found = em.verify(em.Packets(range(1, 7), caches, field=5), scheme, files=2, demands=[(A, A, A, B)])
assert (found.cache_files, found.worst_rate) == (Fraction(2, 3), 1)
print(f"(M, R) = ({found.cache_files}, {found.worst_rate})")
