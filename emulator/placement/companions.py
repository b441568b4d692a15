"""What is known about a placement, besides how it cuts files.

Each of the five classes here has answers that suit any placement. A placement's file overrides
those that it knows better, as in `class _Advice(Advice, of=Decentralized)`, and the rest of the
package asks `Advice.of(placement)`.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from math import comb
from typing import Any, ClassVar, Self

from emulator.placement.base import Placement
from emulator.placement.binding import with_length
from emulator.support.errors import InputError, TooLargeError
from emulator.support.json_fields import field, ratio
from emulator.support.options import Given, Option
from emulator.theory.means import Layers

MOST_DEFAULT_DENOMINATOR = 10**7
MOST_ADVISED_BITS = 2**33
MOST_SIZES_TRIED = 3
LONGER_FILES = "longer files (-F) come closer"
FEWER_SUBFILES = "use --placement compact, which needs far fewer subfiles"

Demand = tuple[int | None, ...]
"""The file that each user asks for. An idle user has None."""


FurtherParts = Callable[[Placement], int]
"""How many times longer than a placement's even length files must be, for a scheme to cut them."""


def requests(demand: Demand) -> Counter[int]:
    """How many users ask for each file."""
    return Counter(file for file in demand if file is not None)


class Companion:
    """Belongs to one class of placement, and serves its subclasses too."""

    _by_placement: ClassVar[dict[type, Any]]

    def __init_subclass__(cls, of: type[Placement] | None = None) -> None:
        if of is Placement:
            cls._by_placement = {}
        if of is not None:
            cls._by_placement[of] = cls

    def __init__(self, placement: Placement) -> None:
        self.placement = placement

    @classmethod
    def of(cls, placement: Placement) -> Self:
        return cls.of_class(type(placement))(placement)

    @classmethod
    def of_class(cls, kind: type[Placement]) -> type[Self]:
        nearest = next(base for base in kind.__mro__ if base in cls._by_placement)
        companion: type[Self] = cls._by_placement[nearest]
        return companion


class Formulas(Companion, of=Placement):
    """A placement's closed forms. They are for users who have a cache each."""

    @classmethod
    def of(cls, placement: Placement) -> Self:
        return cls(placement) if placement.topology else super().of(placement)

    def schemes(self) -> Sequence[str]:
        """The schemes that have a closed form."""
        return ()

    def bits(self, scheme: str, demand: Demand) -> Fraction | None:
        """What one of those schemes sends under ideal subfile lengths, if that is known here."""
        return None

    def are_exact(self, length: int) -> bool:
        """Whether counts on files of this length must equal the closed forms to the bit."""
        return not self.placement.traits.random and length % self.placement.even_length() == 0

    def shares(self) -> dict[int, Fraction] | None:
        """The ideal share x_s of a subfile with s holders, if it depends on s alone."""
        return None

    def layers(self) -> list[Layers] | None:
        """The ideal subfile lengths of every file, in the form that `theory.means` takes."""
        if (shares := self.shares()) is None:
            return None
        users, files = self.placement.users, self.placement.files
        return [(files.lengths, {s: x * comb(users, s) for s, x in shares.items()})]


