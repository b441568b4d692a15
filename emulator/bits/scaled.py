"""Adds multiples of runs of symbols, where a table has a fourth column of coefficients."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from emulator.bits.field import Field
from emulator.bits.strings import Bits, Source, Step, assemble, table_of
from emulator.support.arrays import Ints, group_starts, groups, ints, runs

_BYTES_AT_ONCE = 2**20
_LONG_RUN = 2**12  # In bytes. From here on, one run at a time is quicker.


@dataclass(frozen=True)
class Scaled:
    """A source whose runs are whole bytes, and are added in a field."""

    source: Source
    field: Field

    def xor_into(self, destination: Bits, table: Ints) -> None:
        source = self.source
        table = table[(table[:, 2] > 0) & (table[:, 3] > 0)]
        if not isinstance(source, Bits):
            starts = group_starts(table[:, 2])
            source = assemble(int(starts[-1]), [(source, table_of(starts[:-1], *table.T[1:3]))])
            table[:, 1] = starts[:-1]
        data = source.words.view(np.uint8)
        into = destination.words.view(np.uint8)
        field = self.field
        for bits, alike in groups(table[:, 2]):
            length = bits // 8
            if length >= _LONG_RUN:
                for to, at, _, factor in (table[alike] // [8, 8, 1, 1]).tolist():
                    run = data[at : at + length].tobytes().translate(field.times[factor].tobytes())
                    field.add_to(into[to : to + length], np.frombuffer(run, np.uint8))
                continue
            alike = alike[table[alike, 0].argsort(kind="stable")]
            for part in np.array_split(alike, len(alike) * length // _BYTES_AT_ONCE + 1):
                to, at, _, factor = table[part].T
                rows = field.times.take(
                    factor[:, None] << 8 | sliding_window_view(data, length)[at // 8]
                )
                first = runs(to)[:-1]
                for start, total in zip(
                    (to[first] // 8).tolist(), field.sums(rows, first), strict=True
                ):
                    field.add_to(into[start : start + length], total)


def step_in(field: Field, source: Source, table: Ints) -> Step:
    """The step that adds a table's runs, times their coefficients if it has those."""
    if table.shape[1] == 3:
        return source, table
    if field.size == 2:
        return source, ints(table[:, :3])
    return Scaled(source, field), table
