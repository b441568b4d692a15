"""Delivers by placement delivery arrays, in turns that serve one user of each column.

An integer of an array is an XOR in each turn that serves one of its columns. A column serves its
longest request first, so that pieces of like length meet.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from emulator.layout.layout import Layout
from emulator.plans.beams import beam
from emulator.plans.demand import IDLE, Demand, as_array, requesters
from emulator.plans.plan import ArrayRule, Plan
from emulator.plans.xors import Xors
from emulator.readers.arrays import STAR
from emulator.support.arrays import Ints, ints, owners, runs, spans


@dataclass(frozen=True)
class Requests:
    """What the columns of array `number` of a layout ask for."""

    layout: Layout
    number: int
    column: Ints
    file: Ints
    rank: Ints
    """Of the file, from the one that most columns want."""

    @classmethod
    def of(cls, layout: Layout, number: int, demand: Demand, merged: bool) -> "Requests":
        """One for each user, or if `merged` one for each file that a column wants."""
        array = layout.arrays[number]
        files = as_array(demand)
        users = ((files != IDLE) & (array.packet_bits[files] > 0)).nonzero()[0]
        column = users % array.cells.shape[1]
        file = files[users]
        if not merged:
            return cls(layout, number, column, file, 0 * file)
        column, file = np.divmod(np.unique(column * layout.files + file), layout.files)
        _, which, columns = np.unique(file, return_inverse=True, return_counts=True)
        rank = (-columns).argsort(kind="stable").argsort()[which]
        return cls(layout, number, column, file, rank).taken((-rank).argsort(kind="stable"))

    def taken(self, which: Ints) -> "Requests":
        return Requests(
            self.layout, self.number, self.column[which], self.file[which], self.rank[which]
        )

    def in_turns(self) -> tuple[Ints, Ints, Ints]:
        """The first piece of each XOR, and each piece's request and row of the array."""
        array = self.layout.arrays[self.number]
        queues = np.lexsort((-array.packet_bits[self.file], self.column))
        first = runs(self.column[queues])
        turn = np.empty_like(queues)
        turn[queues] = np.arange(len(queues)) - first[owners(first)]
        starts, rows, integers = array.by_column
        counts = np.diff(starts)[self.column]
        request = np.arange(len(turn)).repeat(counts)
        cell = spans(starts[self.column], counts)
        xor = turn[request] * len(integers) + integers[cell]
        order = xor.argsort(kind="stable")
        return runs(xor[order])[: len(xor) + 1], request[order], rows[cell[order]]

    def uncoded(self) -> tuple[Ints, Ints]:
        """Once for each file, the packets that one of its columns lacks: a request, and a row."""
        lacks = (self.layout.arrays[self.number].cells != STAR).T[self.column]
        first = runs(self.file)[: len(self.file) + 1][:-1]
        which, rows = np.logical_or.reduceat(lacks, first).nonzero()
        return first[which], rows

    def beams(self, first: Ints, request: Ints, row: Ints) -> Ints | None:
        """Nulls each piece at the other users of its slot who lack it. None if no one does."""
        array = self.layout.arrays[self.number]
        xor = owners(first)
        if array.shared_columns:
            return None
        counts = np.diff(first)[xor]
        user = self.column[request]
        piece = np.arange(len(row)).repeat(counts)
        other = spans(first[xor], counts)
        lacks = (piece != other) & (array.cells[row[piece], user[other]] != STAR)
        if not lacks.any():
            return None
        nulled = np.split(
            user[other[lacks]], np.bincount(piece[lacks], minlength=len(row)).cumsum()[:-1]
        )
        return ints([beam(users.tolist(), self.layout.antennas) for users in nulled])

    def pieces(self, first: Ints, request: Ints, row: Ints) -> Xors:
        arrays = self.layout.arrays
        file = self.file[request]
        before = arrays[self.number].packets_before
        offset = sum(before[row, n] * array.packet_bits[file] for n, array in enumerate(arrays))
        return _at(self.layout, first, file, ints(offset), arrays[self.number].packet_bits[file])


def by_arrays(layout: Layout, demand: Demand, uncoded_files: Sequence[int] = ()) -> Plan:
    """The plan of `pda`, or with the files that each array leaves uncoded, of `pda-adaptive`."""
    coded = []
    alone = []
    for number in range(len(layout.arrays)):
        requests = Requests.of(layout, number, demand, merged=bool(uncoded_files))
        is_coded = requests.rank >= (uncoded_files[number] if uncoded_files else 0)
        mixed, plain = (requests.taken(which.nonzero()[0]) for which in (is_coded, ~is_coded))
        first, request, row = mixed.in_turns()
        coded.append(mixed.pieces(first, request, row))
        if layout.antennas > 1:
            coded[-1] = replace(coded[-1], coefficient=mixed.beams(first, request, row))
        request, row = plain.uncoded()
        alone.append(plain.pieces(np.arange(len(row) + 1), request, row))
    described = uncoded_files or any(array.shared_columns for array in layout.arrays)
    rule = ArrayRule(tuple(uncoded_files)) if described else None
    alone.append(_uncached(layout, demand))
    return Plan.of(layout, demand, Xors.joined(coded), Xors.joined(alone), rule)


def _uncached(layout: Layout, demand: Demand) -> Xors:
    """What the arrays leave of each requested file."""
    files = ints(list(requesters(demand)))
    cut = sum((len(array.cells) * array.packet_bits[files] for array in layout.arrays), 0 * files)
    rest = layout.file_sizes.lengths[files] - cut
    some = rest > 0
    return _at(layout, np.arange(some.sum() + 1), files[some], cut[some], rest[some])


def _at(layout: Layout, first: Ints, file: Ints, offset: Ints, length: Ints) -> Xors:
    """XORs of the pieces at these offsets in their files."""
    at = layout.edges[layout.first_row[file]] + offset
    row = layout.edges.searchsorted(at, "right") - 1
    return Xors(first, file, row, at - layout.edges[row], length)
