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

from emulator.readers.table import Row, Table, heading, usual_width, width
from emulator.support.arrays import Ints, ints
from emulator.support.errors import InputError, unknown
from emulator.support.quantities import counted
from emulator.support.text import from_cell

MOST_BYTES = 500_000_000
BLANK = -1

_USER_HEADING = re.compile(r"(user|usr|u|cache|client|viewer|node|d)_?(\d{1,9})")
_INDEX_HEADINGS = {"", "round", "index", "t", "time", "timestamp", "date", "step", "slot"}
_FILE_HEADING = re.compile(r"(file|object|obj|item|content|video|url|path|key|lbn)_?(id|name)?")
_REQUEST_HEADINGS = {"user", "user_id", "client", "size", "op", "time", "timestamp"}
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


def read_log(
    path: Path,
    file_column: str | None = None,
    user_column: str | None = None,
    header: bool | None = None,
) -> Log:
    """Columns are named by their heading, or by their number from 1."""
    if user_column is not None and file_column is None:
        raise InputError("--user-column needs --file-column; name the column of the objects too")
    named = [name for name in (file_column, user_column) if name is not None]
    table = Table(path, "the trace", MOST_BYTES, [name for name in named if not name.isdecimal()])
    line, top = table.header or _first_full_row(table)
    cells = max(width(top), 0 if table.header else usual_width(table.head))
    if named:
        columns = [_column(table, top, name, cells) for name in named]
        header = True if table.header else header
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

    if user_column is None:
        objects, names = _numbered(table, raw)
        return Log(objects.reshape(-1, len(columns)), names, None, len(columns) == 1, notes)
    objects, names = _numbered(table, raw[0::2])
    return Log(objects[:, None], names, _numbered(table, raw[1::2])[0], True, notes)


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
    if header is False:
        return columns, False
    objects = [top[c].strip() for c in columns if _FILE_HEADING.fullmatch(names[c])]
    if objects and len(columns) == 1:
        return columns, True
    if not _headed_users(top) and (objects or len(_REQUEST_HEADINGS & set(names)) > 1):
        raise table.error(
            "this log has a row for each request; name the objects' column, like "
            f"--file-column {objects[0] if objects else top[columns[-1]].strip()}",
            line,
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
        if len(row) != cells or not row[columns[0]]:
            if not width(row) or (row[0].startswith("#") and width(row) != cells):
                continue
            if width(row) > cells or (
                len(row) < cells and not (ragged and len(row) > max(columns))
            ):
                raise table.error(
                    f"this row has {counted(width(row), 'cell')} where line {line} has {cells}; "
                    "mend or remove it, and put quotes round any text with a separator in it"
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
        if name := from_cell(cell.strip()):
            number_of[cell] = numbers.setdefault(name, len(numbers))
        if "E+" in name and _ROUNDED_BY_A_SPREADSHEET.fullmatch(name):
            line = next(table.line for row in table.rows() if cell in row)
            raise table.error(
                f"'{name}' is an id that a spreadsheet has rounded; export that column as text",
                line,
            )
    return ints(np.fromiter(map(number_of.get, raw), np.int64, len(raw))), list(numbers)
