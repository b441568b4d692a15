"""One column of a table, and what it looks like. Readers guess, warn and suggest from this."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from http import HTTPStatus
from typing import Literal

Kind = Literal[
    "objects",
    "times",
    "sizes",
    "statuses",
    "methods",
    "ranges",
    "hosts",
    "ranks",
    "clients",
    "directions",
]

OBJECTS = re.compile(
    r"(file|object|obj|item|content|video|movie|title|page|url|uri|path|key|lbn|name)_?(id|name)?s?"
)
"""The headings of a column of objects."""

_HEADINGS: dict[Kind, str] = {
    "statuses": r"(\w+[._])*(status(_?code)?|response_?(code|status))|edgeresponsestatus",
    "methods": r"(\w+[._])*(method|verb|op|op_?code|operation)",
    "clients": r"(\w+\.)*(client|remote|c|src|source|viewer|user|device|customer)_?"
    r"(ip|id|addr(ess)?|host)?|ip(_?addr(ess)?)?|id\.orig_h|forwarded",
    "hosts": r"cs[_(]host\)?|(\w+[._])*(virtual_?|v|\w*request)?host(_?name|_?header)?"
    r"|server_name|domain",
    "ranges": r"(\w+[._(])*(range(_start)?|query(_?string)?|args|offset)\)?",
    "ranks": r"(\w+_)?(global)?rank(ing)?|position|pos|place|rang",
    "sizes": r"(?![\w.]*(header|cs_b|req(uest)?_?(body_?)?(size|len|b)|received|upload"
    r"|bytes_(read|in)\b))[\w.]*(size|bytes|length|_len)(_\w+)?",
    "times": r"@?(time_?stamp|date_?time|time|ts|date|t)(_(ms|us|ns|s|local|utc|iso8601))?",
    "objects": rf"{OBJECTS.pattern}|cs_uri(_stem)?|(\w+[._])+(url|uri|path)|cache_?key",
}
NO_DOWNLOAD = re.compile(
    r"(\w+/)?([013-5]\d\d|204)(\.0)?|error|denied|fail\w*|"
    r"(\w+\.)?(head|post|put|patch|delete|options|connect|purge)(\.\w+)?|"
    r"set|add|replace|cas|append|prepend|del|incr|decr|touch|write|w|trim|insert|update|[28]a",
    re.IGNORECASE,
)
"""A status, a method or an operation that sends no object. 2a and 8a are SCSI's writes."""

_STATUSES = "|".join(str(status.value) for status in HTTPStatus)
_VALUES: dict[Kind, str] = {
    "statuses": rf"(\w+/)?({_STATUSES}|000|444|499|5\d\d)",
    "methods": r"(?i)gets?|read|head|post|put|patch|delete|options|connect|purge|set|add|replace"
    r"|cas|append|prepend|del|incr|decr|write|rest\.\w+\.\w+",
    "clients": r"\d{1,3}(\.\d{1,3}){3}|[\da-fA-F]*:[\da-fA-F]*:[\da-fA-F]*:[\da-fA-F:]+",
    "directions": "[IOE]",
    "ranges": r"bytes[= ]\d*-.*",
    "times": r"1\d{9}(\d{3}|\d{6}|\d{8,9}|\.\d+)?|\[?(\d{4}-\d\d-\d\d|\d\d/\w{3}/\d{4}).*",
    "objects": r"(\w+://|/|[A-Za-z]\w*:)\S+",
}
_NUMBER = re.compile(r"\d{1,19}(\.\d+)?")


def heading(cell: str) -> str:
    """A column's name without regard to case, spacing or a comment mark."""
    return re.sub(r"[\s_-]+", "_", cell.strip().lstrip("#").strip()).casefold()


def form(cell: str) -> str:
    """What is left of a cell when its words and numbers are all alike.

    >>> form("/films/7.mp4"), form("192.0.2.1")
    ('/a/0.a0', '0.0.0.0')
    """
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", cell))


def are_whole(cells: Sequence[str], most_digits: int) -> bool:
    """Whether all are bare whole numbers. It is far quicker than a pattern for each cell."""
    return all(cells) and "".join(cells).isdecimal() and max(map(len, cells)) <= most_digits


@dataclass(frozen=True)
class Column:
    """`number` counts from 0, and `title` is empty where there is no header."""

    number: int
    title: str
    cells: list[str]

    def __str__(self) -> str:
        if self.title:
            return f"column {self.title!r}"
        return f"column {self.number + 1}"

    @property
    def name(self) -> str:
        """As an option takes it."""
        return self.title or str(self.number + 1)

    @property
    def first_values(self) -> str:
        shown = ", ".join(cell.strip()[:30] for cell in self.cells[:3])
        if len(self.cells) > 3:
            return f"{shown}, …"
        return shown

    @cached_property
    def values(self) -> Counter[str]:
        """How often it has each value. A blank or a dash is none."""
        counts = Counter(map(str.strip, self.cells))
        del counts[""], counts["-"]
        return counts

    @cached_property
    def numbers(self) -> list[float]:
        """Its cells, if all are numbers."""
        plain = (cell.strip().replace(",", ".") for cell in self.cells)
        found = [float(cell) for cell in plain if _NUMBER.fullmatch(cell)]
        if len(found) == len(self.cells):
            return found
        return []

    @property
    def counts_up(self) -> bool:
        """Whether it is 1, 2, 3 and so on."""
        return len(self.numbers) > 2 and self.numbers == list(range(1, len(self.numbers) + 1))

    @property
    def falls(self) -> bool:
        return bool(self.numbers) and self.numbers == sorted(self.numbers, reverse=True)

    @cached_property
    def kind(self) -> Kind | None:
        """By its heading, or else by nine in ten of its values."""
        for kind, pattern in _HEADINGS.items():
            is_named = re.fullmatch(pattern, heading(self.title))
            if is_named and self._can_be(kind):
                return kind
        for kind, pattern in _VALUES.items():
            if self.share_of(pattern) > 0.9 and self._is_plainly(kind):
                return kind
        return None

    def _can_be(self, kind: Kind) -> bool:
        """Whether its values bear out its heading."""
        if kind == "sizes":
            return self.share_of(r"[\d.eE+-]+") > 0.9
        if kind == "hosts" and heading(self.title) == "host":  # Old logs call their clients so.
            return self.share_of(r"([\w-]+\.)+[A-Za-z]+(:\d+)?") > 0.9
        return True

    def _is_plainly(self, kind: Kind) -> bool:
        """Whether values of the right form are enough, with no heading to say so."""
        if kind == "statuses":
            return self._has_answers
        if kind == "directions":
            return {"I", "O"} <= self.values.keys()
        if kind == "clients":
            return not re.search("resp|server|dst|dest|upstream|^s_", heading(self.title))
        return True

    def share_of(self, pattern: str) -> float:
        matching = sum(n for value, n in self.values.items() if re.fullmatch(pattern, value))
        return matching / (self.values.total() or 1)

    @property
    def _has_answers(self) -> bool:
        """Round numbers such as 100, 200 and 300 are more likely to be anything else."""
        return self.share_of(r"(\w+/)?20[06]") > 0.3 and not self.share_of("100|300")
