"""Tables of two columns: files with their weights, and users with their caches."""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import TypeVar

from emulator.readers.table import Row, Table, heading
from emulator.support.errors import InputError
from emulator.support.quantities import counted
from emulator.support.text import from_cell

T = TypeVar("T")

MOST_BYTES = 200_000_000

_WEIGHT = re.compile(r"-?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?( ?%|/\d+)?", re.ASCII)
_ALMOST_A_WEIGHT = re.compile(r"\W*\d[\d\W]*[kKM]?|(?i:nan|inf|n/a|null)|#.*")
_WEIGHT_HEADINGS = re.compile(r"weight|count|popularity|requests|views|hits|prob\w*|share|freq\w*")
_NAME_HEADINGS = re.compile(r"(file|object|item|title)?_?(name|id)?|url|path")
_USER_HEADINGS = re.compile(r"(user|client)s?_?(id)?")
_CACHE_HEADINGS = re.compile(r"caches?_?(id)?")


def read_weights(path: Path) -> tuple[list[str], list[str], str]:
    """The names, if there are any, the weights as text, and what was understood."""
    table = Table(path, "the popularity", MOST_BYTES)
    spaces = table.delimiter == " "  # Then a name may have spaces too, and the weight is last.
    rows, headed = _below(table, *() if spaces else (_NAME_HEADINGS, _WEIGHT_HEADINGS))
    if spaces:
        rows = [(n, [" ".join(cells[:-1]), cells[-1]][len(cells) < 2 :]) for n, cells in rows]
    skipped = ""
    while not headed and rows[1:] and rows[0][0] < table.head[0][0] + 5 and _is_title(rows[0][1]):
        skipped = f", below line {rows.pop(0)[0]}"
    for line, cells in rows:
        columns = 2 if headed else min(2, len(rows[0][1]))
        if len(cells) != columns or not _WEIGHT.fullmatch(cells[-1]):
            raise table.error("this is not a name and a weight; write it like: a.mp4,0.3", line)
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", cells[-1]):
            raise table.error(
                f"'{cells[-1]}' could be a decimal or thousands; use 1.5 or 1500", line
            )
    if not rows:
        raise InputError(f"the popularity {path} has no weights; write a name and one on each line")
    names = [from_cell(cells[0]) for _, cells in rows if len(cells) == 2]
    for name, times in Counter(names).most_common(1):
        if times > 1:
            raise InputError(f"{path} has {times} weights for '{name}'; keep one")
    first = " ".join(rows[0][1])
    said = f"Popularity: read {counted(len(rows), 'weight')} from {path}{skipped} ({first}, …)"
    return names, [cells[-1].replace(",", ".") for _, cells in rows], said


def _is_title(cells: Row) -> bool:
    """Or a header. A badly written weight is neither."""
    return not _ALMOST_A_WEIGHT.fullmatch(cells[-1]) and not _WEIGHT.fullmatch(cells[-1])


def read_access(path: Path) -> tuple[list[list[int]], int]:
    """Each user's caches, and how many caches there are. Names go in order, numbers as numbers."""
    table = Table(path, "the access file", MOST_BYTES)
    rows, _ = _below(table, _USER_HEADINGS, _CACHE_HEADINGS)
    for line, cells in rows:
        if len(cells) != 2:
            raise table.error("this is not a user and a cache; put # before a title", line)
    if not rows:
        raise InputError(f"access file {path} has no links; write a user and a cache on each line")
    line, first = rows[0]
    if not re.search(r"\d", "".join(first)) and all(re.search(r"\d", c[1]) for _, c in rows[1:]):
        raise table.error("this looks like a header; write it as user,cache or remove it", line)
    users, caches = (in_order({cells[side] for _, cells in rows}) for side in (0, 1))
    number = {name: cache for cache, name in enumerate(caches)}
    reach: dict[str, list[int]] = {name: [] for name in users}
    for _, (user, cache) in rows:
        reach[user].append(number[cache])
    return list(reach.values()), len(caches)


def in_order(names: Iterable[T]) -> list[T]:
    """Sorted as text, with `u2` before `u10`."""

    def parts(name: T) -> list[int | str]:
        return [int(p) if n % 2 else p for n, p in enumerate(re.split(r"(\d{1,18})", str(name)))]

    return sorted(names, key=parts)


def _below(table: Table, *headings: re.Pattern[str]) -> tuple[list[tuple[int, Row]], bool]:
    """The filled cells of each row, and whether these headings were found to pick the columns."""
    rows = [(table.line, [cell.strip() for cell in row]) for row in table.rows()]
    headed = False
    for index, (_, cells) in enumerate(rows[:20]):
        named = [(column, heading(cell)) for column, cell in enumerate(cells) if cell]
        found = [[column for column, name in named if h.fullmatch(name)] for h in headings]
        if headed := bool(found) and all(found):
            columns = [places[0] for places in found]
            rows = [(n, [row[c] for c in columns if c < len(row)]) for n, row in rows[index + 1 :]]
            break
    rows = [(line, list(filter(None, cells))) for line, cells in rows]
    return [(line, cells) for line, cells in rows if cells and not cells[0].startswith("#")], headed
