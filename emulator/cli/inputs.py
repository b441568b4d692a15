"""Finds the files that a command line gives its command to read."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

_MAY_NAME_A_FILE = (
    *("access", "broadcast", "cache", "check", "code", "graph", "links", "network", "pda"),
    *("placement", "popularity", "results", "scheme", "start", "trace"),
)


def inputs_in(typed: Mapping[str, Any]) -> Iterator[Path]:
    """Those that exist. A network's folder stands for its record and its caches."""
    for name in _MAY_NAME_A_FILE:
        values = typed.get(name) or ()
        for value in values if isinstance(values, tuple) else [values]:
            yield from filter(os.path.isfile, _paths_in(name, str(value)))


def _paths_in(name: str, text: str) -> list[Path]:
    if name == "network" and os.path.isdir(text):  # noqa: PTH112, since a name may be too long.
        return [Path(text, "server.json"), *Path(text).glob("user-*.cache")]
    if name in ("scheme", "placement"):
        return [Path(one.rpartition(":")[0]) for one in (text, *text.split(","))]
    return [Path(text)]
