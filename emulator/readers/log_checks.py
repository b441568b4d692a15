"""Checks a log as it was read, and warns where that is unlikely to be what its owner meant."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from emulator.readers.table import Row, Table, heading, width
from emulator.support.errors import doubt
from emulator.support.quantities import counted
from emulator.support.text import abridged

WATCHED = {
    "status": re.compile(r"(\w+[._])*(status|response)_code|(\w+[._])*status"),
    "method": re.compile(r"(\w+[._])*(method|verb)"),
    "host": re.compile(r"cs[_(]host\)?|(virtual_?|v|http_|request[._])host|server_name"),
}
"""The headings of the columns that the checks read, whether or not an option names them."""

_WITH_A_PORT = re.compile(r"(\d+\.\d+\.\d+\.\d+|\[.*\]|[\w-]+(?:\.[\w-]+)+):\d{1,5}")
_NUMERIC_HEADING = re.compile(r"(\w+_)?(time(stamp)?|ts|date|size|bytes|len(gth)?|status)(_\w+)?")
_NOT_A_DOWNLOAD = re.compile(r"[13-5]\d\d|204|HEAD|POST|PUT|PATCH|DELETE|OPTIONS|CONNECT|PURGE")


def check_header(table: Table, line: int, top: Row) -> None:
    """Refuses a header that is wider than every row, unless the rows only end early."""
    rows = [row for number, row in table.head if number > line]
    if (extra := width(top) - max(map(len, rows), default=len(top))) <= 0:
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
        doubt(f"{table.path}: {note}, and read {rows:,}; describe them all with --line-format")
    return [note]


def check_requests(
    table: Table, cells: Mapping[str, Sequence[str]], top: Mapping[str, str]
) -> None:
    """`cells` has each column that was read, by its role, and `top` has its heading."""
    path, objects = table.path, cells["objects"]
    users = set(cells.get("users", ()))
    ported = [found[1] for user in users if (found := _WITH_A_PORT.fullmatch(user.strip()))]
    if len(set(ported)) < len(ported):
        doubt(
            f"{path}: {len(ported):,} users differ only by a port, at "
            f"{len(set(ported)):,} of the addresses; cut the port off with --line-format"
        )
    if answers := [role for role in ("status", "method") if role in cells]:
        kinds = Counter(zip(*(cells[role] for role in answers), strict=True))
        others = [kind for kind in kinds if any(map(_NOT_A_DOWNLOAD.fullmatch, kind))]
        if others:
            seen = sorted({c for kind in others for c in kind if _NOT_A_DOWNLOAD.fullmatch(c)})
            usual = {"status": "200", "method": "GET"}
            doubt(
                f"{path}: {sum(kinds[kind] for kind in others):,} of "
                f"{counted(len(objects), 'request')} downloaded no object "
                f"({abridged(seen, len(seen), 6)}), but count as if they had; leave them out with "
                + " ".join(f"--keep {top[role]}={usual[role]}" for role in answers)
            )
    if "host" in cells and len(set(zip(cells["host"], objects, strict=True))) > len(set(objects)):
        doubt(
            f"{path}: objects of different hosts have one name, and count as one; pick a host "
            f"with --keep {top['host']}={cells['host'][0]}"
        )
