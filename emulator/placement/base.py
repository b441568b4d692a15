"""A placement has one job: it turns file sizes into a layout."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Self

import numpy as np

from emulator.bits.field import GF2, Field
from emulator.layout.file_sizes import FileSizes
from emulator.layout.layout import Layout
from emulator.layout.links import Links
from emulator.layout.setting import Setting
from emulator.layout.split import Split
from emulator.layout.topology import Topology
from emulator.readers.codes.listing import Naming
from emulator.support.arrays import Ints, ints
from emulator.support.errors import InputError
from emulator.support.quantities import Number, fraction, plain, read_integer, share

MOST_USERS = 100_000
MOST_USERS_IN_A_RUN = 1024


@dataclass(frozen=True)
class Traits:
    """What is known of a placement's layouts without making one. The defaults claim little."""

    symmetric: bool = False
    """In each file, all sets of so many users hold equally long subfiles, to the bit."""
    uniform: bool = False
    """All files get the same share of the caches, and all users the same chance of each bit."""
    files_alike: bool = True
    """No file is favoured, so that one demand is as good as another of its pattern."""
    equal_caches: bool = True
    """Each user has a cache of its own, and all are of one size."""
    random: bool = False
    """Files of one length are split in different ways, by chance."""
    reorders: bool = False
    """A file's packets fill its subfiles in another order than their own."""
    coded: bool = False
    """Some caches hold XORs of packets."""
    arrays: bool = False
    """Its files are cut by placement delivery arrays."""
    shared_columns: bool = False
    """Those arrays are not centralized placement, and were chosen for a subpacketization."""
    fell_back_to_arrays: bool = False
    """It took those arrays of its own accord, where the user may expect subsets."""
    changing: bool = False
    """The caches change after every delivery."""


class Placement(ABC):
    """A rule for which caches hold each bit. A subclass needs only a `name` and a `split`.

    There is a cache for each of `users`, and it holds `cache_fraction` of the library, or else
    `cache_files` files. All that depends on the library is known in the copy that `bind` makes.
    """

    name: str
    own_traits = Traits()
    goes_by_length = False
    """Whether it may cut files of another length in another way."""
    field: Field = GF2
    """In a larger one, `split` cuts bytes and not bits."""
    keys = 0
    labels: Sequence[Hashable] = ()
    naming: Naming | None = None
    origin: "Placement | None" = None
    """In a bound copy, the user's own placement. Then come its setting, and the parts of that."""
    setting: Setting | None = None
    files: FileSizes
    topology: Topology | None = None
    links: Links | None = None
    antennas: int | None = None

    def __init__(
        self, users: int, cache_fraction: Number | None = None, *, cache_files: Number | None = None
    ) -> None:
        self.users = self.caches = read_integer(users, "the number of users", 1, MOST_USERS)
        if (cache_fraction is None) == (cache_files is None):
            raise InputError("give the size of a cache once: as cache_fraction, or as cache_files")
        self._cache_files = None if cache_files is None else fraction(cache_files, "cache_files")
        self._share = (
            None if cache_fraction is None else share(cache_fraction, "the cache fraction")
        )

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={value!r}" for name, value in self._arguments().items())
        return f"{type(self).__name__}({listed})"

    def _arguments(self) -> dict[str, Any]:
        if self._cache_files is not None:
            return {"users": self.caches, "cache_files": plain(self._cache_files)}
        return {"users": self.caches, "cache_fraction": str(self._share)}

    @abstractmethod
    def split(self, file: int, length: int) -> Split:
        """Cuts file number `file`, which has `length` bits, into subfiles for the caches."""

    def even_length(self) -> int:
        """The shortest file that is cut with no rounding. Its multiples need none either."""
        return self.cache_fraction.denominator

    def even_bits(self) -> int:
        """That length in bits, where the field's symbols take whole bytes."""
        return self.even_length() * self.field.cut_bits

    @property
    def is_plain(self) -> bool:
        """Whether its deliveries are only XORs of the files' bits, on one link."""
        return self.field == GF2 and not self.keys and self.has_one_link

    @property
    def has_one_link(self) -> bool:
        """Whether all users hear one stream, as the lower bounds assume."""
        return self.links is None and (self.antennas or 1) == 1

    @property
    def cache_fraction(self) -> Fraction:
        """The share q of the library in a cache."""
        if self._share is None:
            raise InputError(f"{self!r} has a cache fraction only in a network's layout.placement")
        return self._share

    def cache_shares(self) -> Sequence[Fraction]:
        """The share of the library that each cache may hold."""
        return [self.cache_fraction] * self.caches

    @property
    def traits(self) -> Traits:
        """Its traits as the users see it. Users who share caches are no longer alike."""
        if not self.topology:
            return self.own_traits
        return replace(
            self.own_traits,
            symmetric=False,
            uniform=False,
            equal_caches=False,
            arrays=False,
            shared_columns=False,
        )

    @property
    def of_caches(self) -> Self:
        """The same caches, as if each were a user."""
        if not self.topology:
            return self
        placement = copy(self)
        placement.topology, placement.users = None, self.caches
        return placement

    def copy_in(self, setting: Setting) -> Self:
        """The first step of `bind`: a copy that knows its setting, and has yet to `fit` it."""
        own = copy(self)
        own.setting, own.files, own.topology = setting, setting.files, setting.topology
        own.links, own.antennas = setting.links, setting.antennas
        own.users = own.topology.users if own.topology else own.caches
        if self._cache_files is not None:
            own._share = share_of(self._cache_files, own.files.count, "cache_files")
        return own

    def fit(self) -> "Placement | None":
        """Makes the choices that depend on the setting. It may give a placement to stand in."""
        return None

    def kinds(self) -> Ints:
        """A number for each file. Files with the same number are split alike."""
        alike = self.own_traits.files_alike and not self.own_traits.random
        return self.files.lengths if alike else np.arange(self.files.count)

    def layout(self) -> Layout:
        """The layout of the files that it is bound to."""
        _, examples, split_of = np.unique(self.kinds(), return_index=True, return_inverse=True)
        bits = self.field.cut_bits
        if any(length % bits for length in self.files.histogram):
            raise InputError(f"over {self.field} a file is whole bytes; try -F {self.even_bits()}")
        splits = [
            self.split(n, self.files.length(n) // bits).times(bits) for n in examples.tolist()
        ]
        if keys := self._split_of_keys():
            splits, split_of = [*splits, keys.times(bits)], np.append(split_of, len(splits))
        return Layout(
            self.users,
            self.files,
            list(map(self.topology.split_for_users, splits)) if self.topology else splits,
            ints(split_of),
            topology=self.topology,
            field=self.field,
            keys=self.keys,
            naming=self.naming,
            links=self.links,
            antennas=self.antennas or 1,
            even_length=self.even_bits(),
            symmetric=self.own_traits.symmetric,
            random=self.own_traits.random,
            changing=self.own_traits.changing,
            placement=self,
            **self._layout_fields(),
        )

    def _split_of_keys(self) -> Split | None:
        return None

    def _layout_fields(self) -> dict[str, Any]:
        """The fields of its layout that the splits do not give, such as coded cache entries."""
        return {}


def share_of(cache_files: Fraction, files: int, what: str) -> Fraction:
    """The cache fraction q = M/N. An error calls M by the name `what`."""
    if not 0 <= cache_files <= files:
        raise InputError(
            f"{what} is {plain(cache_files)}, but a cache can hold from 0 to all N = {files} "
            f"files; change {what}, or use more files"
        )
    return cache_files / files
