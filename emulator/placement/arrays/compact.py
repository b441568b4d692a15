"""`compact`: the best placement delivery arrays within a subpacketization, for any K and q."""

from collections.abc import Sequence
from dataclasses import astuple, fields
from fractions import Fraction
from functools import partial
from typing import Any, Self, cast

from emulator.layout.setting import Setting
from emulator.placement.arrays.family import FamilyMember
from emulator.placement.arrays.placement import ArrayFormulas, ArrayPlacement
from emulator.placement.arrays.search import FAMILIES, best_arrays, centralized_within
from emulator.placement.arrays.sharing import SharedArrays
from emulator.placement.base import Placement, Traits
from emulator.placement.binding import bind
from emulator.placement.centralized import Centralized
from emulator.placement.companions import (
    LONGER_FILES,
    Advice,
    Demand,
    Formulas,
    FurtherParts,
    Parameters,
    StoredForm,
    required_size,
    stored_size,
)
from emulator.support.errors import InputError
from emulator.support.json_fields import field, numbers, ratio
from emulator.support.options import Axis, Given, Option, ResultColumn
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

    There are `users` caches, and each holds `cache_fraction` of the library, or else `cache_files`
    files. It takes the best of two families of placement delivery arrays, with memory sharing, and
    is centralized placement where that fits. The schemes `pda` and `pda-adaptive` deliver it.

    >>> import emulator as em
    >>> placement = Compact(users=50, cache_fraction="1/5", max_subfiles=1000)
    >>> network = em.Network(em.Library.random(50, 625), placement)
    >>> placement.choice, network.deliver(range(50), "pda").rate
    ('the array parity (5,4)', Fraction(8, 1))
    """

    name = "compact"
    own_traits = Traits(arrays=True, shared_columns=True)
    is_centralized = False
    _stored = False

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

    @classmethod
    def of_arrays(cls, q: Number, arrays: SharedArrays) -> Self:
        """The placement with arrays that were chosen before."""
        placement = cls.__new__(cls)
        Placement.__init__(placement, arrays.users, q)
        placement.arrays, placement.max_subfiles, placement._stored = arrays, arrays.rows, True
        return placement

    def _arguments(self) -> dict[str, Any]:
        return super()._arguments() | {"max_subfiles": self.max_subfiles}

    def fit(self) -> None:
        if not self._stored:
            wanted = self.caches, self.cache_fraction, self.max_subfiles
            self.arrays, self.is_centralized = (
                best_arrays(*wanted),
                bool(centralized_within(*wanted)),
            )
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


class _Formulas(ArrayFormulas, of=Compact):
    """Where it is centralized placement, it has that placement's closed forms too."""

    placement: Compact

    @property
    def _centralized(self) -> Formulas:
        own = self.placement
        if not own.is_centralized:
            return Formulas(own)
        return Formulas.of(bind(Centralized(own.caches, own.cache_fraction), Setting(own.files)))

    def schemes(self) -> Sequence[str]:
        return (*self._centralized.schemes(), *super().schemes())

    def bits(self, scheme: str, demand: Demand) -> Fraction | None:
        if scheme in super().schemes():
            return super().bits(scheme, demand)
        return self._centralized.bits(scheme, demand)

    def shares(self) -> dict[int, Fraction] | None:
        return self._centralized.shares()


class CompactAdvice(Advice, of=Compact):
    placement: Compact

    def notes(self) -> Sequence[str]:
        own = self.placement
        peak, plain = own.arrays.peak_rate, own.caches * (1 - own.cache_fraction)
        gain = (
            f" For distinct requests the rate is {float(peak):.6g}, where caches without coding "
            f"give {float(plain):.6g}: a coding gain of {float(plain / (peak or 1)):.3g}."
        )
        if own.files.count < own.caches:
            gain += (
                f" With {counted(own.files.count, 'file')} requests must repeat, and pda-adaptive "
                "gains from that."
            )
        return [
            f"Placement compact takes {own.choice}, in {counted(own.rows, 'subfile')}."
            + gain * bool(peak and not own.topology)
        ]

    def surprises(self) -> Sequence[str]:
        return ()

    def default_length(self) -> int:
        """An even length, unless so many caches would then take too much memory."""
        own, even = self.placement, self.placement.even_length()
        copies = own.caches * own.files.count * own.cache_fraction + 1
        most = max(16 * own.rows, min(MOST_DEFAULT_BITS, MOST_DEFAULT_CACHED_BITS // copies))
        if even > most:
            return 8 * min(most // 8, max(2**12, 32 * own.rows))
        return super().default_length() if 32 * even <= most else even

    def cure(self, further_parts: FurtherParts | None = None) -> str:
        even = self.even_size(further_parts) or LONGER_FILES
        return f"{even}, and a lower --max-subfiles suits shorter files"


class _Parameters(Parameters, of=Compact):
    placement: Compact
    options = (MAX_SUBFILES,)

    @classmethod
    def build(cls, kind: type[Any], caches: int, q: Fraction | None, given: Given) -> Placement:
        return Compact(caches, required_size(q), given.get(MAX_SUBFILES, DEFAULT_SUBFILES))

    def columns(self) -> dict[str, Any]:
        return {MAX_SUBFILES.name: self.placement.max_subfiles, "choice": self.placement.choice}

    def choices(self) -> dict[str, Any]:
        return {"arrays": self.placement.choice}


class CompactStoredForm(StoredForm, of=Compact):
    """The arrays are stored, so that a later search cannot change them."""

    placement: Compact

    def version(self) -> int:
        return 3

    def to_json(self) -> dict[str, Any]:
        arrays = [
            {"family": array.family, "parameters": list(astuple(array))}
            | {"share": list(part.as_integer_ratio())}
            for array, part in cast(Any, self.placement.arrays.parts)
        ]
        return super().to_json() | {"arrays": arrays}

    @classmethod
    def from_json(cls, kind: type[Any], stored: dict[str, Any]) -> Placement | None:
        if "arrays" not in stored:
            return None
        users, q = stored_size(stored)
        parts = tuple(_stored_part(part, users) for part in field(stored, "arrays", list))
        if (arrays := SharedArrays(users, parts, shared_columns=True)).uncached < 0 or len(
            parts
        ) > 2:
            raise InputError("its arrays do not make up a file")
        placement: Placement = kind.of_arrays(q, arrays)
        return placement


def _stored_part(stored: object, users: int) -> tuple[FamilyMember, Fraction]:
    name = field(stored, "family", str)
    parameters = numbers(field(stored, "parameters", list), "parameters")
    for family in FAMILIES:
        known = family.family == name and len(fields(family)) == len(parameters)
        if known and (array := family(*parameters)).is_valid(min(users, 2000)):
            return array, share(ratio(field(stored, "share", list)), "an array's share")
    raise InputError(f"there is no array {name} with the parameters {parameters}")
