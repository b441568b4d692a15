from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction
from math import comb
from typing import Any, ClassVar, Self

import numpy as np

from emulator.bits.field import GF2, Field, field_of
from emulator.layout.delivery_array import DeliveryArray
from emulator.layout.file_sizes import FileSizes
from emulator.layout.layout import Layout
from emulator.layout.links import Links
from emulator.layout.parts import AuthorNames, Coding, Cutting, Medium
from emulator.layout.requests import Demand
from emulator.layout.setting import Setting
from emulator.layout.split import Split
from emulator.layout.topology import Topology
from emulator.placement.spec import PlacementSpec
from emulator.readers.codes.listing import Naming
from emulator.support import json_fields
from emulator.support.arguments import argument
from emulator.support.arrays import Ints, ints
from emulator.support.errors import InputError, TooLargeError
from emulator.support.json_fields import ratio
from emulator.support.options import Option
from emulator.support.quantities import Number, fraction, plain, read_integer, share
from emulator.theory.means import Layers

MOST_USERS = 100_000
MOST_USERS_IN_A_RUN = 1024

MOST_DEFAULT_DENOMINATOR = 10**7


@dataclass(frozen=True)
class Traits:
    """What is known of a placement's layouts without making one. The defaults claim little."""

    symmetric: bool = False
    """In each file, all sets of so many users hold equally long subfiles, to the bit."""
    uniform: bool = False
    """All files get the same share of the caches, and all users the same chance of each bit."""
    files_alike: bool = True
    """No file is favoured, so that one demand is as good as another of its pattern."""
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

    Every other method has an answer that suits any placement, and a subclass overrides those that
    it knows better. They stand in groups: its closed forms, what it tells its user, the size of its
    layout, its options, and its stored form. All that depends on the library is known only in the
    copy that a network makes, which is `network.layout.placement`.

    Args:
        users: K, the number of caches, which is the number of users unless they share.
        cache_fraction: q, the share of the library in each cache, like 0.1 or `"1/3"`.
        cache_files: M, the size of each cache in files, in place of `cache_fraction`.

    >>> import emulator as em
    >>> class Nothing(em.Placement):
    ...     name = "nothing"
    ...     def split(self, file, length):
    ...         return em.Split.of(self.caches, {(): length})
    >>> em.Network(em.Library.random(2, 8), Nothing(2, 0)).deliver([0, 1]).rate
    Fraction(2, 1)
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
        if cache_files is None:
            self._cache_files = None
        else:
            self._cache_files = fraction(cache_files, "cache_files")
        if cache_fraction is None:
            self._share = None
        else:
            self._share = share(cache_fraction, "the cache fraction")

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
    def has_equal_caches(self) -> bool:
        """Whether each user has a cache of its own, and all are of one size."""
        return not self.topology and len(set(self.cache_shares())) == 1

    @property
    def traits(self) -> Traits:
        """Its traits as the users see it. Users who share caches are no longer alike."""
        if not self.topology:
            return self.own_traits
        return replace(
            self.own_traits,
            symmetric=False,
            uniform=False,
            arrays=False,
            shared_columns=False,
        )

    @property
    def of_caches(self) -> Self:
        """The same caches, as if each were a user."""
        if not self.topology:
            return self
        placement = copy(self)
        placement.topology = None
        placement.users = self.caches
        return placement

    def copy_in(self, setting: Setting) -> Self:
        """The first step of `bind`: a copy that knows its setting, and has yet to `fit` it."""
        bound = copy(self)
        bound._enter(setting, origin=self)
        return bound

    def _enter(self, setting: Setting, origin: "Placement") -> None:
        self.origin = origin
        self.setting = setting
        self.files = setting.files
        self.topology = setting.topology
        self.links = setting.links
        self.antennas = setting.antennas
        self.users = setting.topology.users if setting.topology else self.caches
        if self._cache_files is not None:
            self._share = share_of(self._cache_files, self.files.count, "cache_files")
        if (setting.antennas or 1) > 1 and self.field == GF2:
            self.field = field_of(256)  # Beams are formed there.

    def fit(self) -> "Placement | None":
        """Makes the choices that depend on the setting. It may give a placement to stand in."""
        return None

    def kinds(self) -> Ints:
        """A number for each file. Files with the same number are split alike."""
        alike = self.own_traits.files_alike and not self.own_traits.random
        if alike:
            return self.files.lengths
        return np.arange(self.files.count)

    def layout(self) -> Layout:
        """The layout of the files that it is bound to."""
        _, examples, split_of = np.unique(self.kinds(), return_index=True, return_inverse=True)
        bits = self.field.cut_bits
        if any(length % bits for length in self.files.histogram):
            raise InputError(
                f"over {self.field} a file is whole bytes; try "
                f"{argument('file_size', self.even_bits())}"
            )
        splits = [
            self.split(n, self.files.length(n) // bits).times(bits) for n in examples.tolist()
        ]
        keys = self._split_of_keys()
        if keys:
            splits, split_of = [*splits, keys.times(bits)], np.append(split_of, len(splits))
        traits = self.own_traits
        return Layout(
            self.users,
            self.files,
            list(map(self.topology.split_for_users, splits)) if self.topology else splits,
            ints(split_of),
            topology=self.topology,
            coding=self._coding(),
            medium=Medium(self.links, self.antennas or 1),
            names=AuthorNames(self.labels, self.naming),
            cutting=Cutting(self.even_bits(), traits.symmetric, traits.random, traits.changing),
            arrays=self._delivery_arrays(),
            placement=self,
        )

    def _split_of_keys(self) -> Split | None:
        return None

    def _coding(self) -> Coding:
        return Coding(self.field, keys=self.keys)

    def _delivery_arrays(self) -> Sequence[DeliveryArray]:
        return ()

    # Its closed forms.

    def schemes_with_formulas(self) -> Sequence[str]:
        """The schemes that have a closed form, where users have a cache each."""
        return ()

    def closed_form(self, scheme: str, demand: Demand) -> Fraction | None:
        """What one of those schemes sends under ideal subfile lengths, if that is known here."""
        return None

    def formulas_are_exact(self, length: int) -> bool:
        """Whether counts on files of this length must equal the closed forms to the bit."""
        return not self.traits.random and length % self.even_length() == 0

    def subfile_shares(self) -> dict[int, Fraction] | None:
        """The ideal share x_s of a subfile with s holders, if it depends on s alone."""
        return None

    def ideal_layers(self) -> list[Layers] | None:
        """The ideal subfile lengths of every file, in the form that `theory.means` takes."""
        shares = self.subfile_shares()
        if shares is None:
            return None
        users = self.users
        files = self.files
        return [(files.lengths, {s: x * comb(users, s) for s, x in shares.items()})]

    # What it tells its user.

    def explain_choices(self) -> Sequence[str]:
        """The choices that it made. `surprising_choices` repeats those that deserve a warning."""
        return ()

    def surprising_choices(self) -> Sequence[str]:
        return self.explain_choices()

    def default_file_bits(self) -> int:
        """A small file size that needs no rounding, in whole-byte subfiles if they are few."""
        q = self.cache_fraction
        step = self.even_length()
        if self.own_traits.uniform and q.denominator > MOST_DEFAULT_DENOMINATOR:
            raise TooLargeError(
                f"no small file divides evenly at q = {float(q)}; give {argument('file_size')}, "
                f"or write q as a simpler fraction, like {q.limit_denominator(1000)}"
            )
        if step <= 2**20 and self.field.cut_bits == 1:
            step *= 8
        return step * -(-1000 // step)

    def ideal_fill(self) -> Fraction:
        """The share of the library that a mean cache would hold, were there no rounding."""
        return self.cache_fraction

    def cause_of_differences(self) -> str:
        """Why counts may differ from the closed forms."""
        return "Rounding: bits left over when the files are cut are cached nowhere"

    def cure_for_differences(self, even_size: str | None) -> str:
        """What would bring the counts and the closed forms together.

        `even_size` names a file size that divides evenly, if there is one to advise.
        """
        cures = []
        if self.traits.symmetric and self.ideal_subpacketization() > 1000:
            cures.append(use_fewer_subfiles())
        if even_size:
            cures.append(even_size)
        return ", or else ".join(cures) or use_longer_files()

    def ideal_subpacketization(self) -> int:
        """The subfiles that it would cut a file into, were the file long enough."""
        return self.most_subfiles(self.even_bits())

    # The size of its layout.

    def most_subfiles(self, length: int) -> int:
        """The most subfiles that a file of this length is cut into."""
        return len(self.split(0, length).lengths)

    def layout_rows(self) -> int:
        """The most subfiles in the whole layout, where files that are split alike count once."""
        random = self.traits.random
        lengths = self.files.histogram
        return sum(self.most_subfiles(bits) * (n if random else 1) for bits, n in lengths.items())

    def working_bytes(self) -> int:
        """The memory that it needs beyond its subfiles."""
        return 0

    def touched_bits(self) -> int:
        """The length of all the files that it caches any part of."""
        return self.files.total

    # Its options, and how results show them.

    options: ClassVar[tuple[Option[Any], ...]] = ()
    """The options that are for this placement alone."""

    @classmethod
    def is_meant_by(cls, spec: PlacementSpec) -> bool:
        """Whether these options pick it from among the placements of its name."""
        return True

    @classmethod
    def caches_in(cls, spec: PlacementSpec) -> int | None:
        """The number of caches, if its own options give that and their size."""
        return None

    @classmethod
    def from_options(cls, caches: int, q: Fraction | None, spec: PlacementSpec) -> "Placement":
        """A placement of this class. The cache fraction is None without -q or -M."""

        return cls(caches, required_size(q))

    def result_columns(self) -> dict[str, Any]:
        """The values of its own options, as the results show them."""
        return {}

    def result_identity(self) -> dict[str, Any]:
        """What tells it from another placement with the same columns."""
        return {}

    def result_choices(self) -> dict[str, Any]:
        """What it chose by more than its options, such as by a solver or the machine's memory."""
        return {}

    # How it is stored on disk.

    def format_version(self) -> int:
        """The first version of the stored formats that has it."""
        return 1

    def to_json(self) -> dict[str, Any]:
        q = list(self.cache_fraction.as_integer_ratio())
        return {"placement": self.name, "users": self.caches, "cache_fraction": q}

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "Placement | None":
        """The stored placement, or None if it is of another class with the same name."""
        return cls(*stored_size(fields))


def share_of(cache_files: Fraction, files: int, what: str) -> Fraction:
    """The cache fraction q = M/N. An error calls M by the name `what`."""
    if not 0 <= cache_files <= files:
        raise InputError(
            f"{what} is {plain(cache_files)}, but a cache can hold from 0 to all N = {files} "
            f"files; change {what}, or use more files"
        )
    return cache_files / files


def required_size(cache_fraction: Fraction | None) -> Fraction:
    """The cache fraction, which the options must have given."""
    if cache_fraction is None:
        raise InputError(
            f"the cache size is not given; add {argument('cache_fraction')} (like 0.25) or "
            f"{argument('cache_files')} (in files)"
        )
    return cache_fraction


def stored_size(fields: object) -> tuple[int, str]:
    """The number of caches and the cache fraction of a stored placement."""
    caches = json_fields.field(fields, "users", int)
    return caches, ratio(json_fields.field(fields, "cache_fraction", list))


def use_longer_files() -> str:
    return f"longer files ({argument('file_size')}) come closer"


def use_fewer_subfiles() -> str:
    return f"use {argument('placement', 'compact')}, which needs far fewer subfiles"
