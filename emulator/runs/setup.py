"""Turns the options that the commands share into one network, with what was left out filled in."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import lcm
from pathlib import Path
from typing import Any

import numpy as np

from emulator import theory
from emulator.demands import patterns
from emulator.layout.file_sizes import FileSizes
from emulator.layout.layout import Layout
from emulator.layout.setting import Setting
from emulator.network.folder import Folder
from emulator.network.footprint import footprint
from emulator.network.library import Library
from emulator.network.loss.channel import LossyChannel
from emulator.network.network import Network
from emulator.placement import catalog, rules
from emulator.placement.arrays.compact import Compact
from emulator.placement.base import Placement, share_of
from emulator.placement.binding import bind, setting_for
from emulator.placement.custom import PlacementFunction
from emulator.placement.popularity import POPULARITY
from emulator.placement.rules import Feature
from emulator.plans.demand import Demand, pattern, requesters
from emulator.runs.specs import RunSpec
from emulator.schemes.base import Scheme, left_out
from emulator.schemes.catalog import ALL, BUILT_IN, select
from emulator.support.arguments import argument
from emulator.support.arrays import Floats
from emulator.support.errors import InputError
from emulator.support.options import no_effect
from emulator.support.quantities import InBits, counted, plain, read_integer

LEAST_DEFAULT_MEAN = 2**15  # Unequal files never divide evenly, so they must be long.


def given_demand(spec: RunSpec, names: Sequence[str] | None) -> Demand | None:
    """The demand or the pattern, as file numbers. Random files have no `names`."""
    demand = spec.demands.demand
    counts = spec.demands.pattern
    if demand is not None:
        return patterns.read_demand(demand, names)
    if counts is not None and names is not None and len(counts) > len(names):
        raise InputError(
            f"the pattern is for {len(counts)} distinct files, but the library has "
            f"{len(names)}; shorten the pattern, or add files"
        )
    return counts and patterns.demand_of(counts)


def code_names(code: Placement | None) -> Sequence[str]:
    """Random files go by their numbers from 1, unless a code numbers its own from 0."""
    if code and code.naming and code.naming.asked[0] == "0":
        return code.naming.asked
    return ()


def file_count(spec: RunSpec) -> int | None:
    """N, if the options say it."""
    files = spec.network.files
    library = spec.network.library
    popularity = spec.network.popularity
    code = spec.network.code
    if code:
        files = files or (None if library else code.listing.files)
    if library and files not in (None, found := len(library.entries)):
        raise InputError(
            f"the library has {counted(found, 'file')}; leave out {argument('files', files)}"
        )
    if library:
        return len(library.entries)
    return files or (popularity.file_count if popularity else None)


def user_count(spec: RunSpec, demand: Demand | None = None) -> int | None:
    """K, if the options say it."""
    access = spec.network.access
    caches = catalog.caches_in(spec.network)
    claims = {
        "the pattern" if spec.demands.pattern is not None else "the demand": demand and len(demand),
        argument("access") if access else "the placement": access.users if access else caches,
        argument("users"): spec.network.users,
    }
    said = [(source, users) for source, users in claims.items() if users]
    for other, different in said[1:]:
        if different != said[0][1]:
            raise InputError(
                f"{said[0][0]} is for {counted(said[0][1], 'user')}, but {other} says {different}; "
                "make them agree"
            )
    if not said:
        return None
    return said[0][1]


def library_bits(spec: RunSpec, files: int, sizes: Floats | None) -> int | None:
    """The real size of all the files, if it is known. A log's `sizes` are in bytes."""
    library = spec.network.library
    if library:
        return library.file_sizes.total
    if sizes is not None:
        return round(8 * float(sizes.sum()))
    length = spec.network.file_size
    if length is None:
        return None
    return files * length


def cache_fraction(
    spec: RunSpec, files: int, caches: int, sizes: Floats | None = None
) -> Fraction | None:
    t = spec.network.t
    if t is not None:
        if not 0 <= t <= caches:
            raise InputError(
                f"{argument('t')} is {plain(t)}, but a bit can be in from 0 to all {caches} "
                f"caches; change {argument('t')}"
            )
        return t / caches
    memory = spec.network.cache_files
    if memory is None:
        return spec.network.cache_fraction
    if not isinstance(memory, InBits):
        return share_of(memory, files, argument("cache_files"))
    total = library_bits(spec, files, sizes)
    if total is None:
        raise InputError(
            f"{argument('cache_files')} {memory} needs the files' sizes; give "
            f"{argument('file_size')}, {argument('library')} or a log's {argument('size_column')}"
        )
    if memory > total:
        raise InputError(
            f"{argument('cache_files')} is {memory}, but all the files are only {InBits(total)}; "
            f"lower it"
        )
    return Fraction(memory.numerator, total or 1)


