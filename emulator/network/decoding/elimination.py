"""Gaussian elimination over GF(2), for the pieces that no single XOR gives.

Pieces in an XOR may differ in length and start anywhere. So the unknown subfiles are first cut into
*atoms*, finely enough that every stretch of an XOR between two cuts is a sum of whole atoms. Those
stretches are the equations. Only the ones linked to a wanted piece are ever looked at. The XORs
that the cache holds are equations like those of the broadcast, and are numbered after them.
"""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from emulator.layout.piece import Piece
from emulator.network.cache import NOT_HELD, CacheIndex
from emulator.plans.plan import Plan
from emulator.support.arrays import Flags, Ints, ints, owners, set_bits
from emulator.support.echelon import Echelon
from emulator.support.errors import TooLargeError

MOST_CUTS = 5_000_000

Subfile = tuple[int, int]  # File, row.
Atom = tuple[Subfile, int]  # With its start in the subfile.
Equation = tuple[int, int]  # XOR, and the start of the stretch in it.


class _Term(NamedTuple):
    xor: int
    subfile: Subfile
    start: int
    length: int


class Elimination:
    """Solves for the `wanted` pieces. Those that the messages do not determine are `unsolved`."""

    def __init__(self, plan: Plan, index: CacheIndex, usable: Flags, wanted: list[Piece]) -> None:
        self._plan, self._index = plan, index
        self._unknowns_of: dict[int, list[_Term]] = {}
        self._uses_of: dict[Subfile, list[_Term]] = defaultdict(list)
        self._xors = plan.xors + index.coded
        usable = np.append(usable, np.ones(len(index.coded), np.bool_))
        usable[plan.sent : len(plan.xors)] = False
        self._link(usable, {(piece.file, piece.row) for piece in wanted})
        cuts = self._cut(wanted)

        self.solved: list[tuple[Piece, list[Equation]]] = []
        self.unsolved: list[Piece] = []
        systems: dict[Atom, _System] = {}
        for piece in wanted:
            subfile = piece.file, piece.row
            low = bisect_left(cuts[subfile], piece.start)
            high = bisect_left(cuts[subfile], piece.start + piece.length)
            for start, end in pairwise(cuts[subfile][low : high + 1]):
                if (subfile, start) not in systems:
                    system = self._system_around((subfile, start))
                    systems.update(dict.fromkeys(system.atoms, system))
                equations = systems[subfile, start].solve((subfile, start))
                self._record(replace(piece, start=start, length=end - start), equations)

    def tables(self) -> tuple[Ints, Ints]:
        """The runs of the payload, and of the cache, whose XOR is each solved atom."""
        plan, index = self._plan, self._index
        from_payload, from_cache = [], []
        for atom, equations in self.solved:
            to = plan.layout.offsets[atom.row] + atom.start
            for xor, skip in equations:
                if xor < plan.sent:
                    from_payload.append((to, plan.offsets[xor] + skip, atom.length))
                else:
                    at = index.coded_starts[xor - len(plan.xors)] + skip
                    from_cache.append((to, at, atom.length))
                for _, (file, row), start, length in self._terms(xor):
                    if index.offset[row] != NOT_HELD and skip < length:
                        at = index.file_start[file] + index.offset[row] + start + skip
                        from_cache.append((to, at, min(atom.length, length - skip)))
        return ints(from_payload).reshape(-1, 3), ints(from_cache).reshape(-1, 3)

    def _terms(self, xor: int) -> list[_Term]:
        xors = self._xors
        pieces = slice(xors.first[xor], xors.first[xor + 1])
        columns = zip(*(column[pieces].tolist() for column in xors.columns), strict=True)
        return [_Term(xor, (file, row), start, length) for file, row, start, length in columns]

    def _link(self, usable: Flags, wanted: set[Subfile]) -> None:
        """Collects the XORs that are linked to the wanted subfiles through unknown ones."""
        xors, held_at = self._xors, self._index.offset
        xor_of = owners(xors.first)
        pieces = (usable[xor_of] & (held_at[xors.row] == NOT_HELD)).nonzero()[0]
        keys = xors.file[pieces] * len(held_at) + xors.row[pieces]
        order = keys.argsort()
        keys, xor_of = keys[order], xor_of[pieces[order]]
        waiting = sorted(wanted)
        while waiting:
            file, row = waiting.pop()
            key = file * len(held_at) + row
            for xor in xor_of[keys.searchsorted(key) : keys.searchsorted(key + 1)].tolist():
                if xor in self._unknowns_of:
                    continue
                terms = [term for term in self._terms(xor) if held_at[term.subfile[1]] == NOT_HELD]
                self._unknowns_of[xor] = terms
                for term in terms:
                    if term.subfile not in self._uses_of:
                        waiting.append(term.subfile)
                    self._uses_of[term.subfile].append(term)

    def _cut(self, wanted: list[Piece]) -> dict[Subfile, list[int]]:
        """Cuts at both ends of every piece, and wherever an XOR lines a cut up with a piece."""
        spans = [((piece.file, piece.row), piece.start, piece.length) for piece in wanted]
        spans += [term[1:] for terms in self._unknowns_of.values() for term in terms]
        waiting = [(subfile, at) for subfile, start, n in spans for at in (start, start + n)]
        cuts: dict[Subfile, set[int]] = defaultdict(set)
        passed_on: set[Equation] = set()
        while waiting:
            subfile, at = waiting.pop()
            if at in cuts[subfile]:
                continue
            cuts[subfile].add(at)
            for xor, _, start, length in self._uses_of[subfile]:
                skip = at - start
                if 0 < skip <= length and (xor, skip) not in passed_on:
                    passed_on.add((xor, skip))
                    terms = self._unknowns_of[xor]
                    waiting += [(t.subfile, t.start + skip) for t in terms if skip < t.length]
            if len(passed_on) > MOST_CUTS:
                raise TooLargeError(
                    f"decoding these messages takes over {MOST_CUTS:,} equations; "
                    "use fewer users, or pieces that line up"
                )
        return {subfile: sorted(places) for subfile, places in cuts.items()}

    def _system_around(self, atom: Atom) -> "_System":
        system, waiting, seen = _System(atom), [atom], set()
        while waiting:
            subfile, at = waiting.pop()
            for xor, _, start, length in self._uses_of[subfile]:
                skip = at - start
                if 0 <= skip < length and (xor, skip) not in seen:
                    seen.add((xor, skip))
                    terms = self._unknowns_of[xor]
                    atoms = [(t.subfile, t.start + skip) for t in terms if skip < t.length]
                    waiting += [new for new in atoms if new not in system.atoms]
                    system.add((xor, skip), atoms)
        return system

    def _record(self, atom: Piece, equations: list[Equation] | None) -> None:
        last = self.unsolved[-1] if self.unsolved else None
        if equations is not None:
            self.solved.append((atom, equations))
        elif last and (last.row, last.start + last.length) == (atom.row, atom.start):
            self.unsolved[-1] = replace(last, length=last.length + atom.length)
        else:
            self.unsolved.append(atom)


class _System:
    """Independent equations, each a row with a bit for every atom."""

    def __init__(self, atom: Atom) -> None:
        self.atoms = {atom: 0}
        self._equations: list[Equation] = []
        self._rows = Echelon()

    def add(self, equation: Equation, atoms: list[Atom]) -> None:
        row = 0
        for atom in atoms:
            row ^= 1 << self.atoms.setdefault(atom, len(self.atoms))
        if self._rows.add(row) is None:
            self._equations.append(equation)

    def solve(self, atom: Atom) -> list[Equation] | None:
        """The equations that add up to this atom alone, if there are any."""
        made_of = self._rows.solve(1 << self.atoms[atom])
        return None if made_of is None else [self._equations[n] for n in set_bits(made_of)]
