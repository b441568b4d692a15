"""Turns the options that the commands share into one network, with what was left out filled in."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from emulator.demands import patterns
from emulator.network import folder
from emulator.network.footprint import Footprint, footprint
from emulator.network.library import Library
from emulator.network.loss.channel import LossyChannel
from emulator.network.network import Network
from emulator.placement import catalog
from emulator.placement.base import Placement
from emulator.placement.pda import PDA
from emulator.plans.demand import Demand
from emulator.support.errors import InputError, TooLargeError
from emulator.support.quantities import Number, counted, fraction, plain, share, size, whole
from emulator.theory import cutset
from emulator.theory.shares import MOST_USERS

MOST_DEFAULT_DENOMINATOR = 10**7


@dataclass(frozen=True)
class Folder:
    """A library of real files, listed but not yet read."""

    path: Path
    entries: tuple[folder.Entry, ...]

    @cached_property
    def names(self) -> list[str]:
        return [entry.name for entry in self.entries]


def _read_losses(loss: Number | Sequence[Number]) -> tuple[Fraction, ...]:
    figures = str(loss).split(",") if isinstance(loss, Number) else loss
    return tuple(share(figure, "--loss") for figure in figures)


READERS: dict[str, Any] = {
    "users": partial(whole, what="-K", least=1, most=max(MOST_USERS.values())),
    "files": partial(whole, what="-N", least=1),
    "file_size": partial(size, what="-F"),
    "library": lambda path: Folder(Path(path), tuple(folder.scan(Path(path)))),
    "cache_fraction": partial(share, what="-q"),
    "cache_files": partial(fraction, what="-M"),
    "placement": lambda name: name if name == PDA.name else catalog.check_name(name),
    "packet_size": partial(size, what="--packet-size", least=1),
    "pda": lambda array: array if isinstance(array, PDA) else PDA.from_file(array),
    "demand": lambda files: (
        files if isinstance(files, str) else ",".join(str(n + 1) for n in files)
    ),
    "pattern": patterns.read_pattern,
    "loss": _read_losses,
    "mtu": partial(size, what="--mtu"),
    "repair": str,
    "seed": partial(whole, what="--seed"),
}

_EXCLUSIVE = (
    ("cache_fraction", "cache_files"),
    ("demand", "pattern"),
    ("library", "file_size"),
)


@dataclass(frozen=True)
class Options:
    """What the user gave, one value each. None is an option that was left out."""

    users: int | None = None
    files: int | None = None
    file_size: int | None = None
    library: Folder | None = None
    cache_fraction: Fraction | None = None
    cache_files: Fraction | None = None
    placement: str | None = None
    packet_size: int | None = None
    pda: PDA | None = None
    demand: str | None = None
    pattern: patterns.Pattern | None = None
    loss: tuple[Fraction, ...] | None = None
    mtu: int | None = None
    repair: str | None = None
    seed: int = 0

    @classmethod
    def read(cls, given: Mapping[str, object]) -> "Options":
        """The options from their text."""
        typed = {name: text for name, text in given.items() if text is not None}
        options = cls(**{name: READERS[name](text) for name, text in typed.items()})
        if options.packet_size and options.placement != "decentralized":
            raise InputError("--packet-size is for --placement decentralized; add that, or drop it")
        return options

    def __post_init__(self) -> None:
        for pair in _EXCLUSIVE:
            if all(getattr(self, name) is not None for name in pair):
                first, second = (f"--{name.replace('_', '-')}" for name in pair)
                raise InputError(f"{first} and {second} say the same thing; give only one")
        if self.placement == PDA.name and not self.pda:
            raise InputError("placement pda needs its array; give --pda FILE")
        if self.pda and self.placement not in (None, PDA.name):
            raise InputError("--pda sets the placement; leave out --placement")

    def given_demand(self, names: Sequence[str] | None) -> Demand | None:
        """The demand or the pattern, as file numbers. Random files have no `names`."""
        if self.demand is not None:
            return patterns.read_demand(self.demand, names)
        if self.pattern is not None and names is not None and len(self.pattern) > len(names):
            raise InputError(
                f"the pattern is for {len(self.pattern)} distinct files, but the library has "
                f"{len(names)}; shorten the pattern, or add files"
            )
        return self.pattern and patterns.demand_of(self.pattern)

    @property
    def library_path(self) -> Path | None:
        return self.library.path if self.library else None

    @property
    def file_count(self) -> int | None:
        """N, if it was given."""
        if self.library is None:
            return self.files
        found = len(self.library.entries)
        if self.files not in (None, found):
            raise InputError(f"the library has {counted(found, 'file')}; leave out -N {self.files}")
        return found


@dataclass(frozen=True)
class Setup:
    """One network and one demand. It holds no content, so it is cheap to make and to send."""

    options: Options
    placement: Placement
    files: int
    demand: Demand

    @classmethod
    def of(cls, options: Options) -> "Setup":
        demand = options.given_demand(options.library.names if options.library else None)
        users = _users(options, demand)
        highest = max(demand) + 1 if demand else 1
        files = options.file_count or max(users, highest)
        if highest > files:
            raise InputError(
                f"the demand asks for file {highest}, but the library has {files:,}; "
                "raise -N, or ask for other files"
            )
        placement = _placement(options, users, _cache_fraction(options, files))
        setup = cls(options, placement, files, demand or patterns.most_distinct(users, files))
        if channel := setup.channel():
            channel.check_users(users)
        return setup

    @cached_property
    def lengths(self) -> Mapping[int, int]:
        """How many files have each length."""
        if self.options.library:
            return Counter(8 * entry.size for entry in self.options.library.entries)
        given = self.options.file_size
        return {_default_length(self.placement) if given is None else given: self.files}

    @cached_property
    def mean_length(self) -> Fraction:
        return Fraction(sum(bits * files for bits, files in self.lengths.items()), self.files)

    def name(self, file: int) -> str:
        return self.options.library.names[file] if self.options.library else str(file + 1)

    def cutset(self, distinct: int) -> Fraction:
        return cutset(self.files, self.placement.cache_fraction, distinct)

    def closed_form(self, scheme: str, demand: Demand) -> Fraction | None:
        """A scheme's rate under ideal subfile lengths, found without a layout."""
        counts, library = Counter(demand), self.options.library
        lengths = [8 * library.entries[file].size if library else 1 for file in counts]
        bits = self.placement.closed_form(scheme, list(counts.values()), lengths)
        return bits and bits / (self.mean_length if library else 1)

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
        options = self.options
        link = {"mtu": options.mtu, "repair": options.repair}
        given: dict[str, Any] = {name: value for name, value in link.items() if value is not None}
        if options.loss is None and not given:
            return None
        return LossyChannel(options.loss or 0, seed=options.seed, **given)

    def library(self) -> Library:
        if self.options.library:
            return Library.from_directory(self.options.library.path)
        return Library.random(self.files, next(iter(self.lengths)), self.options.seed)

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
            "seed": self.options.seed,
        }


def _users(options: Options, demand: Demand | None) -> int:
    claims = {
        "the pattern" if options.pattern else "the demand": demand and len(demand),
        "the array": options.pda and options.pda.users,
        "-K": options.users,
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


def _cache_fraction(options: Options, files: int) -> Fraction:
    q, memory = options.cache_fraction, options.cache_files
    if memory is not None:
        if not 0 <= memory <= files:
            raise InputError(
                f"-M is {plain(memory)}, but a cache can hold from 0 to all N = {files} files; "
                "change -M, or use more files"
            )
        q = memory / files
    if options.pda and q not in (None, options.pda.cache_fraction):
        raise InputError(f"the array sets q = {options.pda.cache_fraction}; leave out -q and -M")
    if options.pda:
        return options.pda.cache_fraction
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


def _placement(options: Options, users: int, cache_fraction: Fraction) -> Placement:
    name = options.placement or "centralized"
    return options.pda or catalog.named(
        name, users, cache_fraction, options.packet_size, options.seed
    )
