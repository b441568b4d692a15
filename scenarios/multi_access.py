"""Users who each reach r of six caches, which hold a sixth of the library each.

With a user for every set of r caches, the scheme is that of Muralidhar, Katyal and Rajan. A ring
has no formula here, so it gets the general schemes and the lower bound.
"""

import emulator as em

print("access       users  scheme     rate  lower bound")
for access in (f"{kind}:6,{r}" for kind in ("subsets", "ring") for r in (1, 2, 3, 4)):
    library = em.Library.random(files=20, bits=600)
    network = em.Network(library, em.Centralized(6, "1/6"), access=access)
    report = network.deliver(range(len(network.users)), "auto")
    assert not report.failures
    rate = float(report.rate)
    bound = report.lower_bound_bits / 600
    print(f"{access:11}  {report.decoded:5}  {report.chosen:8}  {rate:5.2f}  {bound:11.2f}")
