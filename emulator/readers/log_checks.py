"""Checks a log as it was read, and says where it is unlikely to be what its owner meant."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from emulator.readers.profile import NO_DOWNLOAD, Column, Kind, heading
from emulator.readers.table import Row, Table, width
from emulator.support.arguments import argument
from emulator.support.arrays import Ints
from emulator.support.errors import doubt
from emulator.support.notes import Note
from emulator.support.quantities import counted
from emulator.support.text import abridged

WATCHED: tuple[Kind, ...] = ("statuses", "methods", "hosts", "ranges", "directions", "clients")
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

    def of_kind(*kinds: Kind) -> list[Column]:
        return [column for column in others if column.kind in kinds]

    found = [
        Note(_no_downloads(of_kind("statuses", "methods", "directions")), kind="statuses"),
        Note(_parts(objects, named_by, of_kind("statuses", "hosts", "ranges")), kind="ranges"),
    ]
    return [caution for caution in found if caution]


def behind_a_proxy(users: Column, clients: Sequence[Column]) -> Iterator[Note]:
    for column in clients:
        is_forwarded = "forwarded" in heading(column.title) and column.number != users.number
        if is_forwarded and len(column.values) > len(users.values):
            yield Note(
                f"{users} has {counted(len(users.values), 'user')}, which may be proxies, since "
                f"{column} has {len(column.values):,}; give {argument('user_column', column.name)}",
                kind="clients",
            )


def queries(
    names: Sequence[str], objects: Ints, sizes: Sequence[tuple[str, str]]
) -> Iterator[Note]:
    """Says where a query makes one object many, or its loss makes many one.

    `sizes` has an object's name and its size for some rows.
    """
    asked = [number for number, name in enumerate(names) if "?" in name]
    if not asked:
        return
    emptied = sum(names[number].endswith("?") for number in asked)
    if emptied:
        sized = {(name, size) for name, size in _known(sizes) if name.endswith("?")}
        differ = len(sized) > len({name for name, _ in sized})
        yield Note(
            f"one name may be different objects, since names end in '?' ({emptied:,} of "
            f"{len(names):,}), where the log has dropped the query"
            f"{', and their sizes differ' if differ else ''}; log the whole address",
            kind="queries",
        )
    paths = len({without_query(names[number]) for number in asked})
    once = np.count_nonzero(np.bincount(objects[objects >= 0])[asked] == 1)
    is_content = _sizes_differ([(without_query(name), size) for name, size in sizes if "?" in name])
    if 3 * paths <= 2 * len(asked) and 2 * once > len(asked) and not is_content:
        left = len(set(map(without_query, names)))
        yield Note(
            f"most names with a '?' are asked for only once, as if a token follows it; if so, add "
            f"{argument('strip_query', True)}, which makes {len(names):,} objects {left:,}",
            kind="queries",
        )


def without_query(name: str) -> str:
    return name.partition("?")[0]


def _known(sizes: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
    return [(name, size) for name, size in sizes if size.strip() not in ("", "-", "0")]


def _sizes_differ(sizes: Sequence[tuple[str, str]]) -> bool:
    """Whether most of the rows that repeat a name give it a size that it has not had."""
    known = _known(sizes)
    names = len({name for name, _ in known})
    return 2 * (len(set(known)) - names) > len(known) - names


def _is_inward(direction: str) -> bool:
    """A proxy such as apt-cacher marks its own fetches I, its errors E, and its answers O."""
    return direction in ("I", "E")


def _no_downloads(columns: Sequence[Column]) -> str:
    marked = []
    seen = set[str]()
    cures = {}
    for column in columns:
        is_bad = _is_inward if column.kind == "directions" else NO_DOWNLOAD.fullmatch
        bad = {cell for cell in set(column.cells) if is_bad(cell.strip())}
        good = [value for value in column.values if not is_bad(value)]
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
        if column.kind != "statuses"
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
