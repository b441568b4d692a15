"""How one file is cut into subfiles."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from emulator.layout import subsets
from emulator.support.arrays import Ints, ints, runs


@dataclass(frozen=True)
class Split:
    """One file's subfiles, as `Placement.split` gives them. Make one with `of`.

    They are in the standard order. None is empty, and no set of holders repeats.

    >>> Split.of(2, {(0,): 4, (1,): 4}).lengths.tolist()
    [4, 4]
    """

    holders: Ints
    lengths: Ints
    unit: int = 0
    """The bits in a packet, if the file is cut into packets."""
    packets: Ints | None = None
    """The packets in the order that they fill the subfiles, if that is not their own order.

    A short last packet stays last.
    """
    of_caches: "Split | None" = None
    """The same file by the caches that hold it, where the caches are not the users' own."""
    offsets: Ints | None = None
    """Where the subfiles lie in the file, if not end to end."""

    def times(self, bits: int) -> "Split":
        """The split of a file that has so many bits for each of this one's."""
        if bits == 1:
            return self
        return replace(self, lengths=self.lengths * bits, unit=self.unit * bits)

    @classmethod
    def of(cls, users: int, lengths: Mapping[Collection[int], int]) -> "Split":
        """The split in which each listed set of users holds so many bits.

        >>> Split.of(3, {(): 5, (0, 2): 10, (1,): 20}).lengths.tolist()
        [20, 10, 5]
        """
        holders = ints([subsets.of(members, users) for members in lengths])
        order = subsets.order(holders)
        return cls.merged(holders[order], ints(list(lengths.values()))[order])

    @classmethod
    def merged(cls, holders: Ints, lengths: Ints) -> "Split":
        """The split of runs of bits whose holders are in the standard order, and may repeat."""
        first = runs(holders)[:-1]
        lengths = np.add.reduceat(lengths, first)
        return cls(holders[first][lengths > 0], lengths[lengths > 0])

    @classmethod
    def unheld(cls, users: int, length: int, unit: int = 0) -> "Split":
        """The split of a file of which no cache holds an uncoded bit."""
        lengths = ints([length] if length else [])
        return cls(subsets.empty(len(lengths), users), lengths, unit)

    @classmethod
    def of_packets(cls, holders: Ints, unit: int, length: int) -> "Split":
        """The split of a file whose packets of `unit` bits have these holders."""
        packets = subsets.order(holders)
        holders = holders[packets]
        first = runs(holders)[:-1]
        lengths = np.minimum(unit, length - packets * unit)
        return cls(holders[first], np.add.reduceat(lengths, first), unit, packets)
