"""Works out how one user gets its file from any plan. It reads no content.

A decoder says which runs of the payload and of the cache to XOR into the file's split form. Most
pieces come from an XOR whose other pieces the user holds. Any that are left go to elimination.
"""

from collections.abc import Callable, Iterator

import numpy as np

from emulator.bits.scaled import step_in
from emulator.bits.strings import Source, Step
from emulator.layout.piece import Piece
from emulator.network.cache import NOT_HELD, CacheIndex
from emulator.network.decoding.solving import Derivation, Heard, Solver
from emulator.plans.plan import Plan
from emulator.plans.xors import Xors
from emulator.support.arrays import Flags, Ints, cut_at, group_starts, ints
from emulator.support.jit import Kernel

Intact = Callable[[Ints, Ints], Flags]

PIECES_PER_STEP = 2048  # Keeps each table in the CPU's cache.


class Decoder:
    """`intact` says which runs of the payload arrived. `missing` lists what cannot be decoded."""

    def __init__(
        self, plan: Plan, user: int, index: CacheIndex, intact: Intact | None = None
    ) -> None:
        file = plan.demand[user]
        assert file is not None
        self._plan = plan
        self._index = index
        self.file = file
        self.length = plan.layout.file_lengths[file]
        self.usable = usable_xors(plan, user, intact)
        self._held = index.held_table(file)
        self._found = np.empty((0, 4), np.int64)
        found_bits = 0
        if plan.xors.are_plain(plan.layout):
            one_round = ints([0, len(plan.xors)]), ints([file]), ints([0])
            self._found, found_bits = lone_unknowns(plan.xors, self.usable, one_round, index)
        self.pieces = len(self._held) + len(self._found)
        self.solver: Solver | None = None
        self.missing: list[Piece] = []
        if found_bits + index.held_bits(file) < self.length:
            self._solve_for_the_rest()

    def _solve_for_the_rest(self) -> None:
        self._gaps = self._not_found()
        heard = self.usable[: self._plan.sent].nonzero()[0]
        self.solver = Solver(self._plan, heard, self._index, self._gaps)
        self.missing = self.solver.unsolved

    def derivations(self) -> Iterator[Derivation]:
        """How it gets each piece that is decoded."""
        plan = self._plan
        layout = self._plan.layout
        rows = layout.rows(self.file)
        for at, length, xor, skip in self._found.tolist():
            row = rows.start + int(layout.offsets[rows].searchsorted(at, "right")) - 1
            piece = layout.piece(self.file, row)[at - int(layout.offsets[row]) :][:length]
            others = (p[skip : skip + length] for p in plan.xors.pieces(layout, xor))
            held = [(1, p) for p in others if p and self._index.offset[p.row] != NOT_HELD]
            heard = [
                Heard(1, plan.message_at(start), start + skip, max(0, min(length, bits - skip)))
                for start, bits in plan.runs_of(xor)
            ]
            yield Derivation(piece, heard, [], held)
        if self.solver:
            yield from self.solver.derivations()

    def steps(self, payload: Source, cache: Source) -> Iterator[Step]:
        """The steps that make the split form of the wanted file."""
        yield cache, self._held
        for from_payload, from_cache in self._cancelling():
            yield payload, from_payload
            yield cache, from_cache
        if self.solver:
            from_payload, from_cache = self._solved(self.solver)
            if len(from_payload):
                yield step_in(self.solver.solution.field, payload, from_payload)
            yield step_in(self.solver.solution.field, cache, from_cache)

    def tables(self) -> Iterator[tuple[Ints, Ints]]:
        """The tables of those steps in pairs: runs of the payload, and runs of the cache."""
        yield self._held[:0], self._held
        yield from self._cancelling()
        if self.solver:
            yield self._solved(self.solver)

    def _cancelling(self) -> Iterator[tuple[Ints, Ints]]:
        plan = self._plan
        for low in range(0, len(self._found), PIECES_PER_STEP):
            yield cancelling_tables(
                self._found[low : low + PIECES_PER_STEP],
                plan.xors.first,
                plan.xors.columns,
                (plan.offsets, plan.first_source, plan.sources),
                self._index.file_start,
                self._index.offset,
            )

    def _solved(self, solver: Solver) -> tuple[Ints, Ints]:
        return solver.tables(self._plan.layout.offsets[self._gaps.row] + self._gaps.start)

    def payload_runs(self) -> tuple[Ints, Ints]:
        """The start and the length of each run of the payload that this decoder reads."""
        runs = np.concatenate([from_payload[:, 1:3] for from_payload, _ in self.tables()])
        return runs[:, 0], runs[:, 1]

    def _not_found(self) -> Xors:
        """The pieces of the file that are neither held nor found."""
        layout = self._plan.layout
        rows = self._plan.layout.rows(self.file)
        starts = np.concatenate((self._held[:, 0], self._found[:, 0]))
        ends = starts + np.concatenate((self._held[:, 2], self._found[:, 1]))
        lows = np.sort(np.append(ends, 0))
        highs = np.sort(np.append(starts, self.length))
        edges = np.append(layout.offsets[rows], self.length)
        _, row, low, length = cut_at(edges, lows, (highs - lows).clip(0))
        file = np.full(len(row), self.file)
        return Xors(np.arange(len(row) + 1), file, rows.start + row, low - edges[row], length)


