"""Turns what elimination finds into runs of the payload and of one user's cache."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from emulator.layout.piece import Piece
from emulator.network.cache import NOT_HELD, CacheIndex
from emulator.plans.equations import Runs, solve
from emulator.plans.notation import MOST_TERMS, Term
from emulator.plans.plan import Plan
from emulator.plans.xors import Xors
from emulator.support.arrays import Ints, groups, ints


class Heard(NamedTuple):
    """A multiple of a run of the payload, which lies in one message."""

    factor: int
    message: int
    start: int
    length: int


class CachedSum(NamedTuple):
    """A multiple of a run of the cache, which holds a sum."""

    factor: int
    terms: list[Term]
    start: int
    length: int


class Derivation(NamedTuple):
    """A piece as a sum of multiples of messages, of coded cache entries, and of held pieces."""

    piece: Piece
    messages: list[Heard]
    entries: list[CachedSum]
    held: list[Term]


class Solver:
    """Makes the `targets` from one user's cache, and from the sent XORs `heard` of a plan."""

    def __init__(self, plan: Plan, heard: Ints, index: CacheIndex, targets: Xors) -> None:
        self._plan = plan
        self._heard = heard
        self._index = index
        self._targets = targets
        self.given = plan.xors.take(heard) + index.coded
        self.solution = solve(plan.layout, self.given, targets, index.offset != NOT_HELD)

    def tables(self, places: Ints) -> tuple[Ints, Ints]:
        """The runs of the payload and of the cache that make each target at its place.

        A fourth column has their coefficients.
        """
        solution = self.solution
        index = self._index
        to = places[solution.stretches.item] + solution.stretches.skip
        stretch, run, factor = solution.from_sums
        runs = solution.sum_runs
        at = self._starts[runs.item] + runs.skip
        of_sums = np.column_stack([to[stretch], at[run], runs.length[run], factor])
        is_heard = runs.item[run] < len(self._heard)
        stretch, run, factor = solution.from_pieces
        runs = solution.piece_runs
        pieces = solution.pieces
        at = index.file_start[pieces.file[runs.item]] + index.offset[pieces.row[runs.item]]
        at += pieces.start[runs.item] + runs.skip
        of_pieces = np.column_stack([to[stretch], at[run], runs.length[run], factor])
        return of_sums[is_heard], np.vstack([of_sums[~is_heard], of_pieces])

    @cached_property
    def _starts(self) -> Ints:
        """Of each given sum, in the payload or in the cache."""
        return np.append(self._plan.offsets[self._heard], self._index.coded_starts)

    @cached_property
    def unsolved(self) -> list[Piece]:
        """The parts of targets of one piece each that nothing determines."""
        solution = self.solution
        return _joined(self._pieces(self._targets, solution.stretches.where(~solution.is_solved)))

    @property
    def unknown(self) -> list[Piece]:
        """Pieces that would settle every target, were they known."""
        solution = self.solution
        return _joined(
            self._pieces(
                solution.pieces, solution.atoms.where(np.unique(solution.open_cells.column))
            )
        )

    def derivations(self) -> Iterator[Derivation]:
        """Of each part that is determined, for targets of one piece each."""
        solution = self.solution
        plan = self._plan
        of_sums = dict(groups(solution.from_sums.row))
        of_pieces = dict(groups(solution.from_pieces.row))
        for stretch in solution.is_solved.nonzero()[0].tolist():
            (piece,) = self._pieces(self._targets, solution.stretches.where(ints([stretch])))
            sums = solution.from_sums.where(of_sums.get(stretch, ints([])))
            held = solution.from_pieces.where(of_pieces.get(stretch, ints([])))
            terms = zip(
                held.value.tolist(),
                self._pieces(solution.pieces, solution.piece_runs.where(held.column)),
                strict=True,
            )
            found = Derivation(piece, [], [], list(terms))
            runs = solution.sum_runs.where(sums.column)
            for factor, item, skip, length in ints([sums.value, *runs]).T.tolist():
                run = int(self._starts[item]) + skip, length
                if item < len(self._heard):
                    found.messages.append(Heard(factor, plan.message_at(run[0]), *run))
                else:
                    named = self._entry(item) if len(found.entries) < MOST_TERMS else []
                    entry = ((c, p[skip : skip + length]) for c, p in named)
                    found.entries.append(CachedSum(factor, [(c, p) for c, p in entry if p], *run))
            yield found

    def _entry(self, item: int) -> list[Term]:
        return self.given.terms(self._plan.layout, item, MOST_TERMS + 1)

    def _pieces(self, of: Xors, runs: Runs) -> list[Piece]:
        starts = of.start[runs.item] + runs.skip
        columns = ints([of.file[runs.item], of.row[runs.item], starts, starts + runs.length])
        return [
            self._plan.layout.piece(file, row)[low:high]
            for file, row, low, high in columns.T.tolist()
        ]


def _joined(pieces: list[Piece]) -> list[Piece]:
    """With neighbours in one subfile as one piece."""
    joined: list[Piece] = []
    for piece in pieces:
        last = joined[-1] if joined else None
        if last and (last.file, last.row, last.start + last.length) == (
            piece.file,
            piece.row,
            piece.start,
        ):
            joined[-1] = replace(last, length=last.length + piece.length)
        else:
            joined.append(piece)
    return joined
