"""What a family of placement delivery arrays says about its members.

To add a paper's family, write a subclass in a file beside this one, and list it in `search.py`.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import astuple, dataclass
from fractions import Fraction
from typing import ClassVar, Self

from emulator.support.arrays import Ints


class Array(ABC):
    """An array with a row for each packet. Only `cells` builds it, and the rest are formulas."""

    @property
    @abstractmethod
    def rows(self) -> int:
        """The subpacketization."""

    @property
    @abstractmethod
    def columns(self) -> int:
        """The most users that it serves in one turn."""

    @property
    @abstractmethod
    def stars(self) -> int:
        """The stars in each column."""

    @abstractmethod
    def integers_in(self, columns: int) -> int:
        """How many different integers its first columns have."""

    @abstractmethod
    def cells(self, columns: int) -> Ints:
        """Its first columns, with `STAR` for a star."""

    def messages(self, users: int) -> int:
        """The XORs that serve this many users, who are dealt to the columns and take turns."""
        turns, rest = divmod(users, self.columns)
        return turns * self.integers_in(self.columns) + self.integers_in(rest)

    @property
    def cache_fraction(self) -> Fraction:
        return Fraction(self.stars, self.rows)


@dataclass(frozen=True)
class FamilyMember(Array):
    """An array that a few integers describe. They are the fields of its dataclass."""

    family: ClassVar[str]

    @classmethod
    @abstractmethod
    def members(cls, users: int, most_rows: int) -> Iterator[Self]:
        """Those that are worth trying for this many users."""

    @abstractmethod
    def is_valid(self, users: int) -> bool:
        """Whether stored parameters make an array whose formulas are quick to work out."""

    def __str__(self) -> str:
        return f"{self.family} ({','.join(map(str, astuple(self)))})"
