"""`online`: coded caches that follow the requests (Pedarsani, Maddah-Ali and Niesen)."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import comb
from typing import Any, ClassVar

import numpy as np

from emulator.layout.layout import Layout
from emulator.layout.setting import Setting
from emulator.layout.split import Split
from emulator.placement.arrays.compact import DEFAULT_SUBFILES, MAX_SUBFILES, Compact, read_subfiles
from emulator.placement.base import Placement, Traits, required_size
from emulator.placement.binding import bind
from emulator.placement.centralized import Centralized
from emulator.placement.online.policies import POLICIES, FileList, read_policy
from emulator.placement.spec import PlacementSpec
from emulator.support.arguments import argument
from emulator.support.arrays import Flags, ints
from emulator.support.errors import InputError
from emulator.support.options import Axis, Option, ResultColumn
from emulator.support.quantities import Number, counted, read_integer

MOST_CENTRALIZED_SUBFILES = 20_000

COPIES = Option(
    "copies",
    "T",
    "For online: how many users hold each bit of a listed file.",
    partial(read_integer, least=1),
    axis=Axis(37),
    column=ResultColumn("Copies of a bit, t", "t", 34, titled=True),
)
POLICY = Option(
    "policy",
    "NAME",
    f"For online: which file leaves the list, by {POLICIES[0]} (default) or {POLICIES[1]}.",
    read_policy,
    axis=Axis(36, None),
    column=ResultColumn("Policy", "", 33, text=True, titled=True),
)


class Online(Placement):
    """Online coded caching: the caches start empty, and store parts of what they overhear.

    All caches follow one list of KM/t files, each placed as by `Centralized`. Any other file is
    sent whole. It then joins the list, another leaves, and each user keeps its own subfiles of what
    it heard. So each `deliver` moves the caches on.

    Args:
        users: K, the number of caches, which is the number of users unless they share.
        cache_fraction: q, the share of the library in each cache, like 0.1 or `"1/3"`.
        copies: t, how many users hold each bit of a listed file.
        policy: Which file leaves the list, by `"s3fifo"` or `"lru"`.
        cache_files: M, the size of each cache in files, in place of `cache_fraction`.
        max_subfiles: Where C(K, t) is over this, or by default over 20,000, it takes the arrays of
            `Compact`.

    >>> import emulator as em
    >>> network = em.Network(em.Library.random(4, 800), Online(2, "1/4", copies=1))
    >>> [str(network.deliver(demand, "balanced").rate) for demand in ([0, 1], [1, 0])]
    ['2', '1/2']
    """

    name = "online"
    own_traits = Traits(files_alike=False, changing=True)
    goes_by_length = True

    def __init__(
        self,
        users: int,
        cache_fraction: Number | None = None,
        copies: int | None = None,
        policy: str = POLICIES[0],
        *,
        cache_files: Number | None = None,
        max_subfiles: int | None = None,
    ) -> None:
        super().__init__(users, cache_fraction, cache_files=cache_files)
        if copies is None:
            raise InputError(
                f"placement online needs its t; give {argument('copies')}, from 1 to K = {users}"
            )
        self.copies = read_integer(copies, "the number of copies", 1, self.caches)
        self.policy = read_policy(policy)
        if max_subfiles is None:
            self.max_subfiles = None
        else:
            self.max_subfiles = read_subfiles(max_subfiles, "max_subfiles")

    def _arguments(self) -> dict[str, Any]:
        return super()._arguments() | {"copies": self.copies, "policy": self.policy}

    def fit(self) -> None:
        share = Fraction(self.copies, self.caches)
        longest = max(self.files.histogram)
        most = self.max_subfiles or MOST_CENTRALIZED_SUBFILES
        budget = self.max_subfiles or DEFAULT_SUBFILES
        if not self.files.ideal:
            most = min(most, max(longest, 1))
            budget = min(budget, max(longest, 2))
        fits = comb(self.caches, self.copies) <= most
        listed: Placement
        if fits:
            listed = Centralized(self.caches, share)
        else:
            listed = Compact(self.caches, share, budget)
        self.of_listed = bind(listed, Setting(self.files))
        """The placement of a file while it is on the list."""
        self.own_traits = replace(
            Online.own_traits, symmetric=fits, arrays=not fits, shared_columns=not fits
        )

    def empty_list(self) -> FileList:
        capacity = int(self.cache_fraction * self.files.total * self.caches / self.copies)
        return FileList(self.files.lengths, capacity, self.policy)

    def split(self, file: int, length: int) -> Split:
        return self.of_listed.split(file, length)

    def even_length(self) -> int:
        return self.of_listed.even_length()

    def layout(self) -> Layout:
        """With an empty list. Each length of file has a split on the list, and one off it."""
        full = super().layout()
        unheld = [Split.unheld(self.caches, length) for length in sorted(self.files.histogram)]
        both = replace(full, splits=[*full.splits, *unheld])
        return self.with_list(both, np.zeros(self.files.count, np.bool_))

    def with_list(self, layout: Layout, listed: Flags) -> Layout:
        lengths = len(layout.splits) // 2
        arrays = []
        if isinstance(self.of_listed, Compact):
            arrays = self.of_listed.arrays.over(self.files.lengths * listed)
        split_of = layout.split_of % lengths if lengths > 1 else 0
        return replace(layout, split_of=ints(split_of + lengths * ~listed), arrays=arrays)

    def kinds(self) -> Any:
        return self.files.lengths

    @property
    def choice(self) -> str:
        """What it caches, in words."""
        files = min(
            int(self.cache_fraction * self.files.count * self.caches / self.copies),
            self.files.count,
        )
        listed = f"a list of {'about ' * (not self.files.equal)}{counted(files, 'file')}"
        if isinstance(self.of_listed, Compact):
            arrays = f", by {self.of_listed.choice}"
        else:
            arrays = ""
        return f"{listed} at t = {self.copies}{arrays}"

    # What it tells its user.

    def explain_choices(self) -> Sequence[str]:
        return [f"Placement online keeps {self.choice}."]

    def surprising_choices(self) -> Sequence[str]:
        return ()

    def default_file_bits(self) -> int:
        return self.of_listed.default_file_bits()

    def ideal_fill(self) -> Fraction:
        """Of a listed file."""
        return self.of_listed.cache_fraction

    # The size of its layout.

    def most_subfiles(self, length: int) -> int:
        return self.of_listed.most_subfiles(length)

    def working_bytes(self) -> int:
        """A cache is made anew beside the old one."""
        return self.of_listed.working_bytes() + int(self.files.total * self.cache_fraction) // 8

    # Its options, and how results show them.

    options: ClassVar[tuple[Option[Any], ...]] = (COPIES, POLICY, MAX_SUBFILES)

    @classmethod
    def from_options(cls, caches: int, q: Fraction | None, spec: PlacementSpec) -> Placement:
        policy = spec.policy or POLICIES[0]
        return cls(caches, required_size(q), spec.copies, policy, max_subfiles=spec.max_subfiles)

    def result_choices(self) -> dict[str, Any]:
        return self.of_listed.result_choices()

    def result_columns(self) -> dict[str, Any]:
        values = self.copies, self.policy, self.max_subfiles
        return dict(zip((o.name for o in self.options), values, strict=True)) | {
            "choice": self.choice
        }
