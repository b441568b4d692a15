"""Reads a request log: a row for each round with a column for each user, or a row for each request.

The reader decides only what the file makes plain, and otherwise says which line it cannot place.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from itertools import chain, compress, count
from pathlib import Path
from typing import Any

import numpy as np

from emulator.readers import log_checks
from emulator.readers.frames import Frame, cell_text
from emulator.readers.log_advice import is_clock, is_date, likely_sizes, likely_times
from emulator.readers.log_checks import WATCHED
from emulator.readers.log_headers import (
    first_full_row,
    headed_users,
    looks_like_a_header,
    user_columns,
)
from emulator.readers.profile import Column, Kind, are_whole
from emulator.readers.table import Table, usual_width, width
from emulator.readers.times import (
    GUESSED,
    TimeError,
    is_unix_time_in_another_unit,
    read_times,
    unit_in,
)
from emulator.support.arguments import argument
from emulator.support.arrays import Floats, Ints, ints
from emulator.support.errors import InputError, doubt
from emulator.support.notes import Note
from emulator.support.quantities import counted, several
from emulator.support.text import abridged, from_cell

MOST_BYTES = 500_000_000
BLANK = -1
NO_REQUEST = -2  # A cell with `-`.
_BETWEEN = " | "  # In the name of an object that several columns name.

_SIZE = re.compile(r"(\d{1,18}(?:\.\d*)?(?:[eE]\+?\d\d?)?)|-1(?:\.0)?|-?")  # Or unknown.
_ROUNDED_BY_A_SPREADSHEET = re.compile(r"\d[.,]\d+E\+\d+")


@dataclass(frozen=True)
class Log:
    """Objects and users are numbered as they first appear. `BLANK` is an empty cell."""

    objects: Ints
    """A row for each row of the log, with a column for each user, or else just one."""
    names: list[str]
    users: Ints | None = None
    """Who made each request, if a column says."""
    has_row_per_request: bool = False
    """Whether the rows are single requests."""
    notes: list[str] = field(default_factory=list)
    times: Ints | None = None
    """Of each row, in microseconds."""
    sizes: Floats | None = None
    """Of each row's object, or 0 if the row does not say."""
    untimed: int = 0
    """How many requests were left out, since their time is empty."""
    unit_is_guessed: bool = False
    cautions: Sequence[Note] = ()
    unused: Mapping[Kind, Sequence[Column]] = field(default_factory=dict)
    """The columns of times, sizes and clients that no option names. Only the last is whole."""


Keep = Mapping[str, frozenset[str]]
"""For some columns, the values that a row must have in them."""


def read_keep(conditions: Any, what: str) -> Keep:
    """From `status=200,206`, a list of such conditions, or a dict."""
    pairs: Any = conditions.items() if isinstance(conditions, Mapping) else []
    if not isinstance(conditions, Mapping):
        if isinstance(conditions, str):
            listed = [conditions]
        else:
            listed = several(conditions)
        lacking = [condition for condition in listed if "=" not in str(condition)]
        if lacking:
            raise InputError(f"{what} '{lacking[0]}' has no value; write it like status=200,206")
        pairs = [str(condition).split("=", 1) for condition in listed]
    keep: dict[str, frozenset[str]] = {}
    for name, values in pairs:
        allowed = {cell_text(value).strip().removesuffix(".0") for value in several(values)}
        keep[str(name).strip()] = keep.get(str(name).strip(), frozenset()) | allowed
    return keep


@dataclass(frozen=True, kw_only=True)
class LogFormat:
    """How to read a log. A column goes by its heading, or by its number from 1."""

    file_column: Sequence[str] | None = None
    user_column: str | None = None
    time_column: Sequence[str] | None = None
    size_column: str | None = None
    strip_query: bool | None = None
    header: bool | None = None
    separator: str | None = None
    line_format: re.Pattern[str] | None = None
    keep: Keep | None = None
    time_unit: Fraction | None = None

    def columns(self) -> list[tuple[str, str]]:
        """Each column that is named, after its role."""
        named = [("objects", name) for name in self.file_column or ()]
        named += [("users", name) for name in [self.user_column] if name is not None]
        named += [("times", name) for name in self.time_column or ()]
        named += [("sizes", name) for name in [self.size_column] if name is not None]
        if (named or self.keep) and not self.file_column:
            needy = argument(f"{named[0][0].removesuffix('s')}_column" if named else "keep")
            raise InputError(
                f"{needy} needs {argument('file_column')}; name the column of the objects too"
            )
        if self.time_unit and self.time_column is None:
            raise InputError(
                f"{argument('time_unit')} needs {argument('time_column')}; name the column of the "
                f"times too"
            )
        return named + [("keep", name) for name in self.keep or ()]


