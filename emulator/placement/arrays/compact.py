"""`compact`: the best placement delivery arrays within a subpacketization, for any K and q."""

from collections.abc import Sequence
from dataclasses import astuple, fields
from fractions import Fraction
from functools import partial
from typing import Any, ClassVar, cast

from emulator.layout.requests import Demand
from emulator.layout.setting import Setting
from emulator.placement.arrays.family import FamilyMember
from emulator.placement.arrays.placement import ArrayPlacement
from emulator.placement.arrays.search import FAMILIES, best_arrays, centralized_within
from emulator.placement.arrays.sharing import SharedArrays
from emulator.placement.base import Placement, Traits, required_size, stored_size, use_longer_files
from emulator.placement.binding import bind
from emulator.placement.centralized import Centralized
from emulator.placement.spec import PlacementSpec
from emulator.support.arguments import argument
from emulator.support.errors import InputError
from emulator.support.json_fields import field, numbers, ratio
from emulator.support.options import Axis, Option, ResultColumn
from emulator.support.quantities import Number, counted, portion, read_integer, share

DEFAULT_SUBFILES = 1000
MOST_DEFAULT_BITS = 2**24
MOST_DEFAULT_CACHED_BITS = 2**33

read_subfiles = partial(read_integer, least=1, most=10**18)
MAX_SUBFILES = Option(
    "max_subfiles",
    "COUNT",
    f"The most subfiles in a file, for compact (default: {DEFAULT_SUBFILES}) and popular.",
    read_subfiles,
    axis=Axis(38),
    column=ResultColumn("Most subfiles in a file", "max subfiles", 35, titled=True),
)


