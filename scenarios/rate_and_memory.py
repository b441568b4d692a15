"""Rate against cache size for 30 users and 30 files, as Maddah-Ali and Niesen first drew it.

The lines are closed forms. Markers are measured where the subfiles are few enough.
"""

import sys

import emulator as em

# A placement, its scheme, the cache sizes to measure, and the files to measure them on.
CURVES = [
    ("prefix", "uncoded", [0, 5, 10, 15, 20, 25, 30], {}),
    ("centralized", "coded", [0, 1, 2, 3, 4, 26, 27, 28, 29, 30], {}),
    ("decentralized", "coded", [0.25], {"file_size": 2**18, "packet_size": 1}),
]
if "--small" in sys.argv:
    del CURVES[-1]

rows = []
for placement, scheme, measured, files in CURVES:
    network = {"users": 30, "files": 30, "placement": placement, "scheme": scheme}
    others = [m / 4 for m in range(121) if m / 4 not in measured]
    rows += em.sweep(cache_files=measured, **network, **files)
    rows += em.sweep(cache_files=others, theory_only=True, **network)
em.plot(rows, "out/rate_and_memory.png")

print("placement      cache     rate  formula")
for row in (row for row in rows if row["mean_rate"] is not None):
    rates = f"{row['mean_rate']:6.3f}  {row['mean_theory']:6.3f}"
    print(f"{row['placement']:13}  M = {row['cache_files']:<4} {rates}")
