"""What every placement provides."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import comb
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from emulator.layout import subsets
from emulator.layout.file_sizes import FileSizes
from emulator.support.arrays import Ints, ints, runs
from emulator.support.errors import InputError
from emulator.support.json_fields import field, ratio
from emulator.support.options import Given, Option
from emulator.support.quantities import Number, fraction, plain, read_integer, share
from emulator.theory import rates, shares
from emulator.theory.means import Layers

if TYPE_CHECKING:
    from emulator.placement.access import Access

Demand = tuple[int | None, ...]
"""The file that each user asks for. An idle user has None."""
Sum = Sequence[tuple[int, int]]
"""Some packets, each as (file, number), of which a cache holds only the XOR."""


@dataclass(frozen=True)
class Split:
    """One file's subfiles: none empty, no subset twice, in the standard order."""

    holders: Ints
    lengths: Ints
    unit: int = 0
    """The bits in a packet, if the file is cut into packets."""
    packets: Ints | None = None
    """The packets in the order that they fill the subfiles, if not their own.

    A short last packet stays last.
    """
    parts: "Split | None" = None
    """The same file by the caches that hold it, where they are not the users."""
    offsets: Ints | None = None
    """Where the subfiles lie, if not end to end."""

    @classmethod
    def unheld(cls, users: int, length: int, unit: int = 0) -> "Split":
        """A file that no cache holds any bit of as it is."""
        lengths = ints([length] if length else [])
        return cls(subsets.empty(len(lengths), users), lengths, unit)

    @classmethod
    def of_packets(cls, holders: Ints, unit: int, length: int) -> "Split":
        """The subfiles of a file whose packets have these holders."""
        packets = subsets.order(holders)
        holders = holders[packets]
        first = runs(holders)[:-1]
        lengths = np.minimum(unit, length - packets * unit)
        return cls(holders[first], np.add.reduceat(lengths, first), unit, packets)


