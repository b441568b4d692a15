"""Tian and Chen's family for two files, with the paper's generic coefficients, as a code file.

A file has a packet for each set of t users. For K = 5 and t = 2 it has (M, R) = (1/2, 6/5).
"""

from collections import defaultdict
from fractions import Fraction
from itertools import combinations
from math import comb

import emulator as em

K = 5
t = 2
labels = list(combinations(range(1, K + 1), t))


def cache(user):
    packets = [(file, label) for file in range(2) for label in labels if user in label]
    return [em.Generic(packets, len(packets) - comb(K - 2, t - 1))]


def scheme(layout, demand):
    if len(set(demand)) == 1:
        yield from (layout.packet(demand[0], label) for label in labels)
        return
    for file in range(2):
        asking = {user for user, wanted in enumerate(demand, 1) if wanted == file}
        by_other_users = defaultdict(list)
        for label in labels:
            by_other_users[frozenset(label) - asking].append(layout.packet(file, label))
        for others, packets in by_other_users.items():
            yield em.Generic(packets, comb(len(asking) - 1, t - len(others)))


placement = em.Packets(labels, [cache(user) for user in range(1, K + 1)])
code = em.Code.from_scheme(placement, scheme, files=2)
found = em.verify(code)
assert (found.cache_files, found.worst_rate) == (Fraction(1, 2), Fraction(6, 5))
print(f"(M, R) = ({found.cache_files}, {found.worst_rate})")
print(code.notes[-1])
