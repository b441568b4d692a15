"""What a code file says, as plain data."""

import dataclasses
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from string import ascii_uppercase
from typing import NamedTuple

from emulator.bits.field import Field

KEY = -1  # In place of a file's number.
Combination = dict[tuple[int, int], int]
"""The coefficient of each (file, packet)."""
Asked = tuple[int | None, ...]
"""A demand, with None for an idle user."""


class Name(NamedTuple):
    """A letter with its subscript and superscript, either of which may be None."""

    letter: str
    low: str | None = None
    high: str | None = None
    is_terse: bool = False
    """Whether plain text needs no underscore for it, as in A1 and A{1,2}."""

    def __str__(self) -> str:
        if self.is_terse and self.low is not None and self.high is None:
            is_short = self.low.isdecimal() or self.low == "∅"
            return self.letter + (self.low if is_short else f"{{{self.low}}}")
        scripts = (("_", self.low), ("^", self.high))
        return self.letter + "".join(
            mark + (text if len(text) == 1 else f"{{{text}}}") for mark, text in scripts if text
        )


class Stretch(NamedTuple):
    """Text on one line that was not read as part of the code."""

    line: int
    text: str


@dataclass(frozen=True)
class Naming:
    """The author's names for the files, their packets and the keys, and the first user's number."""

    files: Sequence[Name]
    asked: Sequence[str]
    """Each file as a demand names it: A, or the 1 of W_1."""
    packets: Sequence[Sequence[Name]]
    keys: Sequence[Name] = ()
    first_user: int = 1

    @classmethod
    def usual(cls, files: int, packets: int) -> "Naming":
        """A1, A2, B1 and so on."""
        letters = list(ascii_uppercase[:files])
        names = [[Name(n, str(p + 1), None, True) for p in range(packets)] for n in letters]
        return cls(list(map(Name, letters)), letters, names, [])

    def of(self, file: int, packet: int) -> Name:
        if file == KEY:
            return self.keys[packet]
        return self.packets[file][packet]

    def demand(self, demand: Iterable[int | None]) -> str:
        return ",".join("-" if file is None else self.asked[file] for file in demand)


class Symmetry(NamedTuple):
    """A renaming that carries a code into itself. Each part gives the new number for an old one."""

    users: tuple[int, ...]
    files: tuple[int, ...]
    packets: tuple[tuple[int, ...], ...]
    """For each file, the number that each of its packets has in the new file."""

    def of_demand(self, demand: Asked) -> Asked:
        asked = sorted(zip(self.users, demand, strict=True))
        return tuple(None if file is None else self.files[file] for _, file in asked)

    def of_sums(self, sums: Iterable[Combination]) -> list[Combination]:
        return [{self.of_packet(*place): c for place, c in terms.items()} for terms in sums]

    def of_packet(self, file: int, packet: int) -> tuple[int, int]:
        return self.files[file], self.packets[file][packet]


@dataclass(frozen=True)
class Listing:
    """Caches and deliveries as they are written, so an entry may be zero or a repeat."""

    field: Field
    naming: Naming
    caches: list[list[Combination]]
    deliveries: dict[Asked, list[Combination]]
    labels: list[str] = dataclasses.field(default_factory=list, compare=False)
    """Of the first file's packets."""
    message_names: dict[Asked, list[str]] = dataclasses.field(default_factory=dict, compare=False)
    notes: list[str] = dataclasses.field(default_factory=list, compare=False)
    """How the text was read."""
    text: str = dataclasses.field(default="", compare=False, repr=False)
    """What it was read from, if anything."""
    symmetries: list[Symmetry] = dataclasses.field(default_factory=list, compare=False, repr=False)
    """Those that its author or its search states. Nothing here has checked them."""
    skipped: list[Stretch] = dataclasses.field(default_factory=list, compare=False, repr=False)

    @property
    def files(self) -> int:
        return len(self.naming.files)

    @property
    def packets(self) -> int:
        return len(self.naming.packets[0])