def read_log(sources: Sequence[Path | Frame], form: LogFormat) -> Log:
    """One log, from its files in order."""
    named = form.columns()
    headings = [name for _, name in named if not name.isdecimal()]
    files = []
    for source in sources:
        table = Table(source, "the trace", MOST_BYTES, headings, form.separator, form.line_format)
        files.append(_File(table, named, form.header))
    reading = _LogReading(files, bool(form.strip_query))
    if not named:
        return reading.as_demands()
    reading.keep(list((form.keep or {}).values()))
    return reading.as_requests(form.time_unit)


class _File:
    """The columns that one file has for each role, and the `profile` of all its columns."""

    def __init__(self, table: Table, named: list[tuple[str, str]], header: bool | None) -> None:
        self.table = table
        self.notes = list[str]()
        line, top = table.header or first_full_row(table)
        cells = max(width(top), 0 if table.header else usual_width(table.head))
        if table.header or (top[0].startswith("#") and header is None):
            header = True
        wanted = [(role, table.column(top, name, cells)) for role, name in named]
        if not named:
            users, header = user_columns(table, line, top, cells, header)
            wanted = [("demands", number) for number in users]
        elif not all(name.isdecimal() for _, name in named):
            log_checks.check_header(table, line, top)
        numbers = [number for _, number in wanted]
        padded = top + [""] * cells
        if named:
            needed = max(n for role, n in wanted if role != "keep") + 1
        else:
            needed = cells
        if header is None:
            below = chain(*table.cells(numbers, line, cells, needed))
            first = [padded[number].strip() for number in dict.fromkeys(numbers)]
            header = looks_like_a_header(table, line, first, below)
            if header:
                self.notes.append(
                    f"line {line} was taken as a header; if it is data, add "
                    f"{argument('header', False)}"
                )
        self.are_users_headed = bool(header and headed_users(top))
        line, titles = (line, top) if header else (line - 1, None)
        self.profile = table.profile(line, cells, titles)
        if named:
            wanted += [(str(column.kind), column.number) for column in self._watched(wanted)]
        read = table.cells([number for _, number in wanted], line, cells, needed, titles)
        self.columns: dict[str, list[Column]] = {}
        for (role, number), column_cells in zip(wanted, read, strict=True):
            self.columns.setdefault(role, []).append(
                replace(self.profile[number], cells=column_cells)
            )
        if not read[0]:
            raise InputError(f"trace {table.path} has a header and no requests; check the file")
        if table.delimiter == " " and usual_width(table.head) > 1 and not header:
            self.notes.append(
                f"lines were split at spaces; if each is one name, add "
                f"{argument('separator', 'none')}"
            )
        self.notes += log_checks.skipped_lines(table, len(read[0]))

    def _watched(self, wanted: list[tuple[str, int]]) -> Iterator[Column]:
        """The columns that the checks read. What an option names is no host, nor another client."""
        named = {number for role, number in wanted if role in ("users", "objects")}
        for column in self.profile:
            is_taken = column.kind in ("hosts", "clients") and column.number in named
            if (
                column.kind in WATCHED
                and not is_taken
                and (column.values or column.kind != "clients")
            ):
                yield column


