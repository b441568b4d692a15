"""Checks a log as it was read, and says where it is unlikely to be what its owner meant."""

import re
from collections.abc import Sequence

import numpy as np

from emulator.readers.profile import NO_DOWNLOAD, Column, Kind, heading
from emulator.readers.table import Row, Table, width
from emulator.support.arguments import argument
from emulator.support.arrays import Ints
from emulator.support.errors import doubt
from emulator.support.notes import Note
from emulator.support.quantities import counted
from emulator.support.text import abridged

WATCHED: tuple[Kind, ...] = ("statuses", "methods", "hosts", "ranges")
"""The kinds of column that the checks read, whether or not an option names them."""

_WITH_A_PORT = re.compile(r"(\d+\.\d+\.\d+\.\d+|\[.*\]|[\w-]+(?:\.[\w-]+)+):\d{1,5}")
_NUMERIC_HEADING = re.compile(r"(\w+_)?(time(stamp)?|ts|date|size|bytes|len(gth)?|status)(_\w+)?")


def check_header(table: Table, line: int, top: Row) -> None:
    """Refuses a header that is wider than every row, unless the rows only end early."""
    rows = [row for number, row in table.head if number > line]
    extra = width(top) - max(map(len, rows), default=len(top))
    if extra <= 0:
        return
    numeric = [n for n, cell in enumerate(top) if _NUMERIC_HEADING.fullmatch(heading(cell))]

    def fits(shift: int) -> list[bool]:
        cells = (rows[0][n - shift] for n in numeric if 0 <= n - shift < len(rows[0]))
        return [bool(re.match(r"\W*\d|-?$", cell)) for cell in cells]

    if not all(fits(0)) or sum(fits(0)) <= max(sum(fits(n + 1)) for n in range(extra)):
        raise table.error(
            f"the header is wider than the rows, with {width(top)} cells against "
            f"{width(top) - extra}; give the columns by number, or mend the header",
            line,
        )


def skipped_lines(table: Table, rows: int) -> list[str]:
    """A note on the lines in another form, and a warning too if they are many."""
    if not (table.known and (lines := table.known.unread)):
        return []
    listed = abridged(map(str, lines), len(lines), 3)
    note = f"skipped {counted(len(lines), 'line')} in another form ({listed})"
    if len(lines) > rows / 10:
        doubt(
            f"{table.path}: {note}, and read {rows:,}; describe them all with "
            f"{argument('line_format')}"
        )
    return [note]


def check_users(path: str, users: Sequence[str]) -> None:
    ported = [found[1] for user in users if (found := _WITH_A_PORT.fullmatch(user))]
    if len(set(ported)) < len(ported):
        doubt(
            f"{path}: {len(ported):,} users differ only by a port, at "
            f"{len(set(ported)):,} of the addresses; cut the port off with "
            f"{argument('line_format')}"
        )


def cautions(objects: Ints, named_by: Sequence[Column], others: Sequence[Column]) -> list[Note]:
    """From the columns that name the objects, and those of the `WATCHED` kinds."""
    found = [
        Note(_no_downloads([c for c in others if c.kind in WATCHED[:2]]), kind="statuses"),
        Note(_parts(objects, named_by, others), kind="ranges"),
    ]
    return [caution for caution in found if caution]


def _no_downloads(columns: Sequence[Column]) -> str:
    marked = []
    seen = set[str]()
    cures = {}
    for column in columns:
        bad = {cell for cell in set(column.cells) if NO_DOWNLOAD.fullmatch(cell.strip())}
        good = [value for value in column.values if not NO_DOWNLOAD.fullmatch(value)]
        if bad:
            marked.append(np.fromiter(map(bad.__contains__, column.cells), np.bool_))
            seen |= {cell.strip() for cell in bad}
        if bad and good:
            cures[column.name] = ",".join(sorted(good))
    if not marked:
        return ""
    said = (
        f"{np.any(marked, axis=0).sum():,} of {counted(len(marked[0]), 'request')} downloaded no "
        f"object ({abridged(sorted(seen), len(seen), 6)}), but count as if they had"
    )
    if cures:
        return f"{said}; leave them out with {argument('keep', cures)}"
    return said


def _parts(objects: Ints, named_by: Sequence[Column], others: Sequence[Column]) -> str:
    """Says why one name may stand for different bytes."""
    names = np.count_nonzero(np.bincount(objects - objects.min()))
    signs = []
    telling = [
        column
        for column in others
        if column.kind in WATCHED[2:]
        and column.number not in {naming_column.number for naming_column in named_by}
        if len(set(zip(objects.tolist(), map(str.lower, column.cells), strict=True))) > names
    ]
    if not any(column.kind == "ranges" for column in named_by):
        statuses = (column.values for column in others if column.kind == "statuses")
        parts = sum(
            n for status_counts in statuses for code, n in status_counts.items() if "206" in code
        )
        if parts:
            signs.append(f"{counted(parts, 'request')} got only part of an object (status 206)")
    signs += (f"{column} differs for one name" for column in telling)
    if not signs:
        return ""
    if telling:
        cure = argument("file_column", [column.name for column in telling])
    else:
        cure = ""
    if cure:
        cure = f"add {cure}"
    else:
        cure = f"log the byte ranges, and add their {argument('file_column')}"
    return f"one name may be different bytes, since {' and '.join(signs)}; {cure}"
