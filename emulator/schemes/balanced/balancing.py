"""Reassigns the requested files' bits, so that the pieces of each XOR come out about equally long.

Sets of users are bit masks over those who ask. Idle holders are dropped, which never costs a bit.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from heapq import heapify, heapreplace
from math import comb

import numpy as np

from emulator.layout import subsets
from emulator.layout.layout import Layout
from emulator.layout.split import Split
from emulator.placement.balancing_program import BalancingProgram, Lattice
from emulator.plans.demand import Demand, asking, requesters
from emulator.plans.regrouping import Regrouped
from emulator.plans.subfiles import lacked
from emulator.support.arrays import Floats, Ints, ints
from emulator.support.progress import activity

MOST_FLOWS = 30_000  # Ten users who want ten files have 23,040.
MOST_FLOWS_FOR_A_VERTEX = 2000
FEW_FLOWS = 400
MOST_STEPS_BY_LEVELS = 600_000

Move = tuple[int, int, int]  # From a set, to a subset, so many bits.
Slice = tuple[int, int, int]  # Row, start, length.


class RequestedSubfiles:
    """The subfiles that a demand needs, file by file."""

    def __init__(self, layout: Layout, demand: Demand) -> None:
        self._layout = layout
        self._users = [user for user, _ in asking(demand)]
        files = requesters(demand)
        self._files = list(files)
        self._groups = [[self._users.index(user) for user in group] for group in files.values()]
        self._rows = [lacked(layout, file, group) for file, group in files.items()]

    def by_program(self) -> Regrouped | None:
        """The best reassignment, unless its program is too large."""
        lattices: list[Lattice] = []
        if len(self._users) >= subsets.WORD:
            return None
        for rows in self._rows:
            room = MOST_FLOWS - sum(len(lattice.above) for lattice in lattices)
            lattice = Lattice.under(self._masks(rows), len(self._users), room)
            if lattice is None:
                return None
            lattices.append(lattice)
        lengths = [
            np.bincount(sets.searchsorted(self._masks(rows)), self._layout.lengths[rows], len(sets))
            for sets, rows in zip((lattice.sets for lattice in lattices), self._rows, strict=True)
        ]
        with activity("solving the program of balanced"):
            balancing = BalancingProgram(lattices, self._groups)
            exact = not self._layout.cutting.random
            flows = _integer_flows(balancing, np.concatenate(lengths), exact)
        return self._regrouped(map(_moves, lattices, flows))

    def by_levels(self) -> Regrouped | None:
        """A cheaper reassignment, unless even that is too much work."""
        users = len(self._users)
        steps = sum(self._layout.sizes[rows].sum() for rows in self._rows)
        if users >= subsets.WORD or steps > MOST_STEPS_BY_LEVELS:
            return None
        held: list[dict[int, int]] = [defaultdict(int) for _ in self._rows]
        for bits, rows in zip(held, self._rows, strict=True):
            for mask, length in ints([self._masks(rows), self._layout.lengths[rows]]).T.tolist():
                bits[mask] += length
        moves: list[list[Move]] = [[] for _ in held]
        for size in range(users - 1, 0, -1):
            level = _level(held, size, users)
            for bits, made in zip(held, moves, strict=True):
                made += _pour(bits, size, level, users)
        return self._regrouped(moves)

    def _masks(self, rows: Ints) -> Ints:
        holders = self._layout.holders[rows]
        masks = np.zeros(len(rows), np.int64)
        for place, user in enumerate(self._users):
            masks[subsets.contain(holders, user)] |= 1 << place
        return masks

    def _regrouped(self, moves: Iterable[Iterable[Move]]) -> Regrouped:
        layout = self._layout
        splits = []
        every_slice = []
        for rows, made in zip(self._rows, moves, strict=True):
            slices: dict[int, list[Slice]] = defaultdict(list)
            for mask, row, length in ints(
                [self._masks(rows), rows, layout.lengths[rows]]
            ).T.tolist():
                slices[mask].append((row, 0, length))
            for above, below, bits in made:
                slices[below] += _take(slices[above], bits)
            masks = ints([mask for mask, found in slices.items() if found])
            holders = subsets.empty(len(masks), layout.users)
            for place, user in enumerate(self._users):
                subsets.add(holders, user, where=masks >> place & 1 == 1)
            order = subsets.order(holders)
            listed = [slices[mask] for mask in masks[order].tolist()]
            splits.append(Split(holders[order], ints([sum(s[2] for s in row) for row in listed])))
            every_slice += [piece for row in listed for piece in row]
        split_of = np.full(layout.files, len(splits))
        split_of[self._files] = np.arange(len(splits))
        splits.append(Split(subsets.empty(0, layout.users), ints([])))
        balanced_layout = layout.split_anew(splits, split_of)
        return Regrouped(layout, balanced_layout, *ints(every_slice).reshape(-1, 3).T)


def _integer_flows(balancing: BalancingProgram, lengths: Floats, exact: bool) -> list[Ints]:
    """Rounds the XORs' lengths, and then finds flows for those, which come out whole.

    Rounding each flow by itself would pad nearly every XOR. An `exact` corner, and a search for the
    best whole lengths, take longer to save a few bits. That matters where a formula could be met.
    """
    messages = len(balancing.messages)
    size = balancing.first_flow[-1]
    if size > (MOST_FLOWS_FOR_A_VERTEX if exact else FEW_FLOWS):
        scale = lengths.mean()
        xors = balancing.program(lengths / scale).near_optimum()[:messages] * scale
    else:
        xors = balancing.program(lengths).vertex()[:messages]
        searchable = exact and size <= FEW_FLOWS and lengths.max() < 2**24
        if searchable and abs(xors - xors.round()).max() > 1e-6:
            searched = balancing.program(lengths).integer_optimum(messages)[:messages]
            xors = searched if searched.any() else xors
    flows = balancing.program(lengths, fixed=xors.round()).vertex()[messages:]
    return np.split(ints(flows.round()), balancing.first_flow[1:-1])


def _moves(lattice: Lattice, flows: Ints) -> Iterator[Move]:
    """From the largest sets down."""
    used = flows.nonzero()[0][::-1]
    moves = ints(
        [lattice.sets[lattice.above[used]], lattice.sets[lattice.below[used]], flows[used]]
    )
    return map(tuple, moves.T.tolist())


def _level(held: list[dict[int, int]], size: int, users: int) -> int:
    """The length up to which subfiles of this size are worth keeping.

    One more bit in them all costs a bit in each XOR with a leader. It saves a bit in each subfile
    that is so long, at what a bit costs among the sets one smaller.
    """

    def xors(holders: int) -> int:
        return comb(users, holders + 1) - comb(users - len(held), holders + 1)

    lengths = [n for bits in held for mask, n in bits.items() if mask.bit_count() == size]
    enough = xors(size) * len(held) * comb(users, size - 1) // xors(size - 1)
    if enough < len(lengths):
        return sorted(lengths, reverse=True)[enough]
    return 0


def _pour(bits: dict[int, int], size: int, level: int, users: int) -> Iterator[Move]:
    """Moves what lies above the level to the emptiest of the sets one smaller."""
    for mask in [mask for mask, n in bits.items() if mask.bit_count() == size and n > level]:
        excess = bits[mask] - level
        bits[mask] = level
        smaller = (mask ^ 1 << user for user in range(users) if mask >> user & 1)
        emptiest = [(bits.get(below, 0), below * 0x9E3779B1 % 2**31, below) for below in smaller]
        heapify(emptiest)
        if len(bits) > comb(users, size - 1) // 4:
            portion = -(-excess // size)
        else:
            portion = excess
        while excess:
            _, draw, below = emptiest[0]
            moved = min(portion, excess)
            excess = excess - moved
            bits[below] = bits[below] + moved
            heapreplace(emptiest, (bits[below], draw, below))
            yield mask, below, moved


def _take(slices: list[Slice], bits: int) -> list[Slice]:
    """Takes up to so many bits off the end."""
    taken = []
    while slices and bits:
        row, start, length = slices.pop()
        if length > bits:
            slices.append((row, start, length - bits))
            start = start + length - bits
            length = bits
        taken.append((row, start, length))
        bits -= length
    return taken