class _LogReading:
    """The files' columns end to end, on their way to a `Log`."""

    def __init__(self, files: list[_File], strips_queries: bool) -> None:
        self._strips_queries = strips_queries
        self._files = files
        first = files[0]
        self._path = abridged((str(file.table.path) for file in files), len(files), 3)
        self._notes = list(dict.fromkeys(note for file in files for note in file.notes))
        self._columns: dict[str, list[Column]] = {}
        for role, columns in first.columns.items():
            each = [file.columns.get(role, []) for file in files]
            if all(len(of_file) == len(columns) for of_file in each):
                self._columns[role] = list(map(_end_to_end, zip(*each, strict=True)))
            elif role == "demands":
                raise InputError(f"{self._path} differ in their number of users; give one of them")

    def as_demands(self) -> Log:
        columns = self._columns["demands"]
        cells = list(chain(*zip(*(column.cells for column in columns), strict=True)))
        objects, names = self._numbered("demands", self._stripped(cells))
        said = f"a request on each line ({columns[0].first_values})"
        users = len(columns)
        if users > 1:
            first = Column(0, "", cells[:users]).first_values
            said = f"a column for each of {users} users (the first round is {first})"
            if not self._files[0].are_users_headed:
                said += (
                    f"; if a row is one request, name the objects' column with "
                    f"{argument('file_column')}"
                )
        return Log(objects.reshape(-1, users), names, None, users == 1, self._said([said]))

    def keep(self, allowed: Sequence[frozenset[str]]) -> None:
        """Drops the rows that `--keep` leaves out."""
        if not allowed:
            return
        passes = np.ones(len(self._columns["keep"][0].cells), np.bool_)
        for column, values in zip(self._columns.pop("keep"), allowed, strict=True):
            passes &= [cell.strip().removesuffix(".0") in values for cell in column.cells]
            if not passes.any():
                seen = [value for value, _ in column.values.most_common()]
                raise InputError(
                    f"{argument('keep')} leaves no row of {self._path}, where that column has "
                    f"{abridged(seen, len(seen), 5)}; change it"
                )
        self._notes.insert(
            0, f"{argument('keep')} kept {passes.sum():,} of {counted(len(passes), 'row')}"
        )
        self._only(passes.tolist())

    def as_requests(self, time_unit: Fraction | None) -> Log:
        found = self._columns
        rows = len(self._columns["objects"][0].cells)
        said = [
            f"{role} in " + " and ".join(f"{column} ({column.first_values})" for column in columns)
            for role, columns in found.items()
            if role not in WATCHED
        ]
        times = None
        form = ""
        users = None
        if "times" in found:
            times, form = self._times(time_unit)
            said.append(f"the times are {form}")
        naming = [
            replace(column, cells=self._stripped(column.cells)) for column in found["objects"]
        ]
        objects, names = self._numbered("objects", _joined(naming))
        if "users" in found:
            users, labels = self._numbered("users", found["users"][0].cells)
            log_checks.check_users(self._path, labels)
        cautions = self._cautions(objects, names)
        for caution in cautions:
            doubt(f"{self._path}: {caution}")
        return Log(
            objects[:, None],
            names,
            users,
            has_row_per_request=True,
            notes=self._said(said),
            times=times,
            sizes=self._sizes() if "sizes" in found else None,
            untimed=rows - len(objects),
            unit_is_guessed=form.startswith(GUESSED),
            cautions=cautions,
            unused=self._unused(),
        )

    def _said(self, parts: list[str]) -> list[str]:
        read = f"read {self._path} as {self._files[0].table.format}: {'; '.join(parts)}"
        return [read, *self._notes]

    def _only(self, rows: list[bool]) -> None:
        for columns in self._columns.values():
            columns[:] = [
                replace(column, cells=list(compress(column.cells, rows))) for column in columns
            ]

    def _stripped(self, cells: list[str]) -> list[str]:
        if not self._strips_queries:
            return cells
        return list(map(log_checks.without_query, cells))

    def _unused(self) -> dict[Kind, Sequence[Column]]:
        profile = self._files[0].profile
        likely: dict[Kind, Sequence[Column]] = {
            "sizes": likely_sizes(profile),
            "times": likely_times(profile),
        }
        clients = [column for column in self._columns.get("clients", ()) if column.values]
        if clients and "users" not in self._columns:
            likely["clients"] = [max(clients, key=lambda column: len(column.values))]
        is_unused = {"clients", *(likely.keys() - self._columns.keys())}
        return {kind: columns for kind, columns in likely.items() if columns and kind in is_unused}

    def _cautions(self, objects: Ints, names: list[str]) -> list[Note]:
        found = self._columns
        watched = [column for role in WATCHED for column in found.get(role, ())]
        cautions = log_checks.cautions(objects, found["objects"], watched)
        if "users" in found:
            cautions += log_checks.behind_a_proxy(found["users"][0], found.get("clients", ()))
        profile = self._files[0].profile
        named = _joined([profile[column.number] for column in found["objects"]])
        sizes = [
            pair
            for column in likely_sizes(profile)
            for pair in zip(named, column.cells, strict=True)
        ]
        if not self._strips_queries:
            cautions += log_checks.queries(names, objects, sizes)
        return cautions

    def _time_column(self) -> Column:
        """With the date first, where the time is in several."""
        profile = self._files[0].profile
        columns = sorted(self._columns["times"], key=lambda one: is_clock(profile[one.number]))
        if len(columns) > 1:
            rows = zip(*(column.cells for column in columns), strict=True)
            cells = [
                " ".join(map(str.strip, row)) if all(map(_is_filled, row)) else "" for row in rows
            ]
            return replace(columns[0], title="", cells=cells)
        both = [column.name for column in likely_times(profile)]
        if len(both) > 1 and is_date(profile[columns[0].number]):
            doubt(
                f"{self._path}: {columns[0]} has only the days; give "
                f"{argument('time_column', both)}"
            )
        if len(both) > 1 and is_clock(profile[columns[0].number]):
            raise InputError(
                f"{self._path}: {columns[0]} has only the time of day; give "
                f"{argument('time_column', both)}"
            )
        return columns[0]

    def _unit_of(self, column: Column) -> Fraction | None:
        """What its type or its heading says, unless its values plainly say otherwise."""
        source = self._files[0].table.path
        if isinstance(source, Frame) and column.title in source.durations:
            return Fraction(1)
        unit = unit_in(column.title)
        if unit and is_unix_time_in_another_unit(column.cells, unit):
            doubt(
                f"{self._path}: the values of {column} are Unix times in another unit than its "
                f"heading says, and were read so; if the heading is right, give "
                f"{argument('time_unit')}"
            )
            return None
        return unit

    def _times(self, unit: Fraction | None) -> tuple[Ints, str]:
        self._columns["times"] = [self._time_column()]
        cells = self._columns["times"][0].cells
        if not are_whole(cells, 19):
            timed = list(map(_is_filled, cells))
            if any(timed) and not all(timed):
                self._only(timed)
        (column,) = self._columns["times"]
        try:
            return read_times(column.cells, unit or self._unit_of(column))
        except TimeError as error:
            raise self._error_at("times", error.cell, str(error)) from None
        except OverflowError:
            raise InputError(
                f"{self._path} has a time that is too large; check {argument('time_column')}"
            ) from None

    def _sizes(self) -> Floats:
        cells = self._columns["sizes"][0].cells
        size = float if are_whole(cells, 18) else cache(self._size)
        sizes = np.fromiter(map(size, cells), float, len(cells))
        if not sizes.any():
            raise InputError(f"{self._path} has no size above 0; check {argument('size_column')}")
        return sizes

    def _size(self, cell: str) -> float:
        found = _SIZE.fullmatch(cell.strip())
        if not found:
            raise self._error_at("sizes", cell, f"the size '{cell[:40]}' is not a plain number")
        return float(found[1] or 0)

    def _numbered(self, role: str, cells: Sequence[str]) -> tuple[Ints, list[str]]:
        """Each cell's number, and the text that each number stands for."""
        distinct = defaultdict[str, int](count().__next__)
        places = np.fromiter(map(distinct.__getitem__, cells), np.int64, len(cells))
        numbers: dict[str, int] = {}
        number_of = []
        for cell in map(str.strip, distinct):
            name = from_cell(cell)
            if not name:
                number_of.append(BLANK)
            elif cell == "-":
                number_of.append(NO_REQUEST)
            else:
                number_of.append(numbers.setdefault(name, len(numbers)))
            if "E+" in name:
                self._check_not_rounded(role, name)
        return ints(number_of)[places], list(numbers)

    def _check_not_rounded(self, role: str, name: str) -> None:
        for part in name.split(_BETWEEN):
            if _ROUNDED_BY_A_SPREADSHEET.fullmatch(part):
                cause = "is an id that a spreadsheet has rounded; export that column as text"
                raise self._error_at(role, part, f"'{part}' {cause}")

    def _error_at(self, role: str, cell: str, cause: str) -> InputError:
        """At the first line that has this cell in a column of this role."""
        for file in self._files:
            numbers = {column.number for column in file.columns[role]}
            for row in file.table.rows():
                if any(
                    n in numbers and candidate.strip() == cell.strip()
                    for n, candidate in enumerate(row)
                ):
                    return file.table.error(cause)
        return InputError(f"{self._path}: {cause}")


def _is_filled(cell: str) -> bool:
    return cell.strip() not in ("", "-")


def _end_to_end(parts: Sequence[Column]) -> Column:
    if len(parts) == 1:
        return parts[0]
    return replace(parts[0], cells=list(chain(*(part.cells for part in parts))))


def _joined(columns: Sequence[Column]) -> list[str]:
    """The names of objects that several columns name. A row with none of them has no object."""
    if len(columns) == 1:
        return columns[0].cells
    escaped = ([cell.strip().replace("|", "||") for cell in column.cells] for column in columns)
    rows = zip(*escaped, strict=True)
    return [_BETWEEN.join(row) if "".join(row).strip("-") else "" for row in rows]