class Placement(ABC):
    """A rule for which of `users` hold each bit, with `cache_fraction` of the library in a cache.

    The size may be given in files instead, as `cache_files`. A placement learns the library by
    `fitted`, which everything that depends on the files needs.
    """

    name: str
    options: ClassVar[tuple[Option[Any], ...]] = ()
    """Its own options, which the commands offer."""
    formulas: tuple[str, ...] = tuple(rates.SCHEMES)
    """The schemes that it has closed forms for."""

    symmetric = False
    """Whether a file's subsets of one size get equal shares, to the bit."""
    random = False
    """Whether files of one length are split in different ways."""
    uniform = True
    """Whether it gives all files the same share, and all users the same chance."""
    files_alike = True
    """Whether it favours no file, so that one demand is as good as another of its pattern."""
    equal_caches = True
    """Whether each user has a cache of its own, and all are of one size."""
    reorders = False
    """Whether a file's packets fill its subfiles in another order than their own."""
    numbered_packets = 0
    """How many packets of a file go by number, as in A1 and A2."""
    sums: Sequence[Sequence[Sum]] = ()
    """The XORs that each cache holds, if any cache holds one."""
    access: "Access | None" = None
    format_version = 1
    """The first version of the stored formats that has it."""
    notes: Sequence[str] = ()
    """What the user should know of the choices that it made."""
    as_expected: Sequence[str] = ()
    """Those of the notes that are no cause for a warning."""

    files: FileSizes

    def __init__(
        self, users: int, cache_fraction: Number | None = None, *, cache_files: Number | None = None
    ) -> None:
        self.users = read_integer(users, "the number of users", 1, shares.MOST_USERS["prefix"])
        if (cache_fraction is None) == (cache_files is None):
            raise InputError("give the size of a cache once: as cache_fraction, or as cache_files")
        self._cache_files = None if cache_files is None else fraction(cache_files, "cache_files")
        self._share = (
            None if cache_fraction is None else share(cache_fraction, "the cache fraction")
        )

    @property
    def cache_fraction(self) -> Fraction:
        if self._share is None:
            raise InputError(f"{self!r} has a cache fraction only in a network's layout.placement")
        return self._share

    @property
    def of_caches(self) -> "Placement":
        """The placement whose users are the caches."""
        return self

    @property
    def caches(self) -> int:
        return self.of_caches.users

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={value!r}" for name, value in self._arguments().items())
        return f"{type(self).__name__}({listed})"

    def _arguments(self) -> dict[str, Any]:
        if self._cache_files is not None:
            return {"users": self.users, "cache_files": plain(self._cache_files)}
        return {"users": self.users, "cache_fraction": str(self._share)}

    def fitted(self, files: FileSizes) -> Self:
        """This placement, with all that depends on the library filled in."""
        placement = copy(self)
        placement.files = files
        if getattr(self, "files", None) == files:
            return placement
        if self._cache_files is not None:
            placement._share = share_of(self._cache_files, files.count, "cache_files")
        placement._fit()
        return placement

    def _fit(self) -> None:  # noqa: B027
        """Fills in what depends on `files`."""

    # How it cuts a file.

    @abstractmethod
    def split(self, file: int, length: int) -> Split:
        """The subfiles of file number `file`, which has `length` bits."""

    def kinds(self) -> Ints:
        """A number for each file. Files with the same one are split alike."""
        return np.arange(self.files.count) if self.random else self.files.lengths

    @abstractmethod
    def subfile_count(self, length: int) -> int:
        """The most subfiles that `split` can give, found without making them."""

    def row_count(self) -> int:
        """The most subfiles in the whole layout, where files that are split alike count once."""
        lengths = self.files.histogram.items()
        return sum(self.subfile_count(bits) * (n if self.random else 1) for bits, n in lengths)

    def working_bytes(self) -> int:
        """The memory that it needs beyond its subfiles."""
        return 0

    def touched_bits(self) -> int:
        """The length of all the files that it caches any part of."""
        return self.files.total

    @abstractmethod
    def even_length(self) -> int:
        """The shortest file that needs no rounding. Its multiples need none either."""

    def default_length(self) -> int:
        """A small file size that needs no rounding, in whole-byte subfiles if they are few."""
        step = self.even_length()
        if step <= 2**20:
            step *= 8
        return step * -(-1000 // step)

    # What to expect of it.

    def closed_form(self, scheme: str, demand: Demand) -> Fraction | None:
        """The bits that a scheme sends under ideal subfile lengths, if it has a formula here."""
        if scheme not in self.formulas:
            return None
        wanted = sorted((users, self.files.length(n)) for n, users in requests(demand).items())
        return _rate(scheme, self.name, self.cache_fraction, tuple(wanted), demand.count(None))

    def ideal_shares(self) -> dict[int, Fraction] | None:
        """x_s, if it is the same for every file and every set of s users."""
        return None

    def divides(self, length: int) -> bool:
        """Whether counts on files of this length must equal the closed forms to the bit."""
        return not self.random and length % self.even_length() == 0

    def ideal_layers(self) -> list[Layers] | None:
        """The same for `theory.means`, where the shares may differ from file to file."""
        if (shares := self.ideal_shares()) is None:
            return None
        return [(self.files.lengths, {s: x * comb(self.users, s) for s, x in shares.items()})]

    def cache_shares(self) -> Sequence[Fraction]:
        """The size of each cache."""
        return [self.cache_fraction] * self.users

    def filled_share(self) -> Fraction:
        """The share of the library in a mean cache, were there no rounding."""
        return self.cache_fraction

    def cause(self) -> str:
        """Why counts may differ from the closed forms."""
        return "Rounding: bits left over when the files are cut are cached nowhere"

    def cure(self) -> str:
        """What would bring them together."""
        unit = self.even_length()
        return f"-F {unit * max(1, -(-self.files.mean // unit))} divides evenly"

    # How it is named and stored.

    @classmethod
    def is_meant_by(cls, given: Given) -> bool:
        """Whether these options pick it from the placements of its name."""
        return True

    @classmethod
    def from_options(cls, users: int, cache_fraction: Fraction | None, given: Given) -> "Placement":
        return cls(users, sized(cache_fraction))

    @classmethod
    def users_in(cls, given: Given) -> int | None:
        """The number of caches, if its own options give that and their size."""
        return None

    def columns(self) -> dict[str, Any]:
        """The values of its own options, as the results show them."""
        return {}

    def identity(self) -> dict[str, Any]:
        """What tells it from another placement with the same columns."""
        return {}

    def to_json(self) -> dict[str, Any]:
        """What a stored network keeps of it. docs/formats.md specifies the keys."""
        return {
            "placement": self.name,
            "users": self.users,
            "cache_fraction": list(self.cache_fraction.as_integer_ratio()),
        }

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "Placement | None":
        """The stored placement, or None if it is another of the same name."""
        return cls(*stored_size(fields))


def requests(demand: Demand) -> Counter[int]:
    """How many users ask for each file."""
    return Counter(file for file in demand if file is not None)


def share_of(cache_files: Fraction, files: int, what: str) -> Fraction:
    """q = M/N."""
    if not 0 <= cache_files <= files:
        raise InputError(
            f"{what} is {plain(cache_files)}, but a cache can hold from 0 to all N = {files} "
            f"files; change {what}, or use more files"
        )
    return cache_files / files


def sized(cache_fraction: Fraction | None) -> Fraction:
    if cache_fraction is None:
        raise InputError("the cache size is not given; add -q (like 0.25) or -M (in files)")
    return cache_fraction


def stored_size(fields: object) -> tuple[int, str]:
    """The users and the cache fraction of a stored placement."""
    return field(fields, "users", int), ratio(field(fields, "cache_fraction", list))


@lru_cache(maxsize=4096)
def _rate(
    scheme: str, placement: str, q: Fraction, wanted: tuple[tuple[int, int], ...], idle: int
) -> Fraction:
    pattern, lengths = [users for users, _ in wanted], [length for _, length in wanted]
    return rates.rate(scheme, placement, q, pattern, lengths, idle)
