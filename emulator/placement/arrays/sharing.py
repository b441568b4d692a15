"""Memory sharing between placement delivery arrays, with any number of users dealt to them."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import comb, lcm

import numpy as np

from emulator.layout import subsets
from emulator.layout.delivery_array import DeliveryArray
from emulator.layout.split import Split
from emulator.placement.arrays.family import Array
from emulator.readers.arrays import STAR
from emulator.support.arrays import Floats, Ints, group_starts, ints, runs

MOST_CELLS_IN_A_FORMULA = 20_000_000


@dataclass(frozen=True)
class SharedArrays:
    """Each array has a share of every file, and cuts it into a packet for each of its rows.

    User k has column k modulo the array's columns. What the shares or the rounding leave of a file
    is cached nowhere.
    """

    users: int
    parts: tuple[tuple[Array, Fraction], ...]
    shared_columns: bool = False
    """Whether the arrays were chosen for these users, and not given with a column for each."""

    @property
    def uncached(self) -> Fraction:
        return 1 - sum((share for _, share in self.parts), Fraction(0))

    @property
    def rows(self) -> int:
        """The subpacketization."""
        return sum(array.rows for array, _ in self.parts) + bool(self.uncached)

    @property
    def even_length(self) -> int:
        return lcm(*((share / array.rows).denominator for array, share in self.parts))

    @cached_property
    def peak_rate(self) -> Fraction:
        """The rate of the scheme `pda` when every user wants another file."""
        rates = (share * array.messages(self.users) / array.rows for array, share in self.parts)
        return sum(rates, self.uncached * self.users)

    def packet_bits(self, length: int) -> list[int]:
        return [share * length // array.rows for array, share in self.parts]

    def subfiles(self, length: int) -> int:
        """The most that a file of this length has, with what rounding leaves."""
        cut = [
            (a.rows, bits)
            for (a, _), bits in zip(self.parts, self.packet_bits(length), strict=True)
            if bits
        ]
        return sum(rows for rows, _ in cut) + (sum(rows * bits for rows, bits in cut) < length)

    @cached_property
    def cells(self) -> list[Ints]:
        """Of each array, without the columns that no user has."""
        return [array.cells(min(array.columns, self.users)) for array, _ in self.parts]

    @cached_property
    def _in_order(self) -> tuple[Ints, Ints]:
        """The holders of all the rows in the standard order, and the place of each row before."""
        first = group_starts(ints([len(cells) for cells in self.cells]))
        holders = subsets.empty(first[-1] + 1, self.users)  # The last is the uncached rest.
        for cells, low, high in zip(self.cells, first, first[1:], strict=False):
            for user in range(self.users):
                subsets.add(holders[low:high], user, cells[:, user % cells.shape[1]] == STAR)
        order = subsets.order(holders)
        return holders[order], order

    def split(self, length: int) -> Split:
        packets = self.packet_bits(length)
        if not any(packets):
            return Split.unheld(self.users, length)
        holders, order = self._in_order
        lengths = ints(packets).repeat([len(cells) for cells in self.cells])
        return Split.merged(holders, np.append(lengths, length - lengths.sum())[order])

    def over(self, lengths: Ints) -> list[DeliveryArray]:
        """The arrays as they lie over files of these lengths."""
        distinct, which = np.unique(lengths, return_inverse=True)
        packets = ints([self.packet_bits(length) for length in distinct.tolist()])[which].T
        if not packets.any():
            return []
        order = self._in_order[1][:-1]
        rows = [len(cells) for cells in self.cells]
        owner = np.arange(len(rows)).repeat(rows)[order, None] == np.arange(len(rows))
        before = np.split((owner.cumsum(axis=0) - owner)[order.argsort()], np.cumsum(rows)[:-1])
        each = zip(self.cells, packets, before, strict=True)
        return [DeliveryArray(*fields, shared_columns=self.shared_columns) for fields in each]

    def coded_bits(self, lengths: Sequence[int]) -> Fraction | None:
        """What the XORs of `pda` take, when user k wants `lengths[k]` bits that are cut ideally.

        Each column serves its longest request first, and an XOR is as long as its longest piece.
        """
        if len(set(lengths)) == 1:
            return (self.peak_rate - self.uncached * self.users) * lengths[0]
        if (
            sum(a.rows * min(a.columns, self.users) for a, _ in self.parts)
            > MOST_CELLS_IN_A_FORMULA
        ):
            return None
        total = Fraction(0)
        for (array, share), cells in zip(self.parts, self.cells, strict=True):
            rows, columns = (cells != STAR).nonzero()
            order = cells[rows, columns].argsort()
            first = runs(cells[rows, columns][order])[:-1]
            waiting = np.pad(lengths, (0, -self.users % cells.shape[1]))
            turns = np.sort(waiting.reshape(-1, cells.shape[1]), axis=0)
            for turn, times in zip(*np.unique(turns, axis=0, return_counts=True), strict=True):
                longest = np.maximum.reduceat(turn[columns[order]], first).sum(dtype=object)
                total += share * int(times) * longest / array.rows
        return total

    def mean_coded_bits(self, chances: Floats, lengths: Ints) -> float:
        """An estimate for users who ask for files of these lengths with these chances.

        An integer is sent as often as the busiest of its columns has requests, and is as long as
        the longest of their files. It takes all requests to differ, and so errs on the high side.
        """
        asks = min(1.0, chances.sum())
        total = 0.0
        order = lengths.argsort()
        for array, share in self.parts:
            if asks and (messages := array.messages(self.users)):
                turns = -(-self.users // array.columns)
                gain = self.users * (array.rows - array.stars) / messages
                requests = [
                    comb(turns, n) * asks**n * (1 - asks) ** (turns - n) for n in range(turns)
                ]
                busiest = (1 - np.cumsum(requests) ** gain).sum()
                shorter = (chances[order].cumsum() / chances.sum()) ** max(1, gain * asks)
                longest = np.diff(shorter, prepend=0) @ lengths[order]
                total += float(share) * messages / array.rows * busiest / turns * longest
        return total
