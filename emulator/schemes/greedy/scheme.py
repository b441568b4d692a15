"""`greedy`, for finite files: fill what would be zero padding with bits that a user still wants.

A *want* is a subfile that one user asks for and lacks. A *clique* is wants of different users, each
held by all the other users, so that one XOR serves them all. Were nothing wasted, a want with s
holders would cost 1/(s+1) of an XOR, and that is its first *price*.

One pass takes the dearest want left, sends it in the clique of the highest total price that a
bounded search finds, and repeats. Wants that ended in poor cliques then get dearer, so the next
pass serves them sooner. Where packets are few, two local searches improve the best pass: matching
suits distinct requests, and recolouring repeated ones. If the plan of `adaptive` is no longer, it
is sent instead, so `greedy` never sends more than `coded`. Nor is there a search where `balanced`
meets the lower bound without a solver.
"""

from dataclasses import dataclass, replace

import numpy as np

from emulator.layout import subsets
from emulator.layout.layout import Layout
from emulator.plans.bound import lower_bound
from emulator.plans.demand import Demand, as_array
from emulator.plans.plan import Plan
from emulator.plans.subfiles import held_by_at_most, wanted
from emulator.plans.xors import Xors
from emulator.schemes.adaptive import scheme as adaptive
from emulator.schemes.balanced import scheme as balanced
from emulator.schemes.base import Scheme
from emulator.schemes.greedy.cliques import cover
from emulator.schemes.greedy.recolour import recoloured
from emulator.schemes.greedy.rematch import rematched
from emulator.support.arrays import Floats, Ints, ints, owners, runs

MOST_PASSES = 12
MOST_FRUITLESS_PASSES = 3
WANTS_IN_ALL_PASSES = 100_000
SEARCH_STEPS_IN_A_PASS = 2_000_000_000
MOST_WORK = 20_000_000_000  # Wants, times pairs of users.
PRICE_STEP = 0.07
NEAR_ENOUGH = 1.01  # This near the bound, the local search is not worth its time.


@dataclass(frozen=True)
class _Wants:
    """The wants that somebody holds, in the order of the sets S of Algorithm 1."""

    layout: Layout
    user: Ints
    file: Ints
    row: Ints

    @classmethod
    def of(cls, layout: Layout, demand: Demand) -> "_Wants":
        user, row = wanted(layout, demand)
        user = user[layout.sizes[row] > 0]
        row = row[layout.sizes[row] > 0]
        order = subsets.order(layout.holders[row] | subsets.singletons(user, layout.users))
        return cls(layout, user[order], as_array(demand)[user[order]], row[order])


@dataclass(frozen=True)
class _Cover:
    """Cliques that serve every want: the XORs, and the want behind each of their pieces."""

    xors: Xors
    want: Ints

    @property
    def bits(self) -> int:
        return int(self.xors.longest.sum())


def greedy(layout: Layout, demand: Demand) -> Plan:
    fallback = adaptive.SCHEME.planned(layout, demand)
    bound = lower_bound(layout, demand)
    if fallback.bits == bound:
        return fallback
    if layout.even and (optimal := balanced.SCHEME.planned(layout, demand)).bits == bound:
        return replace(optimal, notes=("Greedy sent the plan of balanced, which meets the bound.",))
    wants = _Wants.of(layout, demand)
    unheld = held_by_at_most(layout, demand, 0)
    if len(wants.row) * layout.users**2 > MOST_WORK:
        note = "Greedy left its search out, for too many users, and sent the plan of adaptive."
        return replace(fallback, notes=(note,))
    prices = 1 / (layout.sizes[wants.row] + 1)
    best = latest = _one_pass(wants, prices)
    for passes in range(1, min(MOST_PASSES, WANTS_IN_ALL_PASSES // len(prices))):
        bits = best.bits + unheld.length.sum()
        if bits == bound or (bits >= fallback.bits and passes >= MOST_FRUITLESS_PASSES):
            break
        prices = _repriced(wants, prices, latest)
        latest = _one_pass(wants, prices)
        best = min(best, latest, key=lambda candidate: candidate.bits)
    xors = best.xors
    user = wants.user[best.want]
    if best.bits + unheld.length.sum() > NEAR_ENOUGH * bound:
        if best.bits + unheld.length.sum() < fallback.bits:
            xors, piece = rematched(layout, demand, xors, user)
            user = user[piece]
        fewer, its_users = recoloured(layout, xors, wants.user, wants.file, wants.row)
        if fewer and fewer.longest.sum() < xors.longest.sum():
            xors = fewer
            user = its_users
    if xors.longest.sum() + unheld.length.sum() >= fallback.bits:
        return fallback
    return _as_plan(layout, demand, xors, user, unheld)


def _one_pass(wants: _Wants, prices: Floats) -> _Cover:
    layout = wants.layout
    dearest = (-prices).argsort(kind="stable")
    order = dearest[wants.user[dearest].argsort(kind="stable")]
    row = wants.row[order]
    _, subfile = np.unique(wants.file[order] * len(layout.lengths) + row, return_inverse=True)
    first, want, start, length = cover(
        layout.lengths[row],
        wants.user[order].searchsorted(np.arange(layout.users + 1)),
        layout.holders[row],
        ints(subfile),
        prices[order],
        order.argsort()[dearest],
        SEARCH_STEPS_IN_A_PASS // len(row),
    )
    want = order[want]
    return _Cover(Xors(first, wants.file[want], wants.row[want], start, length), want)


def _repriced(wants: _Wants, prices: Floats, last: _Cover) -> Floats:
    """Moves each want's price toward making the cliques that it was in worth one XOR."""
    worth = np.add.reduceat(prices[last.want], last.xors.first[:-1])[owners(last.xors.first)]
    shortfall = np.bincount(last.want, (1 - worth) * last.xors.length, len(prices))
    lengths = wants.layout.lengths[wants.row]
    change = PRICE_STEP * shortfall / np.sqrt(lengths * lengths.mean())
    moved: Floats = prices * (1 + change.clip(-0.5, 0.5))
    return moved


def _as_plan(layout: Layout, demand: Demand, xors: Xors, user: Ints, unheld: Xors) -> Plan:
    """One message for each set of receivers, and one for each file's uncoded bits."""
    receivers = subsets.singletons(user, layout.users)
    receivers = np.bitwise_or.reduceat(receivers, xors.first[:-1])
    coded = (xors.counts > 1).nonzero()[0]
    coded = coded[subsets.order(receivers[coded])]
    alone = xors.take((xors.counts == 1).nonzero()[0]) + unheld
    alone = alone.take(alone.file.argsort(kind="stable"))
    first_xor = np.concatenate((runs(receivers[coded])[:-1], len(coded) + runs(alone.file)))
    return Plan(layout, demand, xors.take(coded) + alone, first_xor)


SCHEME: Scheme = Scheme(
    "greedy",
    greedy,
)
