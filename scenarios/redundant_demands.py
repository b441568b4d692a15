"""Algorithms 1 to 3 when nine users ask for only three files. One placement serves every demand."""

import emulator as em

network = em.Network(em.Library.random(files=3, bits=9000), em.Centralized(9, "0.1"))

print("pattern    scheme      rate  closed form  decoded")
for pattern in [(3, 3, 3), (5, 2, 2), (4, 4, 1), (7, 1, 1)]:
    demand = [file for file, users in enumerate(pattern) for _ in range(users)]
    for scheme in ("coded", "adaptive", "simplified"):
        report = network.deliver(demand, scheme)
        rate = float(report.rate)
        theory = float(report.theory)
        print(f"{pattern}  {scheme:10}  {rate:4.2f}  {theory:11.2f}  {report.decoded:5}/9")
