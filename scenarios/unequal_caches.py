"""What it costs to spread one amount of memory unevenly over three caches.

The centralized placement is that of Ibrahim, Zewail and Yener. The decentralized rate is from Wang,
Li, Tian and Liu, and holds for endless files.
"""

import emulator as em

print("cache sizes    centralized  formula  decentralized  formula")
for sizes in ("0.5,0.5,0.5", "0.4,0.5,0.6", "0.25,0.5,0.75", "0.1,0.5,0.9"):
    library = em.Library.random(files=3, bits=60_000)
    shares = sizes.split(",")
    planned = em.Network(library, em.Unequal(shares)).deliver(range(3), "balanced")
    random = em.Network(library, em.Decentralized(3, cache_sizes=shares)).deliver(range(3), "coded")
    assert planned.decoded == random.decoded == 3
    rates = map(float, (planned.rate, planned.theory, random.rate, random.theory))
    print(f"{sizes:13}", "{:12.4f} {:8.4f} {:14.4f} {:8.4f}".format(*rates))
