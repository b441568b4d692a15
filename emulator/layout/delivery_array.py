"""A placement delivery array as it lies over the files of a layout."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from emulator.readers.arrays import STAR
from emulator.support.arrays import Ints


@dataclass(frozen=True)
class DeliveryArray:
    """Each row is a packet of every file, and user k has column k modulo their number."""

    cells: Ints
    """A `STAR` where the column's users hold the row, and otherwise the number of an XOR."""
    packet_bits: Ints
    """For each file. It is 0 for a file that this array has no part of."""
    packets_before: Ints
    """For each row, how many packets of each of the layout's arrays lie before it in a file."""
    shared_columns: bool = False
    """Whether it was chosen for the users, and they were dealt to its columns."""

    @cached_property
    def by_column(self) -> tuple[Ints, Ints, Ints]:
        """The cells that are not stars: where each column's start, their rows, and their XORs.

        The XORs keep their order, and are numbered without gaps.
        """
        columns, rows = (self.cells.T != STAR).nonzero()
        _, integers = np.unique(self.cells[rows, columns], return_inverse=True)
        return columns.searchsorted(np.arange(self.cells.shape[1] + 1)), rows, integers