def usable_xors(plan: Plan, user: int, intact: Intact | None) -> Flags:
    usable = np.ones(len(plan.xors), np.bool_)
    if plan.addressees is not None or plan.hearers is not None:
        usable[: plan.sent] = plan.is_for(user).repeat(np.diff(plan.first_xor))
        usable[plan.sent :] = False
    if intact is not None:
        usable[: plan.sent] &= intact(plan.offsets[:-1], np.diff(plan.offsets))
        lost_sources = group_starts(~intact(*plan.sources.T))
        usable[plan.sent :] &= np.diff(lost_sources[plan.first_source]) == 0
    return usable


def lone_unknowns(
    xors: Xors,
    usable: Flags,
    rounds: tuple[Ints, Ints, Ints],
    index: CacheIndex,
    expected: int = -1,
) -> tuple[Ints, int]:
    """The parts of a user's files that are an XOR's only unknown, each once, and their bits.

    `rounds` has each round's first XOR, the file wanted in it, and where that file is to start. A
    row of the result is (offset in what is decoded, length, XOR, offset in the XOR).
    Parts that have just the `expected` bits between them are trusted not to overlap.
    """
    found, apart, bits = _find(
        xors.first, xors.columns, usable, rounds, index.offset, index.layout.offsets
    )
    if apart or bits == expected:
        return found, bits
    found = _without_overlaps(found)
    return found, int(found[:, 1].sum())


def _without_overlaps(found: Ints) -> Ints:
    found = found[found[:, 0].argsort(kind="stable")]
    reach = np.maximum.accumulate(found[:, 0] + found[:, 1])
    known = np.maximum(reach[:-1] - found[1:, 0], 0)
    found[1:] += known[:, None] * _SKIPPING
    return ints(found[found[:, 1] > 0])


_SKIPPING = ints([1, -1, 0, 1])


@Kernel
def _find(
    first: Ints,
    pieces: tuple[Ints, Ints, Ints, Ints],
    usable: Flags,
    rounds: tuple[Ints, Ints, Ints],
    in_cache: Ints,
    in_file: Ints,
) -> tuple[Ints, bool, int]:
    """The rows of `lone_unknowns`, whether they are in order and apart, and their bits."""
    file, row, start, length = pieces
    found = np.empty((len(usable), 4), np.int64)
    count = reach = bits = 0
    apart = True
    first_xor, wanted, decoded_at = rounds
    for number in range(len(wanted)):
        wanted_file = wanted[number]
        for xor in range(first_xor[number], first_xor[number + 1]):
            unknown = -1
            for p in range(first[xor], first[xor + 1]):
                if in_cache[row[p]] == NOT_HELD:
                    unknown = p if unknown == -1 and file[p] == wanted_file else -2
                    if unknown == -2:
                        break
            if unknown >= 0 and usable[xor]:
                at = found[count, 0] = decoded_at[number] + in_file[row[unknown]] + start[unknown]
                found[count, 1] = length[unknown]
                found[count, 2] = xor
                found[count, 3] = 0
                apart &= reach <= at
                count = count + 1
                reach = at + length[unknown]
                bits = bits + length[unknown]
    return found[:count], apart, bits


@Kernel
def cancelling_tables(
    found: Ints,
    first: Ints,
    pieces: tuple[Ints, Ints, Ints, Ints],
    payload: tuple[Ints, Ints, Ints],
    file_start: Ints,
    in_cache: Ints,
) -> tuple[Ints, Ints]:
    """For each found part: its XOR, as sent or rebuilt from others, and the pieces to cancel."""
    file, row, start, length = pieces
    in_payload, first_source, sources = payload
    sent = len(in_payload) - 1
    heard = held = 0
    for xor in found[:, 2]:
        heard += 1 if xor < sent else first_source[xor - sent + 1] - first_source[xor - sent]
        held += first[xor + 1] - first[xor]
    from_payload = np.empty((heard, 3), np.int64)
    from_cache = np.empty((held, 3), np.int64)

    heard = held = 0
    for i in range(len(found)):
        to = found[i, 0]
        wanted = found[i, 1]
        xor = found[i, 2]
        skip = found[i, 3]
        if xor < sent:
            from_payload[heard, 0] = to
            from_payload[heard, 1] = in_payload[xor] + skip
            from_payload[heard, 2] = wanted
            heard += 1
        else:
            for s in range(first_source[xor - sent], first_source[xor - sent + 1]):
                if skip < sources[s, 1]:
                    from_payload[heard, 0] = to
                    from_payload[heard, 1] = sources[s, 0] + skip
                    from_payload[heard, 2] = min(wanted, sources[s, 1] - skip)
                    heard += 1
        for p in range(first[xor], first[xor + 1]):
            offset = in_cache[row[p]]  # A row is written in any case, which spares a branch.
            from_cache[held, 0] = to
            from_cache[held, 2] = min(wanted, length[p] - skip)
            from_cache[held, 1] = file_start[file[p]] + offset + start[p] + skip
            held += (offset != NOT_HELD) & (skip < length[p])
    return from_payload[:heard], from_cache[:held]