class Compact(ArrayPlacement):
    """The placement with the least peak rate whose subpacketization is at most `max_subfiles`.

    It takes the best of two families of placement delivery arrays, with memory sharing, and is
    centralized placement where that fits. The schemes `pda` and `pda-adaptive` deliver it.

    Args:
        users: K, the number of caches, which is the number of users unless they share.
        cache_fraction: q, the share of the library in each cache, like 0.1 or `"1/3"`.
        max_subfiles: The most parts that a file may be cut into.
        cache_files: M, the size of each cache in files, in place of `cache_fraction`.

    >>> import emulator as em
    >>> placement = Compact(users=50, cache_fraction="1/5", max_subfiles=1000)
    >>> network = em.Network(em.Library.random(50, 625), placement)
    >>> placement.choice, network.deliver(range(50), "pda").rate
    ('the array parity (5,4)', Fraction(8, 1))
    """

    name = "compact"
    own_traits = Traits(arrays=True, shared_columns=True)
    is_centralized = False

    def __init__(
        self,
        users: int,
        cache_fraction: Number | None = None,
        max_subfiles: int = DEFAULT_SUBFILES,
        *,
        cache_files: Number | None = None,
    ) -> None:
        super().__init__(users, cache_fraction, cache_files=cache_files)
        self.max_subfiles = read_subfiles(max_subfiles, "max_subfiles")
        if cache_files is None:
            self.fit()

    def _arguments(self) -> dict[str, Any]:
        return super()._arguments() | {"max_subfiles": self.max_subfiles}

    def fit(self) -> None:
        wanted = self.caches, self.cache_fraction, self.max_subfiles
        self.arrays = best_arrays(*wanted)
        self.is_centralized = bool(centralized_within(*wanted))
        self.own_traits = Traits(
            symmetric=self.is_centralized, arrays=True, shared_columns=not self.is_centralized
        )

    @property
    def choice(self) -> str:
        """The arrays that it took, in words."""
        if self.is_centralized:
            return "centralized placement"
        uses = [
            ("every cache" if array.rows == 1 else f"the array {array}", part)
            for array, part in self.arrays.parts
        ]
        if self.arrays.uncached:
            uses.append(("no cache", self.arrays.uncached))
        if len(uses) == 1:
            return uses[0][0]
        return f"{uses[0][0]} for {portion(uses[0][1])} of each file, and {uses[1][0]} for the rest"

    # Its closed forms.

    def _as_centralized(self) -> Placement:
        """Where it is centralized placement, it has that placement's closed forms too."""
        return bind(Centralized(self.caches, self.cache_fraction), Setting(self.files))

    def schemes_with_formulas(self) -> Sequence[str]:
        for_arrays = super().schemes_with_formulas()
        if not self.is_centralized:
            return for_arrays
        return (*self._as_centralized().schemes_with_formulas(), *for_arrays)

    def closed_form(self, scheme: str, demand: Demand) -> Fraction | None:
        if scheme in super().schemes_with_formulas():
            return super().closed_form(scheme, demand)
        return self._as_centralized().closed_form(scheme, demand)

    def subfile_shares(self) -> dict[int, Fraction] | None:
        if self.topology or not self.is_centralized:
            return None
        return self._as_centralized().subfile_shares()

    # What it tells its user.

    def explain_choices(self) -> Sequence[str]:
        peak = self.arrays.peak_rate
        plain = self.caches * (1 - self.cache_fraction)
        gain = (
            f" For distinct requests the rate is {float(peak):.6g}, where caches without coding "
            f"give {float(plain):.6g}: a coding gain of {float(plain / (peak or 1)):.3g}."
        )
        if self.files.count < self.caches:
            gain += (
                f" With {counted(self.files.count, 'file')} requests must repeat, and pda-adaptive "
                "gains from that."
            )
        return [
            f"Placement compact takes {self.choice}, in {counted(self.rows, 'subfile')}."
            + gain * bool(peak and not self.topology)
        ]

    def surprising_choices(self) -> Sequence[str]:
        return ()

    def default_file_bits(self) -> int:
        """An even length, unless so many caches would then take too much memory."""
        even = self.even_length()
        copies = self.caches * self.files.count * self.cache_fraction + 1
        most = max(16 * self.rows, min(MOST_DEFAULT_BITS, MOST_DEFAULT_CACHED_BITS // copies))
        if even > most:
            return 8 * min(most // 8, max(2**12, 32 * self.rows))
        if 32 * even <= most:
            return super().default_file_bits()
        return even

    def cure_for_differences(self, even_size: str | None) -> str:
        even = even_size or use_longer_files()
        return f"{even}, and a lower {argument('max_subfiles')} suits shorter files"

    # Its options, and how results show them.

    options: ClassVar[tuple[Option[Any], ...]] = (MAX_SUBFILES,)

    @classmethod
    def from_options(cls, caches: int, q: Fraction | None, spec: PlacementSpec) -> Placement:
        return Compact(caches, required_size(q), spec.max_subfiles or DEFAULT_SUBFILES)

    def result_columns(self) -> dict[str, Any]:
        return {MAX_SUBFILES.name: self.max_subfiles, "choice": self.choice}

    def result_choices(self) -> dict[str, Any]:
        return {"arrays": self.choice}

    # How it is stored on disk.

    def format_version(self) -> int:
        return 3

    def to_json(self) -> dict[str, Any]:
        arrays = [
            {"family": array.family, "parameters": list(astuple(array))}
            | {"share": list(part.as_integer_ratio())}
            for array, part in cast(Any, self.arrays.parts)
        ]
        return super().to_json() | {"arrays": arrays}

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Placement | None:
        if "arrays" not in fields:
            return None
        return ChosenArrays(*stored_arrays(fields))


class ChosenArrays(Compact):
    """A placement by arrays that were chosen before, and that no setting changes."""

    def __init__(self, cache_fraction: Number, arrays: SharedArrays) -> None:
        super().__init__(arrays.users, cache_fraction, max(1, arrays.rows))
        self.arrays = arrays

    def fit(self) -> None:
        """There is nothing left to choose."""


def stored_arrays(stored: dict[str, Any]) -> tuple[str, SharedArrays]:
    """The cache fraction and the arrays of a stored placement. A new search might find others."""
    users, q = stored_size(stored)
    parts = tuple(_stored_part(part, users) for part in field(stored, "arrays", list))
    arrays = SharedArrays(users, parts, shared_columns=True)
    if arrays.uncached < 0 or len(parts) > 2:
        raise InputError("its arrays do not make up a file")
    return q, arrays


def _stored_part(stored: object, users: int) -> tuple[FamilyMember, Fraction]:
    name = field(stored, "family", str)
    parameters = numbers(field(stored, "parameters", list), "parameters")
    for family in FAMILIES:
        known = family.family == name and len(fields(family)) == len(parameters)
        if known and (array := family(*parameters)).is_valid(min(users, 2000)):
            return array, share(ratio(field(stored, "share", list)), "an array's share")
    raise InputError(f"there is no array {name} with the parameters {parameters}")
