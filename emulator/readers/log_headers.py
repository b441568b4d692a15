"""Finds the header of a log, and the users' columns of one with a row for each round."""

import re
from collections import Counter

from emulator.readers.table import OBJECTS, Row, Table, heading, usual_width, width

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
        if headed_users(row) or not (headed or comment or filled == 1 < cells):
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
    """The columns of a log with a column for each user, and whether `top` is known as a header."""
    rows = [row for number, row in table.head if number >= line]
    columns = [c for c in range(cells) if any(c < len(row) and row[c].strip() for row in rows)]
    names = [heading(cell) for cell in (top + [""] * cells)]
    by_request = table.known and table.known.by_request
    if not table.known and _OTHER_FORMS.search(table.delimiter.join(top)):
        raise table.error(
            "this is a log of requests in a form that is not known; describe its lines with "
            "--line-format, or save it as CSV or JSON lines",
            line,
        )
    if header is False and not by_request:
        return columns, False
    objects = [top[c].strip() for c in columns if OBJECTS.fullmatch(names[c])]
    if objects and len(columns) == 1:
        return columns, True
    # Words such as `id` and `size` head a request's fields, even within names like `movieId`.
    words = (re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]", " ", cell).lower() for cell in top[columns[0] :])
    fields = [bool(_REQUEST_WORDS.search(name)) and not re.search(r"\d", name) for name in words]
    if by_request or (not headed_users(top) and (objects or any(fields[1:]))):
        likely = objects or [name for name in top if name == "cs-uri-stem"] or [top[columns[-1]]]
        raise table.error(
            "this log has a row for each request; name the objects' column, like "
            f"--file-column {likely[0].strip() if table.header or not table.known else 2}",
            line or table.head[0][0],
        )
    if users := headed_users(top):
        return users, True
    if len(columns) > 1 and names[columns[0]] in _INDEX_HEADINGS:
        return columns[1:], True
    return columns, header


def looks_like_a_header(table: Table, line: int, first: list[str], raw: list[str]) -> bool:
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
