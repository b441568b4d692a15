"""The linear program that evens out the pieces of each XOR at the least cost.

A bit that the users T hold may be *reassigned*: treated as held by a subset of T. Bits of a file
flow from T to T∖{j} for free, which leaves y(T) there. The XOR for a set S with a leader is z(S)
long, with z(S) ≥ y(S∖k) for each member k, and the program minimizes Σ z(S). A leader's S = {k}
stands for the file's uncoded bits. Sets are bit masks here.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emulator.support.arrays import Floats, Ints, group_starts, ints
from emulator.support.linear import Program

FLOW_COST = 1e-5  # It keeps the pieces few.


@dataclass(frozen=True)
class Lattice:
    """The sets that one file's bits can reach, in rising order, and the flows between them."""

    sets: Ints
    above: Ints
    below: Ints
    """Each flow's two ends, as places in `sets`."""

    @classmethod
    def under(cls, tops: Ints, users: int, most_flows: int) -> "Lattice | None":
        """All the subsets of `tops`, unless they have too many flows."""
        sets = np.union1d(tops, [0])
        for user in range(users):
            if np.bitwise_count(sets).sum(dtype=np.int64) > most_flows:
                return None
            sets = np.union1d(sets, sets & ~(1 << user))
        above, dropped = (sets[:, None] >> np.arange(users) & 1).nonzero()
        if len(above) > most_flows:
            return None
        return cls(sets, above, sets.searchsorted(sets[above] ^ 1 << dropped))


class BalancingProgram:
    """The program for some files. Its columns are z for each of `messages`, and then the flows.

    Row i says that z + outflow − inflow is at least the length of subfile `subfile[i]`, which
    counts through the sets of all the lattices.
    """

    def __init__(self, lattices: Sequence[Lattice], requesters: Sequence[Sequence[int]]) -> None:
        leaders = sum(1 << users[0] for users in requesters)
        first_set = group_starts(ints([len(lattice.sets) for lattice in lattices]))
        self.first_flow = group_starts(ints([len(lattice.above) for lattice in lattices]))
        subfiles = []
        messages = []
        entries = []
        rows = 0
        for file, (lattice, users) in enumerate(zip(lattices, requesters, strict=True)):
            for user in users:
                message = lattice.sets | 1 << user
                served = ((message != lattice.sets) & (message & leaders != 0)).nonzero()[0]
                row = np.full(len(message), -1)
                row[served] = np.arange(rows, rows := rows + len(served))
                subfiles.append(first_set[file] + served)
                messages.append(message[served])
                for end, sign in ((lattice.above, 1), (lattice.below, -1)):
                    flow = (row[end] >= 0).nonzero()[0]
                    column = self.first_flow[file] + flow
                    entries.append(ints([row[end[flow]], column, np.full(len(flow), sign)]))
        self.subfile = np.concatenate(subfiles)
        self.messages, self.message_of = np.unique(np.concatenate(messages), return_inverse=True)
        self._flow_entries = np.concatenate(entries, axis=1)

    def program(self, lengths: Floats, fixed: Floats | None = None) -> Program:
        """For subfiles of these lengths. With `fixed` XORs, it minimizes the uncoded bits."""
        row, flow, sign = self._flow_entries
        least = lengths[self.subfile]
        free = np.arange(len(self.subfile))
        if fixed is not None:
            coded = np.bitwise_count(self.messages[self.message_of]) > 1
            least = least - coded * fixed[self.message_of]
            free = free[~coded]
        return Program(
            np.append(np.ones(len(self.messages)), np.full(self.first_flow[-1], FLOW_COST)),
            np.append(free, row),
            np.append(self.message_of[free], len(self.messages) + flow),
            np.append(np.ones(len(free)), sign),
            least,
        )
