"""Where coding pays: what `popular` saves over whole files in every cache, by skew and by K.

Each cache holds 100 of 1,000 files, cut into at most 1,000 subfiles. Under independent requests
`top` is the plain cache to beat. For placement by popularity, compare Ji, Tulino, Llorca and Caire;
Daniel and Yu; and Deng and Dong. It takes a few minutes on two cores, or seconds with `--small`.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import emulator as em

SMALL = "--small" in sys.argv
USERS = [4, 16, 32] if SMALL else [4, 8, 16, 32, 64, 128, 256]
EXPONENTS = [0, 0.8] if SMALL else [0, 0.4, 0.6, 0.8, 1, 1.2, 1.4]

warnings.simplefilter("ignore")  # They say what `popular` chose in each cell.
rows = [
    row
    for users in USERS
    for row in em.sweep(
        users=users,
        zipf=EXPONENTS,
        files=1000,
        cache_files=100,
        rounds=2 if SMALL else 12_800 // users,
        placement="top,popular",
        max_subfiles=1000,
        scheme="balanced",
        workers=1 if SMALL else 2,
    )
]
assert not any(row["failures"] for row in rows)
rate = {(row["placement"], row["users"], row["zipf"]): row["mean_rate"] for row in rows}
savings = np.array(
    [[100 * (1 - rate["popular", k, z] / rate["top", k, z]) for z in EXPONENTS] for k in USERS]
)

figure = Figure((6, 3.8), layout="constrained")
axes = figure.subplots()
axes.imshow(savings, cmap="Blues", vmin=0, origin="lower", aspect="auto")
for (y, x), saving in np.ndenumerate(savings):
    shade = "white" if saving > 0.6 * savings.max() else "black"
    axes.text(x, y, f"{saving:z.0f}%", ha="center", va="center", color=shade)
axes.set_xticks(range(len(EXPONENTS)), map(str, EXPONENTS))
axes.set_yticks(range(len(USERS)), map(str, USERS))
axes.set(xlabel="Zipf exponent", ylabel="Users, K")
axes.set_title("Traffic that coding saves over caching the top files\nN = 1,000, M = 100", size=10)
Path("out").mkdir(exist_ok=True)
figure.savefig("out/where_coding_pays.png", dpi=150)
for users, line in zip(USERS, savings, strict=True):
    print(f"K = {users:3}", *(f"{saving:z4.0f}%" for saving in line))
