"""Turns XORs of pieces into bits, for a sender that holds them: the server, or a user."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from emulator.bits.scaled import step_in
from emulator.bits.strings import Source, Step, table_of
from emulator.layout.layout import Layout
from emulator.plans.xors import Xors
from emulator.support.arrays import Ints
from emulator.support.jit import Kernel

XORS_PER_STEP = 2048  # Keeps each table in the CPU's cache.


class SubfileStore(NamedTuple):
    """Row r of file n starts at `file_start[n] + offset[r]` in `source`."""

    source: Source
    file_start: Ints
    offset: Ints
    layout: Layout

    def encoding_steps(self, xors: Xors, places: Ints, count: int) -> Iterator[Step]:
        """The steps that put each of the first `count` XORs at its place."""
        for low in range(0, count, XORS_PER_STEP):
            first = xors.first[low : min(low + XORS_PER_STEP, count) + 1]
            table = _tabulate(first, places[low:], xors.columns, self.file_start, self.offset)
            if xors.are_plain(self.layout):
                yield self.source, table
            else:
                yield self._step_in_a_field(table, xors, slice(first[0], first[-1]))

    def _step_in_a_field(self, table: Ints, xors: Xors, pieces: slice) -> Step:
        """The table with the coefficients of its `pieces` as a fourth column."""
        factors = np.ones(len(table), np.int64)
        if xors.coefficient is not None:
            factors = xors.coefficient[pieces]
        return step_in(self.layout.field, self.source, np.column_stack([table, factors]))


def _tabulate_plainly(
    first: Ints,
    in_payload: Ints,
    pieces: tuple[Ints, Ints, Ints, Ints],
    file_start: Ints,
    in_file: Ints,
) -> Ints:
    """A table row for each piece of some XORs."""
    file, row, start, length = (column[first[0] : first[-1]] for column in pieces)
    to = in_payload[: len(first) - 1].repeat(np.diff(first))
    return table_of(to, file_start[file] + in_file[row] + start, length)


@partial(Kernel, plain=_tabulate_plainly)
def _tabulate(
    first: Ints,
    in_payload: Ints,
    pieces: tuple[Ints, Ints, Ints, Ints],
    file_start: Ints,
    in_file: Ints,
) -> Ints:
    file, row, start, length = pieces
    table = np.empty((first[-1] - first[0], 3), np.int64)
    for xor in range(len(first) - 1):
        for p in range(first[xor], first[xor + 1]):
            line = p - first[0]
            table[line, 0] = in_payload[xor]
            table[line, 2] = length[p]
            table[line, 1] = file_start[file[p]] + in_file[row[p]] + start[p]
    return table
