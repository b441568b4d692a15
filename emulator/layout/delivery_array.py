"""A placement delivery array, as the schemes need it."""

from dataclasses import dataclass

from emulator.support.arrays import Ints


@dataclass(frozen=True, eq=False)
class DeliveryArray:
    """A star in `cells` marks a packet that a column's users cache. Equal integers make an XOR."""

    cells: Ints
    packet_of_row: Ints
    """Which of a file's packets each row stands for."""
