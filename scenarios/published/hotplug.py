"""Ma and Tuninetti's hotplug scheme, for N = 2 and any two of K = 3 users: (M, R) = (1, 1/2)."""

from fractions import Fraction

import emulator as em

PARTS = [0], [1], [0, 1]  # Each cache holds W1, W2 or W1 ⊕ W2 of every file W.
caches = [[[(file, n) for n in part] for file in range(2)] for part in PARTS]


def scheme(layout, demand):
    """Each active user gets the other's part of its file."""
    j, k = (user for user, file in enumerate(demand) if file is not None)
    yield [layout.packet(demand[a], n) for a, b in ((j, k), (k, j)) for n in PARTS[b]]


found = em.verify(em.Packets(2, caches), scheme, files=2, demands="active:2")
assert (found.cache_files, found.worst_rate) == (1, Fraction(1, 2))
print(f"(M, R) = ({found.cache_files}, {found.worst_rate}) on {found.demands} demands")
