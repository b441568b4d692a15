"""Reads a file of links, with a sender and a user who hears it on each line."""

import re
import unicodedata
from pathlib import Path
from typing import Any

from emulator.readers.table import Table
from emulator.support.errors import InputError

MOST_TEXT_BYTES = 20_000_000
_USER = r"(?:user ?)?([1-9][0-9]{0,5})(?:\.0)?"
_LINK = re.compile(rf"(?:(server)|{_USER})\s*(?:->|→|[\s,;|])\s*{_USER}[\s,;]*", re.IGNORECASE)
_HEADER = re.compile(r"(?!server)[^0-9]*", re.IGNORECASE)


def read_link_file(path: Path) -> Any:
    """A networkx graph on "server" and the users, who count from 1 in the file and from 0 in it."""
    import networkx as nx

    graph = nx.DiGraph(read_from=str(path))
    table = Table(path, "the links", MOST_TEXT_BYTES)
    for row in table.rows():
        line = unicodedata.normalize("NFKC", " ".join(row)).partition("#")[0]
        line = re.sub("[\"']", "", line).strip()
        link = _LINK.fullmatch(line)
        if link:
            graph.add_edge("server" if link[1] else int(link[2]) - 1, int(link[3]) - 1)
        elif line.strip(",; ") and (graph or not _HEADER.fullmatch(line)):
            raise table.error(
                f"'{line[:40]}' is no link; write a sender and a user, counted from 1, like "
                "'server 1' or '1 3'"
            )
    if not graph:
        raise InputError(f"{path} has no links; write one on each line, like 'server 1'")
    return graph
