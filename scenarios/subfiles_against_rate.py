"""How few subfiles will do? The peak rate of 60 users at q = 1/5, against the subpacketization.

Grouping lets the users share a few caches under centralized placement (Shanmugam, Ji, Tulino,
Llorca and Dimakis). Every marker is decoded bits, and the two level lines are formulas. Random
caches are measured on one draw and one demand, where the others promise their rate for every
demand.
"""

import sys
from math import comb
from pathlib import Path

from matplotlib.figure import Figure

import emulator as em

USERS = 60
Q = "1/5"
if "--small" in sys.argv:
    BUDGETS = [5, 30, 100]
else:
    BUDGETS = [5, 10, 30, 100, 300, 1000, 3000, 10_000]


def measured(placement, bits, scheme, **more):
    report = em.Network(em.Library.random(USERS, bits), placement, **more).deliver(
        range(USERS), scheme
    )
    assert report.decoded == USERS
    return float(report.rate)


def grouped(budget):
    """The best number of caches whose subfiles fit, with memory sharing where t is not whole."""
    rates = []
    for caches in range(2, USERS + 1):
        if sum(comb(caches, t) for t in {caches // 5, -(-caches // 5)}) <= budget:
            placement = em.Centralized(caches, Q)
            access = [[k % caches] for k in range(USERS)]
            rates.append(measured(placement, placement.even_length(), "turns", access=access))
    return min(rates)


rows = em.sweep(
    users=USERS, cache_fraction=Q, placement="compact", max_subfiles=BUDGETS, scheme="pda"
)
assert not any(row["failures"] for row in rows)
rates = {
    "random caches, greedy": [
        measured(em.Decentralized(USERS, Q, 1), n, "greedy") for n in BUDGETS
    ],
    "grouping": [grouped(budget) for budget in BUDGETS],
    "compact": [row["mean_rate"] for row in rows],
}

figure = Figure((6.4, 4), layout="constrained")
axes = figure.subplots()
plain = float(em.theory.peak_rate("prefix", USERS, Q))
limit = float(em.theory.peak_rate("centralized", USERS, Q))
axes.axhline(plain, color="0.4", linestyle=":", label="no coding")
for (name, own), style in zip(rates.items(), ("^--", "s-.", "o-"), strict=True):
    axes.plot(BUDGETS, own, style, label=name)
    print(f"{name:22}", *(f"{rate:6.2f}" for rate in own))
axes.axhline(limit, color="k", label=f"centralized, in {comb(USERS, 12):.1e} subfiles")
axes.set(xscale="log", xlabel="Most subfiles in a file", ylabel="Rate (files)", ylim=(0, 50))
axes.legend(title=f"K = N = {USERS}, q = {Q}", loc="upper right", bbox_to_anchor=(1, 0.94))
Path("out").mkdir(exist_ok=True)
figure.savefig("out/subfiles_against_rate.png", dpi=150)
