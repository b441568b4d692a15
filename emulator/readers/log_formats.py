"""The logs that are no plain table: web servers' logs, W3C and Zeek logs, JSON lines, and others.

Each becomes lines of cells with `APART` between them. Lines keep their numbers.
"""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any, NamedTuple

from emulator.readers.times import SECOND, read_times
from emulator.support.arguments import argument
from emulator.support.errors import InputError, expect

APART = "\x1f"
WEB_COLUMNS = ["client", "time", "url", "status", "bytes", "method", "host", "forwarded"]
MOST_KEYS = 500
_SAMPLE = 100_000
_DAY = 86_400
_WEB_LINE = re.compile(
    r"""(?: \[[\w.-]+\]\ )?                                     # LanCache's name for a service.
    (?: ([\w.-]*[A-Za-z_][\w.-]* | [\d.]+(?=:)) (?::\d+)? \ (?![-/]\ ) )?   # A virtual host.
    ([^\s,]+) (?:,\ ?[^\s,]+)*                                   # The client, and its proxies.
    (?: \ /\ [^\s,]+ (?:,\ ?[^\s,]+)* )?                        # LanCache has them after a slash.
    \ [\w-]+ \ (?: \S+ | [^\[\n:]*?[^\s-] ) \ + \[ (\d\d?/\w{3}/\d{4}:[^\]\n]+) \]
    \ " (?: ([A-Z-]+) \ ([^"\\\n]*(?:\\.[^"\\\n]*)*) | [^"\n]* ) " \ (\d{3}|-) \ (\d+|-)""",
    re.VERBOSE,
)

# X-Forwarded-For, after the referrer and the agent. The client is the first of its addresses.
_FORWARDED = re.compile(r'" "(\d+\.\d+\.\d+\.\d+|[\da-fA-F]*:[\da-fA-F]*:[\da-fA-F:.]*)[^"]*"\Z')
_JSON_LINE = re.compile(
    r'(?:[^{\t]*?(?::|\]| -| F) +)?(?=\{\s*")'
)  # Perhaps after syslog's prefix.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str)
_FIELDS = re.compile(r"^#\s*Fields[:\t](.*)", re.IGNORECASE | re.MULTILINE)
_DATE = re.compile(r"#\s*Date:\s*(\S+)", re.IGNORECASE)
_CLOCK = re.compile(r"(\d\d?):\d\d(:\d\d(\.\d+)?)?")
_BREAKS = dict.fromkeys(map(ord, f"\n\r\0{APART}"), " ")


class KnownFormat(NamedTuple):
    name: str
    text: str
    header: list[str] | None
    unread: tuple[int, ...] = ()
    """The lines that are not in the format, and were blanked."""
    by_request: bool = True
    """Whether each row is sure to be one request."""
    unit: str = "line"
    """What a line of `text` was in the source."""


def recognized(text: str) -> KnownFormat | None:
    lines = [line.strip() for line in text[:_SAMPLE].split("\n", 200)[:200] if line.strip()]

    def most(test: Callable[[str], object]) -> bool:
        return 2 * sum(map(bool, map(test, lines))) >= len(lines) > 0

    if any(map(_FIELDS.match, lines)):
        return _w3c(text)
    if most(_WEB_LINE.match):
        return _web(text)
    if re.match(r'\s*\[\s*\{\s*"', text):
        try:
            entries = [
                entry if isinstance(entry, dict) else None for entry in _DECODER.decode(text)
            ]
            return _json("a JSON array", entries, ())._replace(unit="entry")
        except (ValueError, RecursionError) as error:
            if not most(_JSON_LINE.match):
                raise InputError(f"the trace is a damaged JSON array ({error}); mend it") from None
    if most(_JSON_LINE.match):
        return _json("JSON lines", *_each_line(text, _json_line))
    if most(re.compile(r"\w+::\w+::").match):
        return KnownFormat("cells with :: between them", text.replace("::", APART), None)
    return None


def joined(cells: Iterable[str]) -> str:
    """One row, from cells that may have line breaks of their own."""
    return APART.join(cell if cell.isprintable() else cell.translate(_BREAKS) for cell in cells)


def line_format(pattern: Any, what: str) -> re.Pattern[str]:
    """A regular expression whose named groups are the columns."""
    try:
        if isinstance(pattern, str):
            text = re.sub(r"\(\?<(?=\w)", "(?P<", pattern)
        else:
            text = pattern
        compiled: re.Pattern[str] = re.compile(text)
    except (re.error, TypeError, ValueError, OverflowError, RecursionError) as error:
        raise InputError(f"{what} is not a regular expression ({error}); mend it") from None
    expect(compiled.pattern, str, what, "text, and not bytes")
    if not compiled.groupindex:
        raise InputError(rf"{what} names no column; give it named groups, like (?P<url>\S+)")
    return compiled


def by_line_format(pattern: re.Pattern[str], text: str) -> KnownFormat:
    names = list(pattern.groupindex)
    rows, unread = _each_line(text, pattern.search)
    if not any(rows):
        line = next((line for line in text.split("\n") if line.strip()), "")
        raise InputError(
            f"{argument('line_format')} matches no line, such as '{line[:100]}'; mend it"
        )
    lines = (joined(row[name] or "" for name in names) if row else "" for row in rows)
    return KnownFormat("lines in the given format", "\n".join(lines), names, unread)


