"""Works out how one user gets its file from any plan. It reads no content.

A recipe says which runs of the payload and of the cache to XOR into the file's split form. Most
pieces come from an XOR whose other pieces the user holds. Any that are left go to elimination.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from emulator.network.cache import NOT_HELD, CacheIndex
from emulator.network.decoding.elimination import Elimination
from emulator.placement.layout import Piece
from emulator.plans.plan import Plan
from emulator.support.arrays import Flags, Ints, firsts, ints
from emulator.support.jit import Kernel

PIECES_PER_STEP = 2048  # Keeps each table in the CPU's cache.


class Recipe:
    """`arrived` marks the sent XORs that may be used. `missing` lists what cannot be decoded."""

    def __init__(self, plan: Plan, index: CacheIndex, arrived: Flags | None = None) -> None:
        self._plan, self._index = plan, index
        self.file = plan.demand[index.user]
        self.length = plan.layout.file_lengths[self.file]
        self._own = index.own_table(self.file)

        usable = _usable_xors(plan, index.user, arrived)
        find = _find.sized(2 * len(plan.xors.row))
        self._found, gaps = find(
            plan.xors.first,
            plan.xors.columns,
            usable,
            self.file,
            index.offset,
            plan.layout.offsets,
            self.length - index.held_bits(self.file),
        )
        self.pieces = len(self._own) + len(self._found)
        self._elimination: Elimination | None = None
        self.missing: list[Piece] = []
        if gaps:
            self._elimination = Elimination(plan, index, usable, self._gaps())
            self.missing = self._elimination.unsolved

    def tables(self) -> Iterator[tuple[Ints, Ints]]:
        """Pairs of tables: one of runs of the payload, and one of runs of the cache."""
        plan, index = self._plan, self._index
        yield self._own[:0], self._own
        cancel = _cancel.sized(
            5 * len(self._found) * int(len(plan.xors.row) / (len(plan.xors) or 1))
        )
        for low in range(0, len(self._found), PIECES_PER_STEP):
            yield cancel(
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


def _usable_xors(plan: Plan, user: int, arrived: Flags | None) -> Flags:
    usable = np.ones(len(plan.xors), np.bool_)
    if plan.addressees is None and arrived is None:
        return usable
    if plan.addressees is not None:
        usable[: plan.sent] = (plan.addressees == user).repeat(np.diff(plan.first_xor))
    if arrived is not None:
        usable[: plan.sent] &= arrived
    lost_sources = firsts(~usable[plan.sources])
    usable[plan.sent :] = np.diff(lost_sources[plan.first_source]) == 0
    return usable


@Kernel
def _find(
    first: Ints,
    pieces: tuple[Ints, Ints, Ints, Ints],
    usable: Flags,
    wanted: int,
    in_cache: Ints,
    in_file: Ints,
    lacked_bits: int,
) -> tuple[Ints, bool]:
    """The parts of the wanted file that are an XOR's only unknown, and whether any are left.

    A row is (offset in the split form, length, XOR, offset in the XOR). The rows do not overlap.
    """
    file, row, start, length = pieces
    found = np.empty((len(usable), 4), np.int64)
    count, in_order = 0, True
    for xor in range(len(usable)):
        unknown = -1
        for p in range(first[xor], first[xor + 1]):
            if in_cache[row[p]] == NOT_HELD:
                unknown = p if unknown == -1 and file[p] == wanted else -2
                if unknown == -2:
                    break
        if unknown >= 0 and usable[xor]:
            found[count, 0] = in_file[row[unknown]] + start[unknown]
            found[count, 1], found[count, 2], found[count, 3] = length[unknown], xor, 0
            in_order &= count == 0 or found[count - 1, 0] <= found[count, 0]
            count += 1
    found = found[:count] if in_order else found[np.argsort(found[:count, 0], kind="mergesort")]

    count = reach = 0
    for i in range(len(found)):
        low, high = max(found[i, 0], reach), found[i, 0] + found[i, 1]
        if low < high:
            found[count, 2], found[count, 3] = found[i, 2], low - found[i, 0]
            found[count, 0], found[count, 1] = low, high - low
            count, reach, lacked_bits = count + 1, high, lacked_bits - (high - low)
    return found[:count], lacked_bits > 0


@Kernel
def _cancel(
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
        low, high = (
            (0, 1) if xor < sent else (first_source[xor - sent], first_source[xor - sent + 1])
        )
        for s in range(low, high):
            source = xor if xor < sent else sources[s]
            at = in_payload[source] + skip
            if at < in_payload[source + 1]:
                from_payload[heard, 0], from_payload[heard, 1] = to, at
                from_payload[heard, 2] = min(wanted, in_payload[source + 1] - at)
                heard += 1
        for p in range(first[xor], first[xor + 1]):
            offset = in_cache[row[p]]
            if offset != NOT_HELD and skip < length[p]:
                from_cache[held, 0], from_cache[held, 2] = to, min(wanted, length[p] - skip)
                from_cache[held, 1] = file_start[file[p]] + offset + start[p] + skip
                held += 1
    return from_payload[:heard], from_cache[:held]
