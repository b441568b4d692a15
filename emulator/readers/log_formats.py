"""The logs that have marks of their own: web servers' logs, W3C logs, and MovieLens ratings.

Each becomes lines of cells with `APART` between them. Lines keep their numbers.
"""

import re
from typing import NamedTuple

APART = "\x1f"
WEB_COLUMNS = ["client", "time", "url", "status", "bytes"]

_SAMPLE = 100_000
_WEB_LINE = re.compile(
    r"""(?:\S+:\d+\ )? (\S+) (?:,\ \S+)* \ \S+ \ [^\[\n]*? \[ (\d\d?/\w{3}/\d{4}:[^\]\n]+) \]
    \ " (?: [A-Z-]+ \ ([^"\\\n]*(?:\\.[^"\\\n]*)*) | [^"\n]* ) " \ (\d{3}|-) \ (\d+|-)""",
    re.VERBOSE,
)
_FIELDS = re.compile(r"^#\s*Fields:(.*)", re.IGNORECASE | re.MULTILINE)


class KnownFormat(NamedTuple):
    name: str
    text: str
    header: list[str] | None
    unread: tuple[int, ...] = ()
    """The lines that are not in the format, and were blanked."""


def recognized(text: str) -> KnownFormat | None:
    lines = [line for line in text[:_SAMPLE].split("\n", 200)[:200] if line.strip()]
    if any(map(_FIELDS.match, lines)):
        return _w3c(text)
    if 2 * sum(bool(_WEB_LINE.match(line.strip())) for line in lines) >= len(lines) > 0:
        return _web(text)
    if 2 * sum(bool(re.match(r"\w+::\w+::", line.strip())) for line in lines) > len(lines):
        return KnownFormat("cells with :: between them", text.replace("::", APART), None)
    return None


def _web(text: str) -> KnownFormat:
    lines, unread = text.split("\n"), []
    for index, line in enumerate(lines):
        if found := _WEB_LINE.match(line.strip()):
            client, time, request, status, size = found.groups("")
            url, space, _ = request.rpartition(" HTTP/")
            lines[index] = APART.join((client, time, url if space else request, status, size))
        elif line.strip():
            lines[index] = ""
            unread.append(index + 1)
    return KnownFormat("a web server's log", "\n".join(lines), WEB_COLUMNS, tuple(unread))


def _w3c(text: str) -> KnownFormat:
    """A server that restarts may list other fields, so cells go by name."""
    header = list(dict.fromkeys(name for found in _FIELDS.findall(text) for name in found.split()))
    lines, unread = text.split("\n"), []
    fields: list[str] = []
    for index, line in enumerate(lines):
        lines[index] = ""
        if found := _FIELDS.match(line):
            fields = found[1].split()
        elif line.strip() and not line.startswith("#"):
            cells = line.rstrip(" ").split("\t") if "\t" in line else line.split()
            if '"' in line and len(cells) > len(fields):
                cells = [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', line)]
            if len(cells) != len(fields):
                unread.append(index + 1)
                continue
            row = dict(zip(fields, cells, strict=True))
            if "date" in row and "time" in row:
                row["date"] = row["time"] = f"{row['date']} {row['time']}"
            lines[index] = APART.join(row.get(name, "") for name in header)
    return KnownFormat("a W3C log", "\n".join(lines), header, tuple(unread))
