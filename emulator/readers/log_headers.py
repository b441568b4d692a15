"""Tells a table of demands, with a column for each user, from a log with a row for each request."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from emulator.readers.profile import OBJECTS, Column, form, heading
from emulator.readers.table import Row, Table, usual_width, width
from emulator.support.arguments import argument
from emulator.support.errors import InputError, doubt
from emulator.support.text import abridged

_USER_HEADING = re.compile(r"(user|usr|u|cache|client|viewer|node|d)_?(\d{1,9})")
_INDEX_HEADINGS = {"", "round", "index", "t", "time", "timestamp", "date", "step", "slot"}
_REQUEST_WORDS = re.compile(
    r"\b(user|client|ip|id|size|bytes|length|op|method|status|rating|time|timestamp|date|ts)\b"
)
_OTHER_FORMS = re.compile(r"\b(GET|POST|HEAD) \S+ HTTP/|^\s*\[\s*(\{|$)|^\s*\{\s*$")


def first_full_row(table: Table) -> tuple[int, Row]:
    """The first row below any titles and comments."""
    cells = usual_width(table.head)
    for index, (line, row) in enumerate(table.head):
        filled = sum(bool(cell.strip()) for cell in row)
        headed = any(headed_users(later) for _, later in table.head[index + 1 : index + 8])
        comment = row[0].startswith("#") and width(row) != cells
        below = {cell.strip() for _, later in table.head[index + 1 :] for cell in later} - {""}
        is_title = filled == 1 < cells and below.isdisjoint(map(str.strip, row))
        if headed_users(row) or not (headed or comment or is_title):
            return line, row
    return table.head[0]


def headed_users(row: Row) -> list[int]:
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


def user_columns(
    table: Table, line: int, top: Row, cells: int, header: bool | None
) -> tuple[list[int], bool | None]:
    """The columns of a table of demands, and whether `top` is known as a header."""
    if not table.known and _OTHER_FORMS.search(table.delimiter.join(top)):
        raise table.error(
            "this is a log of requests in a form that is not known; describe its lines with "
            f"{argument('line_format')}, or save it as CSV or JSON lines",
            line,
        )
    by_request = table.known and table.known.by_request
    if header is not False and not by_request and (users := headed_users(top)):
        return users, True
    columns = [
        profiled
        for profiled in table.profile(line - 1, cells)
        if any(map(str.strip, profiled.cells))
    ]
    names = [heading(cell) for cell in (top + [""] * cells)]
    has_objects = any(OBJECTS.fullmatch(name) for name in names)
    if header is not False and has_objects and len(columns) == 1:
        return [columns[0].number], True
    # Words such as `id` and `size` head a request's fields, even within names like `movieId`.
    words = (re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]", " ", cell).lower() for cell in top)
    fields = [_REQUEST_WORDS.search(name) and not re.search(r"\d", name) for name in words]
    is_headed = header is not False and (has_objects or any(fields[columns[0].number + 1 :]))
    if by_request or is_headed:
        titled = is_headed or table.header
        raise _for_requests(table, table.profile(line, cells, top) if titled else columns, line)
    if header is not False and len(columns) > 1 and _is_an_index(columns[0], names, header):
        columns = columns[1:]
        header = True
    below = [replace(profiled, cells=profiled.cells[header is not False :]) for profiled in columns]
    unlike, apart = _strangers(below)
    if unlike or (apart and header is None):
        raise _for_requests(
            table, columns, line, argument("header", False) if not unlike else "a header"
        )
    if apart:
        doubt(
            f"{table.path}: the users share no file; if a row is one request, add "
            f"{argument('file_column')}"
        )
    return [column.number for column in columns], header


def _is_an_index(column: Column, names: list[str], header: bool | None) -> bool:
    """Whether the first column numbers the rounds. With no heading, its values must show that."""
    if names[column.number] or header:
        return names[column.number] in _INDEX_HEADINGS
    cells = [cell.strip() for cell in column.cells[1:]]
    others = [name for name in names[column.number + 1 :] if name]
    are_numbered = others[: len(others) or 1] == list(map(str, range(len(others))))
    are_named = not any(name.isdecimal() or name in cells for name in others)
    return len(set(cells)) == len(cells) and (are_numbered or are_named)


def _strangers(columns: list[Column]) -> tuple[bool, bool]:
    """Whether a column is of another kind than the rest, and whether many share no value.

    Users ask for the same files, so values that repeat within a column turn up in others too.
    """
    columns = [profiled for profiled in columns if profiled.values.total() > 2]
    if len(columns) < 2 or all(len(profiled.values) == 1 for profiled in columns):
        return False, False
    forms = [set(map(form, profiled.values)) for profiled in columns]
    with_value = Counter(value for profiled in columns for value in profiled.values)
    with_form = Counter(shape for shapes in forms for shape in shapes)
    kinds = Counter(profiled.kind for profiled in columns)
    unlike = False
    apart = 0
    for profiled, shapes in zip(columns, forms, strict=True):
        if (
            10 * sum(n for v, n in profiled.values.items() if with_value[v] > 1)
            < profiled.values.total()
        ):
            unlike |= len(shapes) < 3 and all(with_form[shape] == 1 for shape in shapes)
            unlike |= (
                profiled.kind in ("times", "statuses", "methods") and kinds[profiled.kind] == 1
            )
            apart += profiled.values.total() - len(profiled.values) > max(
                2, profiled.values.total() / 5
            )
    return unlike, 3 * apart >= len(columns)


def _for_requests(table: Table, columns: list[Column], line: int, other: str = "") -> InputError:
    """`other` is what would say that each column is a user, where that could be."""
    likely = [
        profiled
        for profiled in columns
        if profiled.kind == "objects" and (profiled.title or len(profiled.values) > 1)
    ]
    shown = (
        f"{profiled.number + 1} {profiled.title}".strip() + f" ({profiled.first_values})"
        for profiled in columns
    )
    said = "its columns share no values, so " if other else ""
    said += "this log has a row for each request; name the objects' column"
    said += (
        f", like {argument('file_column', likely[0].name)}"
        if likely
        else f" with {argument('file_column')}"
    )
    said += f". Its columns are {abridged(shown, len(columns), 24, '; ')}"
    if other:
        header = " like user_1,user_2" if other == "a header" else ""
        said += f". If each is a user after all, add {other}{header}"
    return table.error(said, line or table.head[0][0])


def looks_like_a_header(table: Table, line: int, first: list[str], raw: Iterable[str]) -> bool:
    """Names in a header are distinct, and are never asked for."""
    counts = Counter(raw)
    first = list(filter(None, first))  # An empty cell is no heading.
    if not first:
        return False
    objects = {cell.strip() for cell in counts}
    if len(set(first)) < len(first) or objects & set(first) or any(map(str.isdecimal, first)):
        return False
    if not counts or any(Column(0, "", [cell]).kind for cell in first):
        return False
    one_off = sum(count == 1 for count in counts.values()) / counts.total()
    if all(name.isdecimal() for name in objects if name) or one_off ** len(first) < 0.1:
        return True
    raise table.error(
        f"this row could be a header or data; add {argument('header')} or "
        f"{argument('header', False)}",
        line,
    )
