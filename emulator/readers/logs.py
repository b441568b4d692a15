"""Reads a request log: a row for each round with a column for each user, or a row for each request.

The reader decides only what the file makes plain, and otherwise says which line it cannot place.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from emulator.readers.frames import Frame
from emulator.readers.log_checks import WATCHED, check_header, check_requests, skipped_lines
from emulator.readers.log_headers import (
    first_full_row,
    headed_users,
    looks_like_a_header,
    user_columns,
)
from emulator.readers.table import Row, Table, heading, usual_width, width
from emulator.readers.times import GUESSED, TimeError, read_times, unit_in
from emulator.support.arrays import Floats, Ints, ints
from emulator.support.errors import InputError
from emulator.support.quantities import counted, several
from emulator.support.text import abridged, from_cell

MOST_BYTES = 500_000_000
BLANK = -1
NO_REQUEST = -2  # A cell with `-`.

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
    dealt: bool = False
    """Whether the rows are single requests."""
    notes: list[str] = field(default_factory=list)
    times: Ints | None = None
    """Of each row, in microseconds."""
    sizes: Floats | None = None
    """Of each row's object, or 0 if the row does not say."""
    untimed: int = 0
    """How many requests were left out, since their time is empty."""
    unit_is_guessed: bool = False


Keep = Mapping[str, frozenset[str]]
"""For some columns, the values that a row must have in them."""


def read_keep(conditions: Any, flag: str) -> Keep:
    """From `status=200,206`, a list of such conditions, or a dict."""
    pairs: Any = conditions.items() if isinstance(conditions, Mapping) else []
    if not isinstance(conditions, Mapping):
        listed = [conditions] if isinstance(conditions, str) else several(conditions)
        for lacking in (condition for condition in listed if "=" not in str(condition)):
            raise InputError(f"{flag} '{lacking}' has no value; write it like status=200,206")
        pairs = [str(condition).split("=", 1) for condition in listed]
    keep: dict[str, frozenset[str]] = {}
    for name, values in pairs:
        allowed = {str(value).strip() for value in several(values)}
        keep[str(name).strip()] = keep.get(str(name).strip(), frozenset()) | allowed
    return keep


