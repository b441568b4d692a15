"""Turns the options that the commands share into one network, with what was left out filled in."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any

from emulator.demands import patterns
from emulator.network.folder import Folder
from emulator.network.footprint import Footprint, footprint
from emulator.network.library import Library
from emulator.network.loss.channel import LossyChannel
from emulator.network.network import Network
from emulator.placement import catalog
from emulator.placement.base import Placement
from emulator.plans.demand import Demand
from emulator.runs.options import (
    CACHE_FILES,
    CACHE_FRACTION,
    DEMAND,
    FILE_SIZE,
    FILES,
    LIBRARY,
    PATTERN,
    USERS,
)
from emulator.schemes.base import Scheme
from emulator.schemes.catalog import ALL, SCHEMES, select
from emulator.support.errors import InputError, TooLargeError
from emulator.support.options import SEED, Given
from emulator.support.quantities import counted, plain
from emulator.theory import cutset

MOST_DEFAULT_DENOMINATOR = 10**7


def given_demand(given: Given, names: Sequence[str] | None) -> Demand | None:
    """The demand or the pattern, as file numbers. Random files have no `names`."""
    demand, pattern = given[DEMAND], given[PATTERN]
    if demand is not None:
        return patterns.read_demand(demand, names)
    if pattern is not None and names is not None and len(pattern) > len(names):
        raise InputError(
            f"the pattern is for {len(pattern)} distinct files, but the library has "
            f"{len(names)}; shorten the pattern, or add files"
        )
    return pattern and patterns.demand_of(pattern)


def file_count(given: Given) -> int | None:
    """N, if it was given."""
    files, library = given[FILES], given[LIBRARY]
    if library and files not in (None, found := len(library.entries)):
        raise InputError(f"the library has {counted(found, 'file')}; leave out -N {files}")
    return len(library.entries) if library else files


@dataclass(frozen=True)
class Setup:
    """One network and one demand. It holds no content, so it is cheap to make and to send."""

    given: Given
    placement: Placement
    files: int
    demand: Demand

    @classmethod
    def of(cls, given: Given) -> "Setup":
        catalog.check_options(given)
        library = given[LIBRARY]
        demand = given_demand(given, library.names if library else None)
        users = _users(given, demand)
        highest = max(demand) + 1 if demand else 1
        files = file_count(given) or max(users, highest)
        if highest > files:
            raise InputError(
                f"the demand asks for file {highest}, but the library has {files:,}; "
                "raise -N, or ask for other files"
            )
        placement = catalog.from_options(users, _cache_fraction(given, files), given)
        setup = cls(given, placement, files, demand or patterns.most_distinct(users, files))
        if channel := setup.channel():
            channel.check_users(users)
        return setup

    @property
    def folder(self) -> Folder | None:
        return self.given[LIBRARY]

    @property
    def folder_path(self) -> Path | None:
        return self.folder.path if self.folder else None

    @cached_property
    def lengths(self) -> Mapping[int, int]:
        """How many files have each length."""
        if self.folder:
            return Counter(8 * entry.size for entry in self.folder.entries)
        given = self.given[FILE_SIZE]
        return {_default_length(self.placement) if given is None else given: self.files}

    @cached_property
    def mean_length(self) -> Fraction:
        return Fraction(sum(bits * files for bits, files in self.lengths.items()), self.files)

    def name(self, file: int) -> str:
        return self.folder.names[file] if self.folder else str(file + 1)

    def cutset(self, distinct: int) -> Fraction:
        return cutset(self.files, self.placement.cache_fraction, distinct)

    def closed_form(self, scheme: str, demand: Demand) -> Fraction | None:
        """A scheme's rate under ideal subfile lengths, found without a layout."""
        counts, library = Counter(demand), self.folder
        lengths = [8 * library.entries[file].size if library else 1 for file in counts]
        bits = self.placement.closed_form(scheme, list(counts.values()), lengths)
        return bits and bits / (self.mean_length if library else 1)

    def schemes(self, with_formula: bool = False) -> list[Scheme]:
        return select(self.given.get(SCHEMES, [ALL]), self.placement, with_formula)

    def footprint(self) -> Footprint:
        return footprint(self.placement, self.lengths)

    def memory(self, kept_files: int = 0) -> int:
        """The bytes that a run needs. It is refused if they are too many."""
        size, users = self.footprint(), self.placement.users
        payloads = (users + 3) * users * (1 - self.placement.cache_fraction)
        needed = size.run_bytes(kept_files + (int(payloads) if self.channel() else 0))
        size.require(needed)
        return needed

    def channel(self) -> LossyChannel | None:
        return LossyChannel.from_options(self.given)

    def library(self) -> Library:
        if self.folder:
            return Library.from_directory(self.folder.path)
        return Library.random(self.files, next(iter(self.lengths)), self.given.get(SEED, 0))

    def network(self) -> Network:
        self.memory()
        return Network(self.library(), self.placement, self.channel())

    def to_json(self) -> dict[str, Any]:
        """The keys that every command's JSON starts with."""
        return {
            "users": self.placement.users,
            "files": self.files,
            "cache_fraction": str(self.placement.cache_fraction),
            "cache_files": plain(self.placement.cache_fraction * self.files),
            "placement": self.placement.name,
            "seed": self.given.get(SEED, 0),
        }


def _users(given: Given, demand: Demand | None) -> int:
    array = catalog.implied(given)
    claims = {
        "the pattern" if PATTERN in given else "the demand": demand and len(demand),
        "the array": array and array.users,
        "-K": given[USERS],
    }
    said = [(source, users) for source, users in claims.items() if users]
    if not said:
        raise InputError("the number of users is not given; add -K, --demand or --pattern")
    (source, users), *others = said
    for other, different in others:
        if different != users:
            raise InputError(
                f"{source} is for {counted(users, 'user')}, but {other} says {different}; "
                "make them agree"
            )
    return users


def _cache_fraction(given: Given, files: int) -> Fraction:
    q, memory, array = given[CACHE_FRACTION], given[CACHE_FILES], catalog.implied(given)
    if memory is not None:
        if not 0 <= memory <= files:
            raise InputError(
                f"-M is {plain(memory)}, but a cache can hold from 0 to all N = {files} files; "
                "change -M, or use more files"
            )
        q = memory / files
    if array and q not in (None, array.cache_fraction):
        raise InputError(f"the array sets q = {array.cache_fraction}; leave out -q and -M")
    if array:
        return array.cache_fraction
    if q is None:
        raise InputError("the cache size is not given; add -q (like 0.25) or -M (in files)")
    return q


def _default_length(placement: Placement) -> int:
    q = placement.cache_fraction
    if placement.symmetric and q.denominator > MOST_DEFAULT_DENOMINATOR:
        raise TooLargeError(
            f"no small file divides evenly at q = {float(q)}; give -F, or write q as a simpler "
            f"fraction, like {q.limit_denominator(1000)}"
        )
    return placement.default_length()
