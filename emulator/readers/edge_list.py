"""Reads an edge list: two nodes to a line, and then perhaps numbers. A lone node has no edge."""

import csv
import re
from pathlib import Path

from emulator.support.errors import InputError

Line = tuple[int, list[str]]  # Its number, and its cells.

_EDGE_HEADINGS = re.compile(
    r"(source|target|src|dst|dest\w*|from|to|origin|start|end)([ _]?(node|id|user))*", re.IGNORECASE
)
_OTHER_HEADINGS = re.compile(r"(node|user|vertex|id)[ _]?[12ab]|[uvij]", re.IGNORECASE)
_WORD = re.compile(r'"([^"]*)"|(\S+)')


def read_edges(path: Path, text: str) -> tuple[list[str], list[tuple[str, str]]]:
    """The nodes, by number if all are numbers and otherwise as they appear, and the edges."""
    lines, mark = _lines(text)
    edges = []
    for number, words in _below_header(lines):
        if mark == " " and not all(re.fullmatch(r"[-+\d.,eE]+", word) for word in words[2:]):
            raise InputError(
                f"{path}, line {number}: this is not two nodes and a weight; put # before a title, "
                "and quotes round a name with spaces"
            )
        edges.append((words[0], words[:2][-1]))
    if not edges:
        raise InputError(f"graph {path} has no edges; write two nodes on each line")
    nodes = list(dict.fromkeys(node for edge in edges for node in edge))
    if not all(map(str.isdecimal, nodes)):
        return nodes, edges
    nodes = sorted({node.lstrip("0") for node in nodes}, key=lambda node: (len(node), node))
    return nodes, [(one.lstrip("0"), other.lstrip("0")) for one, other in edges]


def _lines(text: str) -> tuple[list[Line], str]:
    """The lines that are not blank or comments, and the mark between their cells."""
    lines = [
        (number, line.partition("{")[0].partition(" #")[0])
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(" \t,;") and not line.lstrip().startswith(("#", "%", "sep="))
    ]
    mark = max("\t;,", key=lambda mark: sum(mark in line for _, line in lines))
    if 2 * sum(mark in line for _, line in lines) < len(lines):
        mark = " "
    return [(number, cells) for number, line in lines if any(cells := _cells(line, mark))], mark


def _cells(line: str, mark: str) -> list[str]:
    if mark == " " or mark not in line or len(line) > csv.field_size_limit():
        words = [quoted or bare for quoted, bare in _WORD.findall(line)]
        return words if mark == " " or all(map(str.isdecimal, words)) else [line.strip(' "')]
    return [
        cell.strip() for cell in next(csv.reader([line], delimiter=mark, skipinitialspace=True))
    ]


def _below_header(lines: list[Line]) -> list[Line]:
    """The edges' lines, each starting with its nodes. Titles and a header are dropped."""
    for index, (_, cells) in enumerate(lines[:10]):
        if columns := _node_columns(cells, lines[index + 1 :]):
            picked = (
                (n, [row[c] for c in columns if c < len(row)]) for n, row in lines[index + 1 :]
            )
            return [(n, list(filter(None, nodes))) for n, nodes in picked if any(nodes)]
    lines = [(number, list(filter(None, cells))) for number, cells in lines]
    worded = [i for i, (_, words) in enumerate(lines) if not all(map(str.isdecimal, words[:2]))]
    titles = len(worded) < min(len(lines), 5) and worded == [*range(len(worded))]
    return lines[len(worded) :] if titles else lines


def _node_columns(cells: list[str], later: list[Line]) -> list[int]:
    """The two columns of nodes, if these cells are a header."""
    used = {cell for _, others in later for cell in others}
    named = [c for c, cell in enumerate(cells) if _EDGE_HEADINGS.fullmatch(cell)]
    unused = [
        c for c, cell in enumerate(cells) if _OTHER_HEADINGS.fullmatch(cell) and cell not in used
    ]
    return next((columns[:2] for columns in (named, unused) if len(columns) >= 2), [])
