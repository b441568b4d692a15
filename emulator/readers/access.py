"""Reads a table of users with their caches."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import TypeVar

from emulator.readers.table import Table
from emulator.readers.weights import MOST_BYTES, rows_below
from emulator.support.errors import InputError

T = TypeVar("T")

_USER_HEADINGS = re.compile(r"(user|client)s?_?(id)?")
_CACHE_HEADINGS = re.compile(r"caches?_?(id)?")


def read_access(path: Path) -> tuple[list[list[int]], int]:
    """Each user's caches, and how many caches there are. Names go in order, numbers as numbers."""
    table = Table(path, "the access file", MOST_BYTES)
    rows, _ = rows_below(table, _USER_HEADINGS, _CACHE_HEADINGS)
    for line, cells in rows:
        if len(cells) != 2:
            raise table.error("this is not a user and a cache; put # before a title", line)
    if not rows:
        raise InputError(f"access file {path} has no links; write a user and a cache on each line")
    line, first = rows[0]
    shapes = [[re.sub(r"\d+", "0", cells[side]) for _, cells in rows] for side in (0, 1)]
    odd = any(len(set(rest)) == 1 and "0" in rest[0] and top != rest[0] for top, *rest in shapes)
    wordy = not re.search(r"\d", "".join(first)) and all("0" in shape for shape in shapes[1][1:])
    if wordy or (odd and all(first[1] != cells[1] for _, cells in rows[1:]) and len(rows) > 2):
        raise table.error("this looks like a header; write it as user,cache or remove it", line)
    users = in_order({cells[0] for _, cells in rows})
    caches = in_order({cells[1] for _, cells in rows})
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
