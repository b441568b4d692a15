"""Algorithms 1, 2 and 3 of Saberali et al., written plainly on the public API.

They visit all 2^K sets of users, so keep K small. Algorithm 2 hands its program to HiGHS.
"""

from collections.abc import Iterator
from itertools import combinations

import highspy

import emulator as em

Demand = tuple[int, ...]
Messages = Iterator[list[em.Piece]]


def sets(users: int, smallest: int = 0) -> list[frozenset[int]]:
    sizes = range(smallest, users + 1)
    return [frozenset(group) for size in sizes for group in combinations(range(users), size)]


def algorithm_1(layout: em.Layout, demand: Demand) -> Messages:
    subfile = layout.subfile  # V^n_S
    for file in set(demand):  # For each distinct file n that is asked for,
        yield [subfile(file, ())]  # send V^n_∅, which nobody holds.
    for group in sets(layout.users, smallest=2):  # For each S of two or more users,
        yield [subfile(demand[k], group - {k}) for k in group]  # send ⊕_k V^{d_k}_{S∖k}.


def algorithm_2(layout: em.Layout, demand: Demand) -> Messages:
    subfile = layout.subfile
    program = highspy.Highs()
    program.silent()
    names = [(n, holders) for n in set(demand) for holders in sets(layout.users, smallest=1)]
    groups = sets(layout.users, smallest=2)
    y = {v: program.addIntegral(0, len(subfile(*v))) for v in names}  # 0 ≤ y^n_S ≤ x_S
    z = {group: program.addVariable() for group in groups}  # The length of the XOR for S:
    for group in groups:
        for k in group:
            program.addConstr(z[group] >= y[demand[k], group - {k}])  # z_S ≥ y^{d_k}_{S∖k}
    program.minimize(program.qsum([*z.values()]) - program.qsum([*y.values()]))  # Σ z + Σ (x − y)
    kept = {v: round(bits) for v, bits in program.vals(y).items()}

    for file in set(demand):
        yield [subfile(file, ())]  # V̂^n_∅ is V^n_∅,
    for v in names:
        yield [subfile(*v)[kept[v] :]]  # and the last x − y of every other subfile.
    for group in groups:  # Then Algorithm 1, on the first y of each.
        wanted = [(demand[k], group - {k}) for k in group]
        yield [subfile(*v)[: kept[v]] for v in wanted]


def algorithm_3(layout: em.Layout, demand: Demand) -> Messages:
    subfile, distinct = layout.subfile, len(set(demand))  # L
    small = (layout.users - distinct) // (distinct + 1)  # ŝ = ⌊(K − L)/(L + 1)⌋
    for file in set(demand):
        for holders in sets(layout.users):
            if len(holders) <= small:  # Each V^n_S with |S| ≤ ŝ
                yield [subfile(file, holders)]  # joins V̂^n_∅, and goes uncoded.
    for group in sets(layout.users, smallest=small + 2):  # Then Algorithm 1, on the others.
        yield [subfile(demand[k], group - {k}) for k in group]


BUILT_IN = {algorithm_1: "coded", algorithm_2: "adaptive", algorithm_3: "simplified"}

if __name__ == "__main__":
    network = em.Network(em.Library.random(files=3, bits=700), em.Centralized(7, "1/7"))
    for algorithm, name in BUILT_IN.items():
        plain = network.deliver([0] * 5 + [1, 2], algorithm)
        built_in = network.deliver([0] * 5 + [1, 2], name)
        print(
            f"{plain.scheme}: {plain.bits} bits, {plain.decoded}/7 decoded; "
            f"{name}: {built_in.bits} bits"
        )
