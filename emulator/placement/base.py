"""What every placement provides."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, Self

from emulator.support.arrays import Ints
from emulator.support.fields import field, ratio
from emulator.support.options import Given, Option
from emulator.support.quantities import Number, share, whole
from emulator.theory import rates, shares


@dataclass(frozen=True)
class Split:
    """One file's subfiles: none empty, no subset twice, in the standard order."""

    holders: Ints
    lengths: Ints
    packets: Ints | None = None
    """The file's packets in the order that they fill the subfiles, if not their own.

    A short last packet stays last.
    """


class Placement(ABC):
    """A rule for which of `users` hold each bit, none over `cache_fraction` of any file."""

    name: ClassVar[str]
    options: ClassVar[tuple[Option[Any], ...]] = ()
    """Its own options, which the commands offer."""
    symmetric: ClassVar[bool] = False
    """Whether subsets of one size get equal shares, to the bit."""
    random: ClassVar[bool] = False
    """Whether files of one length are split in different ways."""
    formulas: ClassVar[tuple[str, ...]] = tuple(rates.SCHEMES)
    """The schemes that have a closed form under this placement."""

    packet_size: int | None = None

    def __init__(self, users: int, cache_fraction: Number) -> None:
        self.users = whole(users, "the number of users", 1, shares.MOST_USERS["prefix"])
        self.cache_fraction = share(cache_fraction, "the cache fraction")

    def __repr__(self) -> str:
        return f"{type(self).__name__}(users={self.users}, cache_fraction='{self.cache_fraction}')"

    @classmethod
    def from_options(cls, users: int, cache_fraction: Fraction, given: Given) -> "Placement":
        return cls(users, cache_fraction)

    @classmethod
    def implied(cls, given: Given) -> "Placement | None":
        """The placement, if its own options say all about it, even its users and their caches."""
        return None

    def to_json(self) -> dict[str, Any]:
        """What a stored network keeps of it. docs/formats.md specifies the keys."""
        return {
            "placement": self.name,
            "users": self.users,
            "cache_fraction": list(self.cache_fraction.as_integer_ratio()),
        }

    @classmethod
    def from_json(cls, fields: object) -> "Placement":
        return cls(field(fields, "users", int), ratio(field(fields, "cache_fraction", list)))

    def columns(self) -> dict[str, Any]:
        """The values of its own options, as the results show them."""
        return {}

    def identity(self) -> dict[str, Any]:
        """What tells it from another placement with the same columns."""
        return {}

    def working_bytes(self, lengths: Mapping[int, int]) -> int:
        """The memory that it needs beyond its subfiles, for so many files of each length."""
        return 0

    def cause(self, length: Fraction) -> str:
        """Why counts on files of this mean length may differ from the closed forms."""
        return (
            "Rounding: the files do not divide evenly, and the bits left over are cached nowhere."
        )

    @abstractmethod
    def split(self, file: int, length: int) -> Split:
        """The subfiles of file number `file`, which has `length` bits."""

    @abstractmethod
    def subfile_count(self, length: int) -> int:
        """The most subfiles that `split` can give, found without making them."""

    @abstractmethod
    def even_length(self) -> int:
        """The shortest file that needs no rounding. Its multiples need none either."""

    def default_length(self) -> int:
        """A small file size that needs no rounding, in whole-byte subfiles if they are few."""
        step = self.even_length()
        if step <= 2**20:
            step *= 8
        return step * -(-1000 // step)

    def fitted(self, lengths: Sequence[int]) -> Self:
        """This placement, with any default that depends on the library filled in."""
        return self

    def closed_form(
        self, scheme: str, pattern: Sequence[int], lengths: Sequence[int]
    ) -> Fraction | None:
        """The bits that a scheme sends under ideal subfile lengths, if it has a formula here."""
        if scheme not in self.formulas:
            return None
        return rates.rate(scheme, self.name, self.cache_fraction, pattern, lengths)
