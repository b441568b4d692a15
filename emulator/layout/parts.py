"""The named parts of a layout, beside its table of subfiles. The defaults are the paper's model."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from emulator.bits.field import GF2, Field
from emulator.layout.links import Links
from emulator.readers.codes.listing import Naming
from emulator.support.arrays import Ints, group_starts, ints


@dataclass(frozen=True)
class Medium:
    """How messages reach the users."""

    links: Links | None = None
    """Who hears whom, if not every user hears every sender."""
    antennas: int = 1
    """The server's, L."""

    @property
    def is_one_link(self) -> bool:
        """Whether all users hear one stream, as the lower bounds assume."""
        return self.links is None and self.antennas == 1


@dataclass(frozen=True)
class AuthorNames:
    """What an author calls the files, the packets and the first user."""

    labels: Sequence[Hashable] = ()
    """Of the numbered packets, if they do not go by their numbers."""
    naming: Naming | None = None
    """That of a code file."""

    @property
    def first_user(self) -> int:
        """The number by which output calls the first user."""
        if self.naming:
            return self.naming.first_user
        return 1


@dataclass(frozen=True)
class Cutting:
    """What the placement knows of how it cut the files."""

    even_length: int = 1
    """The shortest file that it cuts with no rounding."""
    symmetric: bool = False
    """Whether, in each file, all sets of so many caches hold equal subfiles."""
    random: bool = False
    """Whether the caches drew their packets by chance."""
    changing: bool = False
    """Whether the caches change after each delivery, so that another layout follows this one."""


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


@dataclass(frozen=True)
class Coding:
    """What the caches hold beyond plain subfiles, and the field that sums are in."""

    field: Field = GF2
    """The field of the coefficients in caches and messages."""
    entries: Sequence[CodedEntries] = ()
    """The sums that each cache holds, if any cache holds one."""
    packets: int = 0
    """How many packets of a file go by number, as in A1 and A2."""
    keys: int = 0
    """How many random packets belong to no file. They are kept as one more file, after the last."""
