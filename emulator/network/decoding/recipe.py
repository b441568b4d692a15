"""Works out how one user gets its file from any plan. It reads no content.

A recipe says which runs of the payload and of the cache to XOR into the file's split form. Most
pieces come from an XOR whose other pieces the user holds. Any that are left go to elimination.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from emulator.layout.piece import Piece
from emulator.network.cache import NOT_HELD, CacheIndex
from emulator.network.decoding.elimination import Elimination, Equation
from emulator.plans.plan import Plan, Xors
from emulator.support.arrays import Flags, Ints, group_starts, ints
from emulator.support.jit import Kernel

Intact = Callable[[Ints, Ints], Flags]

PIECES_PER_STEP = 2048  # Keeps each table in the CPU's cache.


class Recipe:
    """`intact` says which runs of the payload arrived. `missing` lists what cannot be decoded."""

    def __init__(
        self, plan: Plan, user: int, index: CacheIndex, intact: Intact | None = None
    ) -> None:
        file = plan.demand[user]
        assert file is not None
        self._plan, self._index, self.file = plan, index, file
        self.length = plan.layout.file_lengths[file]
        self._own = index.own_table(file)

        usable, xors = _usable_xors(plan, user, intact), plan.xors
        one_round = ints([0, len(xors)]), ints([file]), ints([0])
        self._found, bits = lone_unknowns(xors, usable, one_round, index)
        self.pieces = len(self._own) + len(self._found)
        self._elimination: Elimination | None = None
        self.missing: list[Piece] = []
        if bits + index.held_bits(file) < self.length:
            self._elimination = Elimination(plan, index, usable, self._gaps())
            self.missing = self._elimination.unsolved

    def derivations(self) -> Iterator[tuple[Piece, list[Equation]]]:
        """Each piece that is decoded, with its XORs: the plan's, and after those the cache's."""
        layout, rows = self._plan.layout, self._plan.layout.rows(self.file)
        for at, length, xor, skip in self._found.tolist():
            row = rows.start + int(layout.offsets[rows].searchsorted(at, "right")) - 1
            yield (
                layout.piece(self.file, row)[at - int(layout.offsets[row]) :][:length],
                [(xor, skip)],
            )
        if self._elimination:
            yield from self._elimination.solved

    def tables(self) -> Iterator[tuple[Ints, Ints]]:
        """Pairs of tables: one of runs of the payload, and one of runs of the cache."""
        plan, index = self._plan, self._index
        yield self._own[:0], self._own
        for low in range(0, len(self._found), PIECES_PER_STEP):
            yield cancelling_tables(
                self._found[low : low + PIECES_PER_STEP],
                plan.xors.first,
                plan.xors.columns,
                (plan.offsets, plan.first_source, plan.sources),
                index.file_start,
                index.offset,
            )
        if self._elimination:
            yield self._elimination.tables()

    def payload_runs(self) -> tuple[Ints, Ints]:
        """The start and the length of each run of the payload that this recipe reads."""
        runs = np.concatenate([from_payload[:, 1:] for from_payload, _ in self.tables()])
        return runs[:, 0], runs[:, 1]

    def _gaps(self) -> list[Piece]:
        """The pieces of the file that are neither held nor found."""
        layout, rows = self._plan.layout, self._plan.layout.rows(self.file)
        starts = np.concatenate((self._own[:, 0], self._found[:, 0]))
        ends = starts + np.concatenate((self._own[:, 2], self._found[:, 1]))
        lows, highs = np.sort(np.append(ends, 0)), np.sort(np.append(starts, self.length))
        offsets, gaps = layout.offsets[rows], []
        for low, high in ints([lows, highs]).T[lows < highs].tolist():
            while low < high:
                row = rows.start + int(offsets.searchsorted(low, "right")) - 1
                start = low - int(layout.offsets[row])
                length = min(high - low, int(layout.lengths[row]) - start)
                gaps.append(replace(layout.piece(self.file, row), start=start, length=length))
                low += length
        return gaps


def _usable_xors(plan: Plan, user: int, intact: Intact | None) -> Flags:
    usable = np.ones(len(plan.xors), np.bool_)
    if plan.addressees is not None:
        usable[: plan.sent] = (plan.addressees == user).repeat(np.diff(plan.first_xor))
        usable[plan.sent :] = False
    if intact is not None:
        usable[: plan.sent] &= intact(plan.offsets[:-1], np.diff(plan.offsets))
        lost_sources = group_starts(~intact(*plan.sources.T))
        usable[plan.sent :] &= np.diff(lost_sources[plan.first_source]) == 0
    return usable


def lone_unknowns(
    xors: Xors, usable: Flags, rounds: tuple[Ints, Ints, Ints], index: CacheIndex
) -> tuple[Ints, int]:
    """The parts of a user's files that are an XOR's only unknown, each once, and their bits.

    `rounds` has each round's first XOR, the file wanted in it, and where that file is to start. A
    row of the result is (offset in what is decoded, length, XOR, offset in the XOR).
    """
    found, apart, bits = _find(
        xors.first, xors.columns, usable, rounds, index.offset, index.layout.offsets
    )
    if apart:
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
        own = wanted[number]
        for xor in range(first_xor[number], first_xor[number + 1]):
            unknown = -1
            for p in range(first[xor], first[xor + 1]):
                if in_cache[row[p]] == NOT_HELD:
                    unknown = p if unknown == -1 and file[p] == own else -2
                    if unknown == -2:
                        break
            if unknown >= 0 and usable[xor]:
                at = found[count, 0] = decoded_at[number] + in_file[row[unknown]] + start[unknown]
                found[count, 1], found[count, 2], found[count, 3] = length[unknown], xor, 0
                apart &= reach <= at
                count, reach, bits = count + 1, at + length[unknown], bits + length[unknown]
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
    from_payload, from_cache = np.empty((heard, 3), np.int64), np.empty((held, 3), np.int64)

    heard = held = 0
    for i in range(len(found)):
        to, wanted, xor, skip = found[i, 0], found[i, 1], found[i, 2], found[i, 3]
        if xor < sent:
            from_payload[heard, 0], from_payload[heard, 1] = to, in_payload[xor] + skip
            from_payload[heard, 2] = wanted
            heard += 1
        else:
            for s in range(first_source[xor - sent], first_source[xor - sent + 1]):
                if skip < sources[s, 1]:
                    from_payload[heard, 0], from_payload[heard, 1] = to, sources[s, 0] + skip
                    from_payload[heard, 2] = min(wanted, sources[s, 1] - skip)
                    heard += 1
        for p in range(first[xor], first[xor + 1]):
            offset = in_cache[row[p]]  # A row is written in any case, which spares a branch.
            from_cache[held, 0], from_cache[held, 2] = to, min(wanted, length[p] - skip)
            from_cache[held, 1] = file_start[file[p]] + offset + start[p] + skip
            held += (offset != NOT_HELD) & (skip < length[p])
    return from_payload[:heard], from_cache[:held]
