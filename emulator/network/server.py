"""The server: it holds the files, split into subfiles, and carries out any plan."""

from collections.abc import Iterator, Sequence

import numpy as np

from emulator.bits import windows
from emulator.bits.strings import Source, Step, assemble, file_starts
from emulator.network.broadcast import Broadcast
from emulator.network.library import Library
from emulator.placement.layout import Layout
from emulator.plans.demand import checked
from emulator.plans.plan import Plan
from emulator.schemes.base import Scheme
from emulator.schemes.catalog import resolve
from emulator.schemes.custom import Author
from emulator.support.arrays import Ints, ints
from emulator.support.errors import InputError
from emulator.support.jit import Kernel

XORS_PER_STEP = 2048  # Keeps each table in the CPU's cache.


class Server:
    """`split_files` holds the split form of each file, at the places that `file_starts` gives."""

    def __init__(self, layout: Layout, split_files: Source) -> None:
        self.layout = layout
        self.split_files = split_files
        self._starts = file_starts(layout.file_lengths)

    @classmethod
    def holding(cls, library: Library, layout: Layout) -> "Server":
        if layout.placement.packet_size is None:
            return cls(layout, library.bits)
        steps = (
            (library.bits, layout.packet_table(file) + ints([start, start, 0]))
            for file, start in enumerate(library.starts[:-1])
        )
        return cls(layout, assemble(library.bits.length, steps))

    def plan(self, demand: Sequence[int], scheme: str | Author | Scheme = "coded") -> Plan:
        """What a scheme would send for a demand: a file number for each user."""
        chosen = resolve(scheme)
        chosen.check(self.layout.placement)
        return chosen.plan(self.layout, checked(demand, self.layout.users, self.layout.files))

    def encode(self, plan: Plan) -> Broadcast:
        """XORs the plan's pieces into its messages."""
        make = windows.assemble_in_threads if windows.pay_off(plan.bits, plan.terms) else assemble
        return Broadcast(plan, make(plan.bits, self.encoding_steps(plan)))

    def encoding_steps(self, plan: Plan) -> Iterator[Step]:
        if plan.layout is not self.layout:
            raise InputError("this plan is for another network; make one with this server's plan()")
        xors, layout = plan.xors, self.layout
        tabulate = _tabulate.sized(3 * plan.terms)
        for low in range(0, plan.sent, XORS_PER_STEP):
            first = xors.first[low : min(low + XORS_PER_STEP, plan.sent) + 1]
            table = tabulate(first, plan.offsets[low:], xors.columns, self._starts, layout.offsets)
            yield self.split_files, table


@Kernel
def _tabulate(
    first: Ints,
    in_payload: Ints,
    pieces: tuple[Ints, Ints, Ints, Ints],
    file_start: Ints,
    in_file: Ints,
) -> Ints:
    """A table row for each piece of some XORs."""
    file, row, start, length = pieces
    table = np.empty((first[-1] - first[0], 3), np.int64)
    for xor in range(len(first) - 1):
        for p in range(first[xor], first[xor + 1]):
            line = p - first[0]
            table[line, 0], table[line, 2] = in_payload[xor], length[p]
            table[line, 1] = file_start[file[p]] + in_file[row[p]] + start[p]
    return table
