"""A linear code as a value: the placement of a code file, which also has demands and messages."""

import os
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from pkgutil import resolve_name
from typing import Any, ClassVar

from emulator.bits.elimination import Sparse, eliminate
from emulator.bits.field import Field
from emulator.placement.base import Placement
from emulator.placement.entries import Key
from emulator.placement.packets import Packets
from emulator.placement.spec import PlacementSpec
from emulator.readers.codes.listing import KEY, Combination, Listing
from emulator.readers.codes.reading import MOST_CHARACTERS, parse_code
from emulator.readers.codes.tokens import SlipError
from emulator.readers.codes.writing import as_latex, as_text
from emulator.readers.text import read_text
from emulator.support.arguments import argument
from emulator.support.arrays import ints
from emulator.support.errors import InputError, expect
from emulator.support.files import as_path
from emulator.support.options import Option
from emulator.support.quantities import counted
from emulator.support.text import abridged

CODE: Option["Code"] = Option(
    "code",
    "FILE",
    "A worked example of a linear scheme. It sets the caches, and the demands that it serves.",
    lambda code, what: code if isinstance(code, Code) else Code.from_file(code),
)


class Code(Packets):
    r"""A linear code in a paper's notation: its caches, and the messages for some demands.

    `em.verify` delivers it. It is also a placement, whose messages the scheme `code` sends.

    Args:
        text: A code file, or the LaTeX of an example.
        source: What notes and errors call it, such as its file's name.

    >>> import emulator as em
    >>> code = Code(r"Z_1 = A_1 \oplus B_1, \quad Z_2 = A_2 \oplus B_2, \quad X_{(A,B)} = B_1, A_2")
    >>> code.cache_files, em.verify(code).worst_rate, code.text().splitlines()[-1]
    (Fraction(1, 2), Fraction(1, 1), 'X(A,B) = B1, A2')
    """

    name = "code"

    def __init__(self, text: str | Listing, *, source: str = "the code") -> None:
        expect(text, str | Listing, "the code", "its text, or use Code.from_file")
        listing = parse_code(text) if isinstance(text, str) else text
        labels = listing.labels or [str(packet + 1) for packet in range(listing.packets)]

        def term(file: int, packet: int) -> Key | tuple[int, Hashable]:
            if file == KEY:
                return Key(packet)
            return file, labels[packet]

        def entry(terms: Combination) -> dict[Any, int]:
            return {term(*place): coefficient for place, coefficient in terms.items()}

        caches = [[entry(terms) for terms in cache if terms] for cache in listing.caches]
        super().__init__(labels, caches, listing.field.size, len(listing.naming.keys))
        self.listing = listing
        self.naming = listing.naming
        self.source = source

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> "Code":
        """The code in the file at `path`."""
        text = read_text(as_path(path, "the code's path"), "the code", MOST_CHARACTERS)
        try:
            return cls(text, source=str(path))
        except InputError as error:
            between = ", " if isinstance(error, SlipError) else ": "
            raise InputError(f"{path}{between}{error}") from None

    @classmethod
    def from_scheme(
        cls,
        placement: Placement,
        scheme: "str | Callable[..., Any]",
        files: int | None = None,
        demands: Iterable[Iterable[int | None]] | None = None,
        *,
        seed: int = 0,
    ) -> "Code":
        """A placement and a scheme as a code, to print, to plot, or to start a search from.

        Any `Generic` combinations are drawn until every demand decodes. If the placement names no
        field, GF(2), GF(4), GF(16) and GF(256) are tried in turn, and `notes` says which it took.

        Args:
            placement: Any placement that cuts the files into few equal packets.
            scheme: A name or a function.
            files: N. By default there is one for each user.
            demands: Those to write out. By default it is all N^K.
            seed: It fixes the generic coefficients.

        >>> import emulator as em
        >>> print(Code.from_scheme(em.Centralized(2, "1/2"), "coded", demands=[(0, 1)]).text())
        field 2
        Z1 = A1, B1
        Z2 = A2, B2
        X(A,B) = A2+B1
        <BLANKLINE>
        """
        # It runs the scheme, which is the work of a layer above this one.
        listing_of = resolve_name("emulator.runs.families:listing_of")
        return cls(listing_of(placement, scheme, files, demands, seed))

    def read_again(self, field: Field | None = None, demand: str | None = None) -> "Code":
        """Its text in another field, or with a demand for the messages that name none."""
        if not self.listing.text:
            return self
        return Code(parse_code(self.listing.text, field, demand), source=self.source)

    def text(self, orbits: bool = False) -> str:
        """As a code file. With `orbits`, it has the symmetries and one delivery for each orbit."""
        return as_text(self.listing, orbits)

    def latex(self, orbits: bool = False) -> str:
        """As LaTeX that needs only amsmath, with `orbits` as in `text`."""
        return as_latex(self.listing, orbits)

    @property
    def cache_files(self) -> Fraction:
        """M, by the entries that are written in the fullest cache."""
        return Fraction(max(map(len, self.listing.caches)), self.listing.packets)

    @property
    def has_unequal_caches(self) -> bool:
        return len({len(cache) for cache in self.listing.caches}) > 1

    @property
    def notes(self) -> list[str]:
        """How it was read."""
        listing = self.listing
        names = self.listing.naming.packets
        sizes = sorted({len(cache) for cache in listing.caches})
        symbols = counted(sizes[-1], "symbol")
        parts = [
            f"{counted(listing.files, 'file')} of {counted(listing.packets, 'packet')} "
            f"({abridged(map(str, names[0]), listing.packets, 12)})",
            *([counted(self.keys, "key")] if self.keys else []),
            f"{counted(self.caches, 'cache')} of {f'{sizes[0]} to ' if sizes[1:] else ''}{symbols}",
            f"and the messages for {counted(len(listing.deliveries), 'demand')}"
            if listing.deliveries
            else "and no messages",
        ]
        notes = [f"Read {self.source} as a code over {self.field}: {', '.join(parts)}."]
        rank = max(rank_of(listing, cache) for cache in listing.caches)
        if rank < sizes[-1]:
            notes.append(
                f"M = {self.cache_files} counts the entries as they are written. Some follow from "
                f"the others, and their rank gives M = {Fraction(rank, listing.packets)}."
            )
        return [*notes, *listing.notes]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and self.listing == other.listing

    def __hash__(self) -> int:
        return hash((self.field, self.caches, tuple(sorted(self.listing.deliveries, key=str))))

    def __repr__(self) -> str:
        listing = self.listing
        return (
            f"<Code over {self.field}: N = {listing.files}, K = {self.caches}, M = "
            f"{self.cache_files}, {counted(listing.packets, 'packet')} in a file, messages for "
            f"{counted(len(listing.deliveries), 'demand')}>"
        )

    def _repr_latex_(self) -> str | None:
        with suppress(InputError):
            return "\n".join(self.latex().splitlines()[1:-1])
        return None

    def fit(self) -> None:
        """An entry that is zero or a repeat stores nothing, but counts in M."""
        if self.files.count != self.listing.files:
            raise InputError(
                f"the code is for {counted(self.listing.files, 'file')}, and not "
                f"{self.files.count}; make them agree"
            )
        super().fit()
        whole = self.numbered_packets * self.files.total or 1
        each = Fraction(max(self.files.histogram), whole)
        caches = zip(self.stored_shares, self.listing.caches, self.entries, strict=True)
        self._sizes = [
            stored + each * (len(written) - len(kept)) for stored, written, kept in caches
        ]
        self._share = max(self._sizes)

    # What it tells its user.

    def explain_choices(self) -> Sequence[str]:
        return self.notes

    # Its options, and how results show them.

    options: ClassVar[tuple[Option[Any], ...]] = (CODE,)

    @classmethod
    def caches_in(cls, spec: PlacementSpec) -> int | None:
        code = spec.code
        if not code:
            return None
        return code.caches

    @classmethod
    def from_options(cls, caches: int, q: Fraction | None, spec: PlacementSpec) -> Placement:
        code = spec.code
        if code is None:
            raise InputError(f"placement code needs its file; give {argument('code', 'FILE')}")
        if q is not None:
            raise InputError(
                f"the code sets the size of the caches; leave out {argument('cache_fraction')} "
                f"and {argument('cache_files')}"
            )
        return code

    def result_identity(self) -> dict[str, Any]:
        return super().result_identity() | {"deliveries": repr(self.listing.deliveries)}


def rank_of(listing: Listing, sums: Sequence[Combination]) -> int:
    width = max(listing.packets, len(listing.naming.keys))
    cells = [
        (row, (file - KEY) * width + packet, coefficient)
        for row, terms in enumerate(sums)
        for (file, packet), coefficient in terms.items()
    ]
    if not cells:
        return 0
    rows = len(sums)
    columns = (listing.files + 1) * width
    is_pivot, _ = eliminate(listing.field, Sparse(*ints(cells).T), columns, rows, rows, rows)
    return int(is_pivot.sum())
