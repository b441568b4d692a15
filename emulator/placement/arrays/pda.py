"""Placement delivery arrays (Yan, Cheng, Tang and Chen)."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar

import numpy as np

from emulator.layout.setting import MOST_ANTENNAS
from emulator.placement.arrays.family import Array
from emulator.placement.arrays.placement import ArrayPlacement
from emulator.placement.arrays.sharing import SharedArrays
from emulator.placement.base import Placement
from emulator.placement.binding import read_antennas
from emulator.placement.spec import PlacementSpec
from emulator.readers.arrays import STAR, parse_array
from emulator.readers.text import read_text
from emulator.support.arguments import argument
from emulator.support.arrays import Ints, groups
from emulator.support.errors import InputError, expect
from emulator.support.files import as_path
from emulator.support.json_fields import field
from emulator.support.options import Option
from emulator.support.quantities import counted

MOST_TEXT_BYTES = 20_000_000


def _read_array(array: Any, what: str) -> "PDA":
    """Whether it suits the antennas is checked when those are known."""
    if isinstance(array, PDA):
        return array
    return _ForAnyAntennas.from_file(array)


ARRAY = Option(
    "pda", "FILE", "A placement delivery array. It sets K, q and the placement.", _read_array
)


@dataclass(frozen=True, eq=False)
class _TypedArray(Array):
    table: Ints

    @property
    def rows(self) -> int:
        return len(self.table)

    @property
    def columns(self) -> int:
        return self.table.shape[1]  # type: ignore[no-any-return]

    @property
    def stars(self) -> int:
        return _stars_per_column(self.table)

    def integers_in(self, columns: int) -> int:
        return len(np.setdiff1d(self.cells(columns), STAR))

    def cells(self, columns: int) -> Ints:
        return self.table[:, :columns]


class PDA(ArrayPlacement):
    r"""An array with a row for each packet and a column for each user, given as text.

    `*` says that the user caches the packet. Equal integers mark the packets of one XOR, which the
    scheme `pda` sends. The rate is the number of distinct integers over the number of rows.

    With L `antennas` it is a multi-antenna array (Yang, Wan, Cheng, Qiu and Caire), with a slot for
    each integer. An integer is at most once in a column, and among its columns each of its rows has
    at most L cells that are not stars.

    Args:
        text: The array, as plain text or LaTeX.
        antennas: L, if the array is for more than one.
        source: What errors call the text, such as its file's name.

    >>> array = PDA(r"* & 1 \\ 1 & *")
    >>> array.users, array.cache_fraction
    (2, Fraction(1, 2))
    """

    name = "pda"
    _antennas_by_default = 1

    def __init__(self, text: str, antennas: int | None = None, *, source: str = "") -> None:
        expect(text, str, "the array", "its text, or use PDA.from_file")
        self._source = source
        with self._naming_the_source():
            cells, self.notes = parse_array(text)
            array = _TypedArray(cells)
            super().__init__(array.columns, array.cache_fraction)
            self.arrays = SharedArrays(array.columns, ((array, Fraction(1)),))
            if antennas is None:
                self.antennas = None
            else:
                self.antennas = read_antennas(antennas, "antennas")
            _check_integers(self.cells, self.antennas or self._antennas_by_default)

    @contextmanager
    def _naming_the_source(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if not self._source:
                raise
            raise InputError(f"{self._source}: {error}") from None

    def fit(self) -> None:
        with self._naming_the_source():
            _check_integers(self.cells, self.antennas or 1)

    @classmethod
    def from_file(cls, path: str | os.PathLike[str], antennas: int | None = None) -> "PDA":
        """The array in the file at `path`, for so many `antennas`."""
        text = read_text(as_path(path, "the array's path"), "the array", MOST_TEXT_BYTES)
        return cls(text, antennas, source=str(path))

    def __repr__(self) -> str:
        return f"<PDA: {self.caches} users, {self.rows} rows, {counted(self.integers, 'integer')}>"

    @property
    def text(self) -> str:
        """The array in its plainest form."""
        rows = self.cells.tolist()
        return "\n".join(" ".join("*" if n == STAR else str(n) for n in row) for row in rows)

    # What it tells its user.

    def explain_choices(self) -> Sequence[str]:
        return self.notes

    # Its options, and how results show them.

    options: ClassVar[tuple[Option[Any], ...]] = (ARRAY,)

    @classmethod
    def caches_in(cls, spec: PlacementSpec) -> int | None:
        array = spec.pda
        if not array:
            return None
        return array.caches

    @classmethod
    def from_options(cls, caches: int, q: Fraction | None, spec: PlacementSpec) -> Placement:
        array = spec.pda
        if array is None:
            raise InputError(f"placement pda needs its array; give {argument('pda', 'FILE')}")
        if q not in (None, array.cache_fraction):
            raise InputError(
                f"the array sets q = {array.cache_fraction}; leave out "
                f"{argument('cache_fraction')} and {argument('cache_files')}"
            )
        return array

    def result_identity(self) -> dict[str, Any]:
        return {"array": self.text}

    # How it is stored on disk.

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"array": self.text}

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Placement:
        return PDA(field(fields, "array", str))


class _ForAnyAntennas(PDA):
    """An array from an option, which is read before the number of antennas is known."""

    _antennas_by_default = MOST_ANTENNAS


def _stars_per_column(cells: Ints) -> int:
    stars, by_row = ((cells == STAR).sum(axis=axis).tolist() for axis in (0, 1))
    for column, found in enumerate(stars):
        if found != stars[0]:
            raise InputError(
                f"every column must have the same number of stars, but column 1 has "
                f"{counted(stars[0], 'star')} and column {column + 1} has {found}"
                + ("; if the rows are the users, transpose it" if len(set(by_row)) == 1 else "")
            )
    return int(stars[0])


def _check_integers(cells: Ints, antennas: int) -> None:
    rows, columns = (cells != STAR).nonzero()
    needed = 1
    worst = ""
    for number, places in groups(cells[rows, columns]):
        crowded = (cells[rows[places, None], columns[places]] != STAR).sum(axis=1)
        if len(set(columns[places].tolist())) < len(places):
            needed = MOST_ANTENNAS + 1
            worst = f"{number} stands twice in one column"
        elif crowded.max() > needed:
            needed = int(crowded.max())
            row = rows[places][crowded.argmax()]
            worst = (
                f"row {row + 1} has {needed} cells that are not stars among the columns of {number}"
            )
    if needed <= antennas:
        return
    if 1 < antennas < MOST_ANTENNAS:
        raise InputError(f"this is no array for {antennas} antennas, since {worst}")
    try:
        _check_for_one_antenna(cells)
    except InputError as error:
        if needed <= MOST_ANTENNAS:
            hint = f"; with {argument('antennas', needed)} it is a valid array"
        else:
            hint = ""
        raise InputError(f"{error}{hint}") from None


def _check_for_one_antenna(cells: Ints) -> None:
    places: dict[int, list[tuple[int, int]]] = {}
    table = cells.tolist()
    for row, column in np.argwhere(cells != STAR).tolist():
        number = table[row][column]
        for other_row, other_column in places.setdefault(number, []):
            corners = [(row, other_column), (other_row, column)]
            unstarred = [(r, c) for r, c in corners if table[r][c] != STAR]
            if not unstarred:
                continue
            both = f"{number} is at {_cell(other_row, other_column)} and {_cell(row, column)}"
            if row == other_row or column == other_column:
                raise InputError(
                    f"equal integers must lie in different rows and columns, but {both}"
                )
            raise InputError(
                f"equal integers must have stars at the other two corners: {both}, "
                f"but {_cell(*unstarred[0])} is not a star"
            )
        places[number].append((row, column))


def _cell(row: int, column: int) -> str:
    return f"(row {row + 1}, column {column + 1})"
