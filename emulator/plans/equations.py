"""Sums of pieces as linear equations: what they determine, and their rank. It reads no content.

The pieces of a sum may differ in length and start anywhere. So the unknown subfiles are first cut
into *atoms*, finely enough that every *stretch* of a sum between two cuts has only whole atoms in
it. Each stretch is one equation.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from emulator.bits.elimination import Sparse, components, eliminate
from emulator.bits.field import Field
from emulator.layout.layout import Layout
from emulator.plans.xors import Xors
from emulator.support.arrays import Flags, Ints, cut_at, group_starts, ints, owners, spans
from emulator.support.errors import TooLargeError

MOST_CUTS = 5_000_000
MOST_ROUNDS_OF_CUTS = 100_000


class Runs(NamedTuple):
    """Run i is `length[i]` bits of item `item[i]`, from `skip[i]` on."""

    item: Ints
    skip: Ints
    length: Ints

    def where(self, which: Flags | Ints) -> "Runs":
        return Runs(self.item[which], self.skip[which], self.length[which])


class _Equations:
    """The stretches of some sums, and the cells of their unknown pieces."""

    def __init__(self, layout: Layout, sums: Xors, unknown: Flags) -> None:
        self.sums = sums
        self._before = group_starts(sums.longest)
        self.field = sums.field_in(layout)
        self.coefficient = sums.coefficients
        self.address = layout.addresses(sums.file, sums.row) + sums.start
        self._place = self._before[owners(sums.first)]
        pieces = (unknown & (self.coefficient > 0)).nonzero()[0]
        address = self.address[pieces]
        place = self._place[pieces]
        length = sums.length[pieces]
        cuts = _cuts(address, place, length)
        piece, atom, low, _ = cut_at(cuts, address, length)
        starts = place[piece] + low - address[piece]
        self._edges = _distinct(self._before, starts, place + length)
        self.cells = Sparse(self._edges.searchsorted(starts), atom, self.coefficient[pieces[piece]])
        self.atoms = Runs(np.zeros(len(cuts), np.int64), 0 * cuts, np.diff(cuts, append=0))
        self.atoms.item[atom] = pieces[piece]
        self.atoms.skip[atom] = low - address[piece]
        of_sum = self._before.searchsorted(self._edges[:-1], "right") - 1
        self.stretches = Runs(of_sum, self._edges[:-1] - self._before[of_sum], np.diff(self._edges))

    def known_cells(self, known: Flags) -> tuple[Sparse, Runs]:
        """The cells of the known pieces, with a column for each distinct run of those."""
        pieces = (known & (self.coefficient > 0)).nonzero()[0]
        place = self._place[pieces]
        piece, stretch, low, length = cut_at(self._edges, place, self.sums.length[pieces])
        runs = Runs(pieces[piece], low - place[piece], length)
        start = self.address[runs.item] + runs.skip
        lengths = _distinct(length)
        key = _distinct(start).searchsorted(start) * len(lengths) + lengths.searchsorted(length)
        _, first, column = np.unique(key, return_index=True, return_inverse=True)
        return Sparse(stretch, column, self.coefficient[runs.item]), runs.where(first)


def rank_bits(layout: Layout, sums: Xors, unknown: Flags) -> int:
    """How many bits some sums tell of the pieces that are marked, when all others are known."""
    if not unknown.any():
        return 0
    equations = _Equations(layout, sums, unknown)
    rows = len(equations.stretches.item)
    is_pivot, _ = eliminate(
        equations.field, equations.cells, len(equations.atoms.item), rows, rows, rows
    )
    return int(equations.stretches.length @ is_pivot)


@dataclass(frozen=True)
class Solution:
    """How to make each stretch of some targets from the given sums and the known pieces.

    Each cell of `from_sums` and `from_pieces` has the stretch that it helps to make, a run in
    `sum_runs` or `piece_runs`, and its coefficient. `pieces` has the pieces of all the runs.
    """

    field: Field
    stretches: Runs
    """Of the targets."""
    is_solved: Flags
    from_sums: Sparse
    sum_runs: Runs
    from_pieces: Sparse
    piece_runs: Runs
    pieces: Xors
    open_cells: Sparse
    """The atoms that are still unknown in each stretch. They are `atoms` of those pieces."""
    atoms: Runs

    @property
    def shortfall(self) -> Ints:
        """The length of each further equation that it would take to make every target."""
        rows = len(self.is_solved)
        is_pivot, _ = eliminate(self.field, self.open_cells, len(self.atoms.item), rows, rows, rows)
        return self.stretches.length[is_pivot]


def solve(layout: Layout, given: Xors, targets: Xors, known_rows: Flags) -> Solution:
    """`known_rows` marks the subfiles that the solver holds as they are."""
    linked = _linked(layout, given + targets, known_rows, len(given))
    sums = given.take(linked) + targets
    known = known_rows[sums.row]
    system = _Equations(layout, sums, ~known)
    held, piece_runs = system.known_cells(known)
    rows = len(system.stretches.item)
    unknowns = len(system.atoms.item)
    equations = int(system.stretches.item.searchsorted(len(linked)))
    carried = len(piece_runs.item)
    numbers = np.arange(equations)
    values = Sparse(numbers, unknowns + carried + numbers, 0 * numbers + system.field.minus_one)
    parts = system.cells, held._replace(column=unknowns + held.column), values
    matrix = Sparse(*map(np.concatenate, zip(*parts, strict=True)))
    _, left = eliminate(system.field, matrix, unknowns, rows, equations, equations)
    left = left._replace(row=left.row - equations)

    is_open = left.column < unknowns
    is_solved = np.bincount(left.row[is_open], minlength=rows - equations) == 0
    used = left.where(is_solved[left.row])
    of_sums = used.column >= unknowns + carried
    from_sums = used.where(of_sums)
    from_pieces = used.where(~of_sums)
    sum_runs, stretches = (system.stretches.where(n) for n in (numbers, np.arange(equations, rows)))
    return Solution(
        system.field,
        stretches._replace(item=stretches.item - len(linked)),
        is_solved,
        from_sums._replace(column=from_sums.column - unknowns - carried),
        sum_runs._replace(item=linked[sum_runs.item]),
        from_pieces._replace(column=from_pieces.column - unknowns),
        piece_runs,
        sums,
        left.where(is_open),
        system.atoms,
    )


def _linked(layout: Layout, sums: Xors, known_rows: Flags, given: int) -> Ints:
    """Those of the first sums that are linked to any later one through unknown subfiles."""
    pieces = (~known_rows[sums.row] & (sums.coefficients > 0)).nonzero()[0]
    subfile = sums.file[pieces] * len(layout.lengths) + sums.row[pieces]
    group = components(
        owners(sums.first)[pieces], _distinct(subfile).searchsorted(subfile), len(sums)
    )
    return np.isin(group[:given], group[given:]).nonzero()[0]


def _cuts(address: Ints, place: Ints, length: Ints) -> Ints:
    """Cuts at both ends of every piece, and wherever a sum lines a cut up with another piece."""
    cuts = new = _distinct(address, address + length)
    places = _distinct(place + length)
    for _ in range(MOST_ROUNDS_OF_CUTS):
        places = _distinct(places, _carried(new, address, place, length))
        new = np.setdiff1d(_carried(places, place, address, length), cuts)
        cuts = _distinct(cuts, new)
        places = places[:0]
        if not len(new):
            return cuts
        if len(cuts) > MOST_CUTS:
            break
    raise TooLargeError(
        "these messages cut the subfiles into too many parts to solve for; use fewer users, or "
        "pieces that line up"
    )


def _carried(points: Ints, starts: Ints, other_starts: Ints, lengths: Ints) -> Ints:
    """Where the points inside some pieces fall, when the pieces have the other starts."""
    first = points.searchsorted(starts, "right")
    counts = points.searchsorted(starts + lengths) - first
    return ints(points[spans(first, counts)] + (other_starts - starts).repeat(counts))


def _distinct(*numbers: Ints) -> Ints:
    ordered = np.sort(np.concatenate(numbers))
    return ordered[np.diff(ordered, prepend=-1) > 0]
