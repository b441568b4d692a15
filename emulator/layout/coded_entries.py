"""What a cache holds beyond plain subfiles: sums of numbered packets."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from emulator.support.arrays import Ints, group_starts, ints


class CodedEntries(NamedTuple):
    """Entry i is the sum of the terms `first[i]:first[i + 1]`. Keys are the packets of file N."""

    first: Ints
    file: Ints
    packet: Ints
    coefficient: Ints

    @classmethod
    def of(cls, entries: Sequence[Ints]) -> "CodedEntries":
        """From a table for each entry, whose rows are its files, packets and coefficients."""
        file, packet, coefficient = np.hstack([np.empty((3, 0), np.int64), *entries])
        return cls(
            group_starts(ints([entry.shape[1] for entry in entries])), file, packet, coefficient
        )