def read_log(
    path: Path | Frame,
    file_column: str | None = None,
    user_column: str | None = None,
    header: bool | None = None,
    separator: str | None = None,
    time_column: str | None = None,
    size_column: str | None = None,
    line_format: re.Pattern[str] | None = None,
    keep: Keep | None = None,
    time_unit: str | None = None,
) -> Log:
    """Columns are named by their heading, or by their number from 1."""
    asked = {
        "objects": file_column,
        "users": user_column,
        "times": time_column,
        "sizes": size_column,
    }
    named = {role: name for role, name in asked.items() if name is not None}
    if (named or keep) and file_column is None:
        flag = f"--{next(iter(named)).removesuffix('s')}-column" if named else "--keep"
        raise InputError(f"{flag} needs --file-column; name the column of the objects too")
    if time_unit and time_column is None:
        raise InputError("--time-unit needs --time-column; name the column of the times too")
    headings = [name for name in (*named.values(), *(keep or ())) if not name.isdecimal()]
    table = Table(path, "the trace", MOST_BYTES, headings, separator, line_format)
    line, top = table.header or first_full_row(table)
    cells = max(width(top), 0 if table.header else usual_width(table.head))
    if table.header or (top[0].startswith("#") and header is None):
        header = True
    if named:
        columns = [table.column(top, name, cells) for name in named.values()]
        if headings:
            check_header(table, line, top)
    else:
        columns, header = user_columns(table, line, top, cells, header)
    kept = {table.column(top, name, cells): values for name, values in (keep or {}).items()}
    place = dict(zip(named, columns, strict=False))
    place |= _watched(top, [*columns, *kept]) if named and header else {}
    every = [*(place.values() if named else columns), *kept]
    raw = _cells(
        table, line, top if header else None, every, cells, max(columns) if named else None
    )
    notes = []
    if header is None:
        first = [top[column].strip() if column < len(top) else "" for column in every]
        if header := looks_like_a_header(table, line, first, raw):
            notes.append(f"line {line} was taken as a header; if it is data, add --no-header")
    if not header:
        raw[:0] = ((top + [""] * cells)[column] for column in every)
    if not raw:
        raise InputError(f"trace {path} has a header and no requests; check the file")
    if table.delimiter == " " and usual_width(table.head) > 1 and not header:
        notes.append("lines were split at spaces; if each is one name, add --separator none")
    notes += skipped_lines(table, len(raw) // len(every))
    if named:
        by_column = [raw[n :: len(every)] for n in range(len(every))]
        found = dict(zip(place, _kept(table, by_column, kept, notes), strict=False))
        names = {role: top[column].strip("# ") for role, column in place.items() if header}
        return _requests(table, found, place, names, time_unit, notes)
    said = _user_columns_in_words(raw, len(columns), bool(header and headed_users(top)))
    objects, labels = _numbered(table, raw, columns)
    notes.insert(0, f"read {path} as {table.format}: {said}")
    return Log(objects.reshape(-1, len(columns)), labels, None, len(columns) == 1, notes)


def _watched(top: Row, taken: list[int]) -> dict[str, int]:
    """The columns that only the checks read."""
    found = {
        role: next((n for n, cell in enumerate(top) if pattern.fullmatch(heading(cell))), None)
        for role, pattern in WATCHED.items()
    }
    return {role: n for role, n in found.items() if n is not None and n not in taken}


def _kept(
    table: Table, columns: list[list[str]], kept: dict[int, frozenset[str]], notes: list[str]
) -> list[list[str]]:
    """The rows that `--keep` keeps. The columns that it tests are the last."""
    if not kept:
        return columns
    passes = np.ones(len(columns[0]), np.bool_)
    for cells, allowed in zip(columns[-len(kept) :], kept.values(), strict=True):
        passes &= [cell.strip() in allowed for cell in cells]
        if not passes.any():
            seen = [value for value, _ in Counter(cells).most_common()]
            raise InputError(
                f"--keep leaves no row of {table.path}, where that column has "
                f"{abridged(seen, len(seen), 5)}; change it"
            )
    notes.append(f"--keep kept {passes.sum():,} of {counted(len(passes), 'row')}")
    return [list(compress(cells, passes)) for cells in columns]


def _requests(
    table: Table,
    found: dict[str, list[str]],
    place: dict[str, int],
    headings: dict[str, str],
    time_unit: str | None,
    notes: list[str],
) -> Log:
    """The log with a row for each request, from the cells of the column of each role."""
    said = [
        f"{role} in column {repr(headings[role]) if headings else place[role] + 1} "
        f"({_first_values(cells)})"
        for role, cells in found.items()
        if role not in WATCHED
    ]
    rows, times, form = len(found["objects"]), None, ""
    if "times" in found:
        timed = [cell.strip() not in ("", "-") for cell in found["times"]]
        if any(timed) and not all(timed):
            found = {role: list(compress(cells, timed)) for role, cells in found.items()}
        unit = time_unit or unit_in(headings.get("times", ""))
        times, form = _times(table, found["times"], place["times"], unit)
        said.append(f"the times are {form}")
    objects, names = _numbered(table, found["objects"], [place["objects"]])
    users = _numbered(table, found["users"], [place["users"]])[0] if "users" in found else None
    sizes = _sizes(table, found["sizes"], place["sizes"]) if "sizes" in found else None
    check_requests(table, found, headings)
    notes = [f"read {table.path} as {table.format}: {'; '.join(said)}", *notes]
    untimed, guessed = rows - len(objects), form.startswith(GUESSED)
    return Log(objects[:, None], names, users, True, notes, times, sizes, untimed, guessed)


def _first_values(cells: list[str]) -> str:
    return ", ".join(cell.strip()[:30] for cell in cells[:3]) + ", …" * (len(cells) > 3)


def _user_columns_in_words(raw: list[str], users: int, sure: bool) -> str:
    if users == 1:
        return f"a request on each line ({_first_values(raw)})"
    doubt = "" if sure else "; if a row is one request, name the objects' column with --file-column"
    first = _first_values(raw[:users])
    return f"a column for each of {users} users (the first round is {first}){doubt}"


def _times(table: Table, cells: list[str], column: int, unit: str | None) -> tuple[Ints, str]:
    distinct = list(dict.fromkeys(cells))
    try:
        times, form = read_times(distinct, unit)
        time_of = dict(zip(distinct, times, strict=True))
        return ints(list(map(time_of.__getitem__, cells))), form
    except TimeError as error:
        raise _error_at(table, [column], error.cell, str(error)) from None
    except OverflowError:
        raise InputError(
            f"{table.path} has a time that is too large; check --time-column"
        ) from None


def _sizes(table: Table, cells: list[str], column: int) -> Floats:
    size_of = dict.fromkeys(cells, 0.0)
    for cell in size_of:
        if not (found := _SIZE.fullmatch(cell.strip())):
            raise _error_at(table, [column], cell, f"the size '{cell[:40]}' is not a plain number")
        size_of[cell] = float(found[1] or 0)
    if not any(size_of.values()):
        raise InputError(f"{table.path} has no size above 0; check --size-column")
    return np.array(list(map(size_of.get, cells)), float)


def _error_at(table: Table, columns: list[int], cell: str, cause: str) -> InputError:
    lines = (table.line for row in table.rows() if any(row[n : n + 1] == [cell] for n in columns))
    return table.error(cause, next(lines, 1))


def _cells(
    table: Table,
    line: int,
    header: Row | None,
    columns: list[int],
    cells: int,
    last_needed: int | None,
) -> list[str]:
    """The chosen cells of each row below `line`, end to end. A row may end after `last_needed`."""
    raw: list[str] = []
    add = raw.append if len(columns) == 1 else raw.extend
    pick = itemgetter(*columns)
    for row in table.rows(after_line=line):
        if len(row) != cells or not row[columns[0]] or row[0] == "#":
            if not width(row) or (row[0].startswith("#") and width(row) != cells):
                continue
            if width(row) > cells or (
                len(row) < cells and (last_needed is None or len(row) <= last_needed)
            ):
                raise table.error(
                    f"this row has {counted(width(row), 'cell')} where line {line} has {cells}; "
                    "mend it, put quotes round any text with a separator in it, or give --separator"
                )
            row += [""] * (cells - len(row))
        if row != header:  # Logs that were joined repeat it.
            add(pick(row))
    return raw


def _numbered(table: Table, raw: Sequence[str], columns: list[int]) -> tuple[Ints, list[str]]:
    """Each cell's number, and the text that each number stands for."""
    numbers: dict[str, int] = {}
    number_of: dict[str, int] = dict.fromkeys(raw, BLANK)
    for cell in number_of:
        if (name := from_cell(cell.strip())) and cell.strip() == "-":
            number_of[cell] = NO_REQUEST
        elif name:
            number_of[cell] = numbers.setdefault(name, len(numbers))
        if "E+" in name and _ROUNDED_BY_A_SPREADSHEET.fullmatch(name):
            cause = "is an id that a spreadsheet has rounded; export that column as text"
            raise _error_at(table, columns, cell, f"'{name}' {cause}")
    return ints(np.fromiter(map(number_of.get, raw), np.int64, len(raw))), list(numbers)
