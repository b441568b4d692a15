"""The cyclic placement of Serbetci, Parrinello and Elia, for users who read neighbouring caches.

Cache k holds packets tk to tk + t − 1 of Λ, modulo Λ. With three of seven caches and t = 2 each
user lacks one packet, and one XOR serves all: the rate is 1/7. It is no gain on every ring.
"""

from fractions import Fraction

import emulator as em

T = 2
rates = {}
for caches, reach in ((7, 3), (8, 2)):
    held = [
        [(file, (T * k + n) % caches) for file in range(caches) for n in range(T)]
        for k in range(caches)
    ]
    library = em.Library.random(caches, 6 * 168)
    ring = f"ring:{caches},{reach}"
    for placement in (em.Packets(caches, held), em.Centralized(caches, Fraction(T, caches))):
        report = em.Network(library, placement, access=ring).deliver(range(caches), "auto")
        assert report.decoded == caches
        rates[ring, placement.name] = report.rate
        print(f"{ring}  {placement.name:11}  rate {float(report.rate):.3f}")
assert (rates["ring:7,3", "packets"], rates["ring:8,2", "packets"]) == (Fraction(1, 7), 2)
