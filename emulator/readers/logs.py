"""Reads a request log: a row for each round with a column for each user, or a row for each request.

The reader decides only what the file makes plain, and otherwise says which line it cannot place.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from pathlib import Path

import numpy as np

from emulator.readers.table import OBJECTS, Row, Table, heading, usual_width, width
from emulator.readers.times import TimeError, read_times
from emulator.support.arrays import Floats, Ints, ints
from emulator.support.errors import InputError, unknown
from emulator.support.quantities import counted
from emulator.support.text import abridged, from_cell

MOST_BYTES = 500_000_000
BLANK = -1
NO_REQUEST = -2  # A cell with `-`.

_USER_HEADING = re.compile(r"(user|usr|u|cache|client|viewer|node|d)_?(\d{1,9})")
_INDEX_HEADINGS = {"", "round", "index", "t", "time", "timestamp", "date", "step", "slot"}
_REQUEST_WORDS = re.compile(
    r"\b(user|client|ip|id|size|bytes|length|op|method|status|rating|time|timestamp|date|ts)\b"
)
_SIZE = re.compile(r"(\d{1,18}(?:\.\d*)?(?:[eE]\+?\d\d?)?)|-?")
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


def read_log(
    path: Path,
    file_column: str | None = None,
    user_column: str | None = None,
    header: bool | None = None,
    separator: str | None = None,
    time_column: str | None = None,
    size_column: str | None = None,
) -> Log:
    """Columns are named by their heading, or by their number from 1."""
    asked = {
        "objects": file_column,
        "users": user_column,
        "times": time_column,
        "sizes": size_column,
    }
    named = {role: name for role, name in asked.items() if name is not None}
    if named and file_column is None:
        role = next(iter(named)).removesuffix("s")
        raise InputError(f"--{role}-column needs --file-column; name the column of the objects too")
    headings = [name for name in named.values() if not name.isdecimal()]
    table = Table(path, "the trace", MOST_BYTES, headings, separator)
    line, top = table.header or _first_full_row(table)
    cells = max(width(top), 0 if table.header else usual_width(table.head))
    if table.header or (top[0].startswith("#") and header is None):
        header = True
    if named:
        columns = [_column(table, top, name, cells) for name in named.values()]
        _check_width(table, line, top, bool(headings))
    else:
        columns, header = _user_columns(table, line, top, cells, header)

    raw = _cells(table, line, top if header else None, columns, cells, ragged=bool(named))
    notes = []
    if header is None:
        first = [top[column].strip() if column < len(top) else "" for column in columns]
        if header := _looks_like_a_header(table, line, first, raw):
            notes.append(f"line {line} was taken as a header; if it is data, add --no-header")
    if not header:
        raw[:0] = ((top + [""] * cells)[column] for column in columns)
    if not raw:
        raise InputError(f"trace {path} has a header and no requests; check the file")

    found = {role: raw[place :: len(named)] for place, role in enumerate(named)} or {"objects": raw}
    said = [
        f"{role} in column {repr(top[column].strip('# ')) if header else column + 1} "
        f"({_first_values(found[role])})"
        for role, column in zip(named, columns, strict=False)
    ]
    if not named:
        said = [_user_columns_in_words(raw, len(columns), bool(header and _headed_users(top)))]
    objects, names = _numbered(table, found["objects"])
    users = _numbered(table, found["users"])[0] if "users" in found else None
    times, form = _times(table, found["times"]) if "times" in found else (None, "")
    sizes = _sizes(table, found["sizes"]) if "sizes" in found else None
    notes.insert(0, f"read {path} as {table.format}: {'; '.join(said)}{form}")
    objects = objects.reshape(-1, 1 if named else len(columns))
    return Log(
        objects, names, users, objects.shape[1] == 1, notes + _doubts(table, header), times, sizes
    )


def _first_values(cells: list[str]) -> str:
    return ", ".join(cell.strip()[:30] for cell in cells[:3]) + ", …" * (len(cells) > 3)


def _user_columns_in_words(raw: list[str], users: int, sure: bool) -> str:
    if users == 1:
        return f"a request on each line ({_first_values(raw)})"
    doubt = "" if sure else "; if a row is one request, name the objects' column with --file-column"
    first = _first_values(raw[:users])
    return f"a column for each of {users} users (the first round is {first}){doubt}"


def _doubts(table: Table, header: bool | None) -> list[str]:
    doubts = []
    if table.delimiter == " " and usual_width(table.head) > 1 and not header:
        doubts.append("lines were split at spaces; if each is one name, add --separator none")
    if table.known and (lines := table.known.unread):
        listed = abridged(map(str, lines), len(lines), 3)
        doubts.append(f"skipped {counted(len(lines), 'line')} in another form ({listed})")
    return doubts


def _check_width(table: Table, line: int, top: Row, by_name: bool) -> None:
    """Names cannot be matched to columns if no row has as many."""
    widest = max((len(row) for number, row in table.head if number > line), default=len(top))
    if by_name and width(top) > widest:
        raise table.error(
            f"the header is wider than the rows, with {width(top)} cells against {widest}; give "
            "the columns by number, or mend the header",
            line,
        )


def _times(table: Table, cells: list[str]) -> tuple[Ints, str]:
    distinct = list(dict.fromkeys(cells))
    try:
        times, form = read_times(distinct)
        time_of = dict(zip(distinct, times, strict=True))
        return ints(list(map(time_of.__getitem__, cells))), f"; the times are {form}"
    except TimeError as error:
        raise _error_at(table, error.cell, str(error)) from None
    except OverflowError:
        raise InputError(
            f"{table.path} has a time that is too large; check --time-column"
        ) from None


def _sizes(table: Table, cells: list[str]) -> Floats:
    size_of = dict.fromkeys(cells, 0.0)
    for cell in size_of:
        if not (found := _SIZE.fullmatch(cell.strip())):
            raise _error_at(table, cell, f"the size '{cell[:40]}' is not a plain number")
        size_of[cell] = float(found[1] or 0)
    if not any(size_of.values()):
        raise InputError(f"{table.path} has no size above 0; check --size-column")
    return np.array(list(map(size_of.get, cells)), float)


def _error_at(table: Table, cell: str, cause: str) -> InputError:
    return table.error(cause, next((table.line for row in table.rows() if cell in row), 1))


def _first_full_row(table: Table) -> tuple[int, Row]:
    """The first row below any titles and comments."""
    cells = usual_width(table.head)
    for index, (line, row) in enumerate(table.head):
        filled = sum(bool(cell.strip()) for cell in row)
        headed = any(_headed_users(later) for _, later in table.head[index + 1 : index + 8])
        comment = row[0].startswith("#") and width(row) != cells
        if _headed_users(row) or not (headed or comment or filled == 1 < cells):
            return line, row
    return table.head[0]


def _headed_users(row: Row) -> list[int]:
    """The users' columns in their order, if this is a header like `round, user_1, user_2, note`."""
    names = [heading(cell) for cell in row]
    matches = enumerate(map(_USER_HEADING.fullmatch, names))
    users = sorted((int(match[2]), column, match[1]) for column, match in matches if match)
    others = sum(name not in _INDEX_HEADINGS for name in names) - len(users)
    if len({number for number, _, _ in users}) < len(users):
        return []
    if others and (len(users) < max(2, others) or any(word != "user" for _, _, word in users)):
        return []
    return [column for _, column, _ in users]


