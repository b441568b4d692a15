"""What finite files cost under decentralized placement, and how much of it can be won back."""

import sys
import warnings

import emulator as em

SMALL = "--small" in sys.argv
if SMALL:
    PACKETS = [30, 100_000]
else:
    PACKETS = [30, 100, 300, 1000, 3000, 10_000, 30_000, 100_000]

warnings.filterwarnings("ignore", "Rates are off their closed forms")  # That is the subject here.

rows = em.sweep(
    users=10,
    cache_fraction=0.3,
    placement="decentralized",
    packet_size=1,
    file_size=PACKETS,
    scheme="coded,adaptive,greedy",
)
for row in rows:
    gap = row["mean_rate"] / row["mean_lower_bound"] - 1
    print(f"{row['file_bits']:7,} packets  {row['scheme']:8}  {gap:6.1%} above the bound")
em.plot(rows, "out/finite_files.png")