class Advice(Companion, of=Placement):
    """What a placement tells its user, and the file size that it suggests."""

    def notes(self) -> Sequence[str]:
        """The choices that it made. `surprises` repeats those that deserve a warning."""
        return ()

    def surprises(self) -> Sequence[str]:
        return self.notes()

    def default_length(self) -> int:
        """A small file size that needs no rounding, in whole-byte subfiles if they are few."""
        q, step = self.placement.cache_fraction, self.placement.even_length()
        if self.placement.own_traits.uniform and q.denominator > MOST_DEFAULT_DENOMINATOR:
            raise TooLargeError(
                f"no small file divides evenly at q = {float(q)}; give -F, or write q as a "
                f"simpler fraction, like {q.limit_denominator(1000)}"
            )
        if step <= 2**20 and self.placement.field.cut_bits == 1:
            step *= 8
        return step * -(-1000 // step)

    def ideal_fill(self) -> Fraction:
        """The share of the library that a mean cache would hold, were there no rounding."""
        return self.placement.cache_fraction

    def cause(self) -> str:
        """Why counts may differ from the closed forms."""
        return "Rounding: bits left over when the files are cut are cached nowhere"

    def cure(self, further_parts: FurtherParts | None = None) -> str:
        """What would bring the counts and the closed forms together."""
        cures = []
        if self.placement.traits.symmetric and self.subpacketization() > 1000:
            cures.append(FEWER_SUBFILES)
        if even := self.even_size(further_parts):
            cures.append(even)
        return ", or else ".join(cures) or LONGER_FILES

    def even_size(self, further_parts: FurtherParts | None) -> str | None:
        """Names a file size that divides evenly. A placement may choose anew at another size."""
        placement = self.placement
        for tried in range(MOST_SIZES_TRIED if placement.files.equal else 0):
            unit = placement.even_bits() * (further_parts(placement) if further_parts else 1)
            length = unit * max(1, -(-placement.files.mean // unit))
            if unit > MOST_ADVISED_BITS:
                break
            if not placement.goes_by_length or (tried and length == placement.files.mean):
                return f"-F {length} divides evenly"
            placement = with_length(placement, length)
        return None

    def subpacketization(self) -> int:
        """The subfiles that it would cut a file into, were the file long enough."""
        return Cost.of(self.placement).subfiles(self.placement.even_bits())


class Cost(Companion, of=Placement):
    """The size of a placement's layout, found before there is memory spent on it."""

    def subfiles(self, length: int) -> int:
        """The most subfiles that a file of this length is cut into."""
        return len(self.placement.split(0, length).lengths)

    def rows(self) -> int:
        """The most subfiles in the whole layout, where files that are split alike count once."""
        random, lengths = self.placement.traits.random, self.placement.files.histogram
        return sum(self.subfiles(bits) * (n if random else 1) for bits, n in lengths.items())

    def working_bytes(self) -> int:
        """The memory that it needs beyond its subfiles."""
        return 0

    def touched_bits(self) -> int:
        """The length of all the files that it caches any part of."""
        return self.placement.files.total


class Parameters(Companion, of=Placement):
    """How the commands' options make a placement, and how results show it."""

    options: ClassVar[tuple[Option[Any], ...]] = ()
    """Its own options, which the commands offer."""

    @classmethod
    def are_meant_by(cls, given: Given) -> bool:
        """Whether these options pick it from among the placements of its name."""
        return True

    @classmethod
    def caches_in(cls, given: Given) -> int | None:
        """The number of caches, if its own options give that and their size."""
        return None

    @classmethod
    def build(cls, kind: type[Any], caches: int, q: Fraction | None, given: Given) -> Placement:
        """A placement of the class `kind`. The cache fraction is None without -q or -M."""
        placement: Placement = kind(caches, required_size(q))
        return placement

    def columns(self) -> dict[str, Any]:
        """The values of its own options, as the results show them."""
        return {}

    def identity(self) -> dict[str, Any]:
        """What tells it from another placement with the same columns."""
        return {}

    def choices(self) -> dict[str, Any]:
        """What it chose by more than its options, such as by a solver or the machine's memory."""
        return {}


class StoredForm(Companion, of=Placement):
    """What a stored network keeps of a placement. docs/formats.md specifies the keys."""

    def version(self) -> int:
        """The first version of the stored formats that has it."""
        return 1

    def to_json(self) -> dict[str, Any]:
        placement = self.placement
        q = list(placement.cache_fraction.as_integer_ratio())
        return {"placement": placement.name, "users": placement.caches, "cache_fraction": q}

    @classmethod
    def from_json(cls, kind: type[Any], fields: dict[str, Any]) -> Placement | None:
        """The stored placement, or None if it is of another class with the name of `kind`."""
        placement: Placement = kind(*stored_size(fields))
        return placement


def required_size(cache_fraction: Fraction | None) -> Fraction:
    """The cache fraction, which the options must have given."""
    if cache_fraction is None:
        raise InputError("the cache size is not given; add -q (like 0.25) or -M (in files)")
    return cache_fraction


def stored_size(fields: object) -> tuple[int, str]:
    """The number of caches and the cache fraction of a stored placement."""
    return field(fields, "users", int), ratio(field(fields, "cache_fraction", list))