def in_proportion(sizes: Floats, mean: int) -> FileSizes:
    """Files of whole bytes, none empty, with as near this mean as whole bytes allow."""
    spare = read_integer(
        max(0, mean * len(sizes) // 8 - len(sizes)), "the library's bytes", most=2**52
    )
    wanted = np.maximum(sizes * (mean / 8 / sizes.mean()) - 1, 1e-9)
    ends = (wanted.cumsum() * (spare / wanted.sum())).round().astype(np.int64)
    return FileSizes.of((8 * (1 + np.diff(ends, prepend=0))).tolist())


@dataclass(frozen=True)
class Setup:
    """One network and one demand. It holds no content, so it is cheap to make and to send."""

    spec: RunSpec
    placement: Placement
    """Bound to its setting."""
    demand: Demand

    @classmethod
    def of(
        cls,
        spec: RunSpec,
        *,
        ideal: bool = False,
        sizes: Floats | None = None,
        rounds: bool = False,
    ) -> "Setup":
        """Files have lengths in proportion to `sizes`. If `ideal`, they take no default length.

        Only a setup for `rounds` of a model or a log may have caches that change.
        """
        catalog.check_options(spec.network)
        library = spec.network.library
        access = spec.network.access
        code = spec.network.code
        names = library.names if library else code_names(code)
        demand = given_demand(spec, names or None)
        if code and spec.demands.demand is None:  # Its first demand, or its first of the pattern.
            listed = code.listing.deliveries
            alike = (
                listed_demand
                for listed_demand in listed
                if demand is None or pattern(listed_demand) == pattern(demand)
            )
            demand = next(alike, demand)
        users = user_count(spec, demand)
        if users is None:
            raise InputError(
                f"the number of users is not given; add {argument('users')}, {argument('demand')} "
                f"or {argument('pattern')}"
            )
        highest = max(requesters(demand or ()), default=0) + 1
        files = file_count(spec) or max(users, highest)
        if highest > files:
            raise InputError(
                f"the demand asks for file {highest}, but the library has {files:,}; "
                f"raise {argument('files')}, or ask for other files"
            )
        caches = catalog.caches_in(spec.network) or (access.caches if access else users)
        q = cache_fraction(spec, files, caches, sizes)
        function = catalog.kind_of(spec.network)
        placement = catalog.from_options(caches, files, q, spec.network)
        setting = setting_for(
            placement,
            FileSizes(files, None, names),
            access,
            spec.network.links,
            spec.network.antennas,
        )
        placement = bound(spec, placement, setting, ideal=ideal, sizes=sizes, rounds=rounds)
        if isinstance(function, PlacementFunction) and q is not None:
            function.check_size(placement, q)
        setup = cls(spec, placement, demand or patterns.most_distinct(users, files))
        channel = setup.channel()
        if channel:
            channel.check_users(users)
        if channel or not ideal:
            rules.check_run(placement, lossy=bool(channel))
        return setup

    @property
    def files(self) -> FileSizes:
        return self.placement.files

    @property
    def folder(self) -> Folder | None:
        return self.spec.network.library

    @property
    def folder_path(self) -> Path | None:
        if not self.folder:
            return None
        return self.folder.path

    @property
    def length_is_default(self) -> bool:
        return not self.folder and self.spec.network.file_size is None

    @property
    def placement_name(self) -> str:
        return str(self.spec.network.placement or self.placement.name)

    @property
    def notes(self) -> list[str]:
        return [*(self.folder.notes if self.folder else ()), *self.placement.explain_choices()]

    @property
    def notes_for_one_demand(self) -> list[str]:
        """The notes of a command that draws no requests from a popularity."""
        heeded = POPULARITY in catalog.options_of(catalog.kind_of(self.spec.network))
        if heeded or self.spec.network.popularity is None:
            return self.notes
        where = (
            f"{self.placement_name} placement and one demand; {argument('placement', 'popular')} "
            f"heeds it"
        )
        return [*self.notes, no_effect(POPULARITY, where)]

    def subfiles(self, layout: Layout | None = None) -> int:
        """The subpacketization, of a layout or by formula. What arrays leave over is no subfile."""
        placement = self.placement
        if placement.traits.random and self.files.ideal:
            return 1 << placement.caches
        if self.files.ideal:
            return placement.ideal_subpacketization()
        if layout:
            found = layout.subpacketization
        else:
            found = placement.most_subfiles(max(self.files.histogram))
        if isinstance(placement, Compact):
            return min(found, placement.rows)
        return found

    def names(self, demand: Demand) -> list[str | None]:
        return [None if file is None else self.files.name(file) for file in demand]

    def cutset(self, distinct: int) -> Fraction | None:
        """None where it says nothing of a demand for this many files."""
        placement = self.placement
        alike = placement.has_equal_caches and placement.traits.files_alike and self.files.equal
        if not (distinct and alike and placement.has_one_link and placement.cache_fraction <= 1):
            return None
        return theory.cutset(self.files.count, placement.cache_fraction, distinct)

    def converse(self) -> Fraction | None:
        """None where it does not hold."""
        if self.why_no_converse():
            return None
        placement = self.placement
        return theory.converse(placement.users, self.files.count, placement.cache_fraction)

    def why_no_converse(self) -> str | None:
        """What the network has that the curves of the plain model are not for."""
        placement = self.placement
        if placement.keys:
            return "the curves are for caches without keys"
        if placement.topology or not placement.has_one_link:
            return "the curves are for a cache for each user, and one shared link"
        if not placement.has_equal_caches:
            return "the curves are for caches of one size, and these differ"
        if not (self.files.equal and self.files.mean):
            return "the curves are for files of one size"
        if placement.cache_fraction > 1:
            return "the caches are larger than the library"
        return None

    def schemes(self, with_formula: bool = False) -> list[Scheme]:
        return select(self.spec.scheme, self.placement, with_formula)

    @property
    def schemes_left_out(self) -> list[str]:
        """A note, if `all` stands for fewer schemes than apply."""
        every = ALL in self.spec.scheme
        if every:
            return left_out(BUILT_IN.values(), self.placement)
        return []

    def run_bytes(self, kept_files: int = 0) -> int:
        users = self.placement.users
        payloads = (users + 3) * users * (1 - self.placement.cache_fraction)
        copies = kept_files + (int(payloads) if self.channel() else 0)
        return footprint(self.placement).run_bytes(copies)

    def check_memory(self, kept_files: int = 0) -> None:
        footprint(self.placement).require(self.run_bytes(kept_files))

    def channel(self) -> LossyChannel | None:
        return LossyChannel.of(self.spec.loss, self.spec.network.seed)

    def library(self) -> Library:
        if self.folder:
            return Library.listed(self.folder)
        return Library.drawn(self.files, self.spec.network.seed)

    def network(self) -> Network:
        self.check_memory()
        return Network(self.library(), self.placement, self.channel())

    def to_json(self) -> dict[str, Any]:
        """The keys that every command's JSON starts with."""
        return {
            "users": self.placement.users,
            "files": self.files.count,
            "cache_fraction": str(self.placement.cache_fraction),
            "cache_files": plain(self.placement.cache_fraction * self.files.count),
            "placement": self.placement_name,
            "seed": self.spec.network.seed,
        }


def bound(
    spec: RunSpec,
    placement: Placement,
    setting: Setting,
    *,
    ideal: bool = False,
    sizes: Floats | None = None,
    rounds: bool = False,
) -> Placement:
    """Binds a placement, once the ideal files of the setting have their lengths."""
    files = setting.files
    length = spec.network.file_size
    library = spec.network.library
    if library:
        files = library.file_sizes
    elif length or sizes is not None or not ideal:
        if length is None:
            length = _default_length(spec, bind(placement, setting))
            length = length if sizes is None else max(length, LEAST_DEFAULT_MEAN)
        if sizes is None:
            files = replace(files, bits=length)
        else:
            files = in_proportion(sizes, length)
    placement = bind(placement, replace(setting, files=files))
    if ideal:
        rules.check(placement, Feature.FORMULAS)
    if not rounds:
        rules.check(placement, Feature.FIXED_DEMANDS)
    return placement


def _default_length(spec: RunSpec, placement: Placement) -> int:
    if isinstance(
        spec.network.cache_files, InBits
    ):  # A log's sizes make q too fine to divide evenly.
        return 32 * placement.ideal_subpacketization()
    length = placement.default_file_bits()
    if placement.antennas:
        length = lcm(length, placement.even_bits())
    for scheme in [*spec.scheme, BUILT_IN["zf"]]:
        if not isinstance(scheme, str) and scheme.further_parts and scheme.applies_to(placement):
            length = lcm(length, scheme.even_length(placement))
    return length