def _column(table: Table, top: Row, name: str, cells: int) -> int:
    found = [index for index, cell in enumerate(top) if heading(cell) == heading(name)]
    if name.isdecimal() and 1 <= int(name) <= cells:
        return int(name) - 1
    if not found:
        raise unknown(f"column in {table.path}", name, [cell.strip() for cell in top])
    if len(found) > 1:
        raise InputError(
            f"{table.path} has {len(found)} columns named '{name}'; give the column's number "
            f"instead, like {found[0] + 1}"
        )
    return found[0]


def _user_columns(
    table: Table, line: int, top: Row, cells: int, header: bool | None
) -> tuple[list[int], bool | None]:
    """The columns of a log with a column for each user, and whether `top` is known as a header."""
    rows = [row for number, row in table.head if number >= line]
    columns = [c for c in range(cells) if any(c < len(row) and row[c].strip() for row in rows)]
    names = [heading(cell) for cell in (top + [""] * cells)]
    if header is False and not table.known:
        return columns, False
    objects = [top[c].strip() for c in columns if OBJECTS.fullmatch(names[c])]
    if objects and len(columns) == 1:
        return columns, True
    # Words such as `id` and `size` head a request's fields, even within names like `movieId`.
    words = (re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]", " ", cell).lower() for cell in top[columns[0] :])
    fields = [bool(_REQUEST_WORDS.search(name)) and not re.search(r"\d", name) for name in words]
    if table.known or (not _headed_users(top) and (objects or any(fields[1:]))):
        likely = objects or [name for name in top if name == "cs-uri-stem"] or [top[columns[-1]]]
        raise table.error(
            "this log has a row for each request; name the objects' column, like "
            f"--file-column {likely[0].strip() if table.header or not table.known else 2}",
            line or table.head[0][0],
        )
    if users := _headed_users(top):
        return users, True
    if len(columns) > 1 and names[columns[0]] in _INDEX_HEADINGS:
        return columns[1:], True
    return columns, header


def _cells(
    table: Table, line: int, header: Row | None, columns: list[int], cells: int, ragged: bool
) -> list[str]:
    """The chosen cells of each row below `line`, end to end."""
    raw: list[str] = []
    add = raw.append if len(columns) == 1 else raw.extend
    pick = itemgetter(*columns)
    for row in table.rows(after_line=line):
        if len(row) != cells or not row[columns[0]] or row[0] == "#":
            if not width(row) or (row[0].startswith("#") and width(row) != cells):
                continue
            if width(row) > cells or (
                len(row) < cells and not (ragged and len(row) > max(columns))
            ):
                raise table.error(
                    f"this row has {counted(width(row), 'cell')} where line {line} has {cells}; "
                    "mend it, put quotes round any text with a separator in it, or give --separator"
                )
        if row != header:  # Logs that were joined repeat it.
            add(pick(row))
    return raw


def _looks_like_a_header(table: Table, line: int, first: list[str], raw: list[str]) -> bool:
    """Names in a header are distinct, and are never asked for."""
    counts = Counter(raw)
    objects = {cell.strip() for cell in counts}
    if len(set(first)) < len(first) or objects & set(first) or any(map(str.isdecimal, first)):
        return False
    if not raw:
        return False
    one_off = sum(count == 1 for count in counts.values()) / len(raw)
    if all(name.isdecimal() for name in objects if name) or one_off ** len(first) < 0.1:
        return True
    raise table.error("this row could be a header or data; add --header or --no-header", line)


def _numbered(table: Table, raw: Sequence[str]) -> tuple[Ints, list[str]]:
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
            raise _error_at(table, cell, f"'{name}' {cause}")
    return ints(np.fromiter(map(number_of.get, raw), np.int64, len(raw))), list(numbers)
