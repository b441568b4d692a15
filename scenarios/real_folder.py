"""What coded caching gains on a folder of real files: `real_folder.py [FOLDER]`."""

import sys
from pathlib import Path

import emulator as em

USERS = 6

library = em.Library.from_directory(sys.argv[1] if sys.argv[1:] else Path(__file__).parent)
network = em.Network(library, em.Centralized(USERS, cache_fraction="1/3"))
demand = [user % len(library) for user in range(USERS)]
print("Asked for:", [library.names[file] for file in demand])

print("scheme        bytes  padding  decoded")
for scheme in ("unicast", "uncoded", "coded", "adaptive", "balanced"):
    report = network.deliver(demand, scheme)
    sent = report.bits // 8
    padding = report.padding_bits // 8
    print(f"{scheme:8} {sent:10,} {padding:8,} {report.decoded:6}/{USERS}")
print(f"No scheme can send less than {report.lower_bound_bits // 8:,} bytes to these caches.")
