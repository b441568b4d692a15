"""Several antennas: the scheme of Shariatpanahi, Motahari and Khalaj, at rate (K − t)/(t + L).

The array of Yang, Wan, Cheng, Qiu and Caire reaches the first of these rates in half the subfiles.
"""

from fractions import Fraction
from pathlib import Path

import emulator as em

for users, t, antennas in ((4, 1, 2), (5, 2, 2), (6, 1, 3)):
    placement = em.Centralized(users, Fraction(t, users))
    found = em.verify(placement, "zf", demands=[range(users)], antennas=antennas)
    assert found.worst_rate == Fraction(users - t, t + antennas)
    print(f"zf, K = {users}, t = {t}, L = {antennas}: rate {found.worst_rate}")

array = em.PDA.from_file(Path(__file__).with_name("two_antennas.txt"), antennas=2)
found = em.verify(array, "pda", demands="distinct")
assert found.worst_rate == 1
print(f"the array, K = 4, t = 1, L = 2: rate {found.worst_rate} in {array.rows} subfiles")