def _each_line(text: str, read: Callable[[str], Any]) -> tuple[list[Any], tuple[int, ...]]:
    """What `read` makes of each line, and the numbers of the lines that it cannot read."""
    lines = [line.strip() for line in text.split("\n")]
    rows = [read(line) if line else None for line in lines]
    return rows, tuple(n + 1 for n, row in enumerate(rows) if not row and lines[n])


def _web(text: str) -> KnownFormat:
    """Where there are several virtual hosts, an object is a host and a path."""
    rows, unread = _each_line(text, _web_fields)
    hosts = len({row[0].lower() for row in rows if row and row[0]})
    is_proxied = any(row[-1] for row in rows if row)

    def line(host: str, client: str, time: str, method: str, request: str, *rest: str) -> str:
        status, size, forwarded = rest
        url, space, _ = request.rpartition(" HTTP/")
        if not space:
            url = request
        if hosts > 1 and url.startswith("/"):
            url = host.lower() + url
        if is_proxied and not forwarded:  # This one came straight from its client.
            forwarded = client
        return APART.join((client, time, url, status, size, method, host, forwarded))

    lines = (line(*row) if row else "" for row in rows)
    name = "a web server's log"
    if hosts > 1:
        name += f" of {hosts:,} hosts"
    return KnownFormat(name, "\n".join(lines), WEB_COLUMNS, unread)


def _web_fields(line: str) -> tuple[str, ...] | None:
    fields = _WEB_LINE.match(line)
    if not fields:
        return None
    forwarded = _FORWARDED.search(line, fields.end())
    is_third = line.count('" "', fields.end()) >= 2  # An agent may look like an address too.
    return *fields.groups(""), forwarded[1] if forwarded and is_third else ""


def _json_line(line: str) -> Any:
    with suppress(ValueError, RecursionError):
        prefix = _JSON_LINE.match(line)
        if prefix:
            return _DECODER.decode(line[prefix.end() :].removesuffix(","))
    return None


def _json(name: str, entries: list[Any], unread: tuple[int, ...]) -> KnownFormat:
    """A nested key goes by a dotted name, such as `request.uri`."""
    place: dict[str, int] = {}

    def cells(fields: dict[str, Any], above: str = "") -> Iterator[tuple[int, str]]:
        for key, value in fields.items():
            if isinstance(value, dict):
                yield from cells(value, f"{above}{key}.")
            elif len(place) < MOST_KEYS or above + key in place:
                if value is None:
                    cell = ""
                else:
                    cell = value if isinstance(value, str) else json.dumps(value)
                yield place.setdefault(above + key, len(place)), cell

    try:
        rows = [entry and dict(cells(entry)) for entry in entries]
    except RecursionError:
        raise InputError("the trace's JSON is nested too deeply; flatten it") from None
    lines = (joined(row.get(n, "") for n in range(len(place))) if row else "" for row in rows)
    return KnownFormat(name, "\n".join(lines), list(place) or None, unread)


def _w3c(text: str) -> KnownFormat:
    """A server that restarts may list other fields, so cells go by name. Zeek's logs are alike."""
    header = list(dict.fromkeys(name for found in _FIELDS.findall(text) for name in found.split()))
    lines = text.split("\n")
    unread = []
    fields: list[str] = []
    day = None
    last_hour = 0
    for index, line in enumerate(lines):
        lines[index] = ""
        found = _FIELDS.match(line)
        if found:
            fields = found[1].split()
        elif found := _DATE.match(line):
            with suppress(InputError):
                day = int(read_times([found[1]])[0][0]) // SECOND
                last_hour = 0
        elif line.strip() and not line.startswith("#"):
            cells = _w3c_cells(line, len(fields))
            if len(cells) != len(fields):
                unread.append(index + 1)
                continue
            row = dict(zip(fields, cells, strict=True))
            if "date" in row and "time" in row:
                row["date"] = row["time"] = f"{row['date']} {row['time']}"
            elif day is not None and (clock := _CLOCK.fullmatch(row.get("time", ""))):
                day += _DAY * (int(clock[1]) < last_hour - 12)  # Past midnight.
                last_hour = int(clock[1])
                row["time"] = f"{datetime.fromtimestamp(day, UTC):%Y-%m-%d} {clock[0]}"
            lines[index] = APART.join(row.get(name, "") for name in header)
    name = "a Zeek log" if "\n#types\t" in text[:_SAMPLE] else "a W3C log"
    return KnownFormat(name, "\n".join(lines), header, tuple(unread))


def _w3c_cells(line: str, fields: int) -> list[str]:
    cells = line.rstrip(" ").split("\t")
    if len(cells) != fields:
        cells = line.split()
    if '"' not in line:
        return cells
    if len(cells) > fields:
        cells = re.findall(r'"(?:[^"]|"")*"(?!\S)|\S+', line)
    return list(map(_unquoted, cells))


def _unquoted(cell: str) -> str:
    """Within quotes, a quote is written twice."""
    if len(cell) > 1 and cell[0] == cell[-1] == '"':
        return cell[1:-1].replace('""', '"')
    return cell
