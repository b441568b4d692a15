"""Reads an edge list: two nodes to a line, and then perhaps numbers. Or an adjacency matrix."""

import csv
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from emulator.support.errors import InputError

Line = tuple[int, list[str]]  # Its number, and its cells.

_EDGE_HEADINGS = re.compile(
    r"(source|target|src|dst|dest\w*|from|to|origin|start|end)([ _]?(node|id|user))*", re.IGNORECASE
)
_OTHER_HEADINGS = re.compile(r"(node|user|vertex|id)[ _]?[12ab]|[uvij]", re.IGNORECASE)
_NUMBER = re.compile(r"[-+.,]*\d[-+\d.,eE]*")
_NAMES_WITH_COMMAS = re.compile(r"([^\s,]+,[^\s,]*[^\s,\d][^\s,]*( +|$)){2}[\d. ]*")
_WORD = re.compile(r'"([^"]*)"|(\S+)')


class Edges(NamedTuple):
    nodes: list[str]
    edges: list[tuple[str, str]]
    format: str = "an edge list"
    doubt: str = ""


def read_edges(path: Path, text: str) -> Edges:
    """The nodes are by number if all are numbers, and otherwise as they appear."""
    lines, mark = _lines(text)
    matrix = _matrix(lines)
    if matrix:
        return matrix
    rows, doubt = _first_line(_below_header(lines))
    for number, words in rows:
        if mark == " " and not all(map(_NUMBER.fullmatch, words[2:])):
            raise InputError(
                f"{path}, line {number}: this is not two nodes and a weight; put # before a title, "
                "and quotes round a name with spaces"
            )
    if not rows:
        raise InputError(f"graph {path} has no edges; write two nodes on each line")
    _refuse_lists(path, rows)
    edges = [(words[0], words[:2][-1]) for _, words in rows]
    nodes = list(dict.fromkeys(node for edge in edges for node in edge))
    if all(map(str.isdecimal, nodes)):
        plain = {node: node.lstrip("0") or "0" for node in nodes}
        nodes = sorted(set(plain.values()), key=lambda node: (len(node), node))
        edges = [(plain[one], plain[other]) for one, other in edges]
    return Edges(nodes, edges, doubt=doubt)


def _matrix(lines: list[Line]) -> Edges | None:
    """A square of numbers, perhaps with labels, if it is one that no edge list would be."""
    rows = [list(filter(None, cells)) for _, cells in lines]
    for top, side in ((0, 0), (1, 0), (1, 1), (0, 1), (2, 1)):
        square = [row[side:] for row in rows[top:]]
        if len(square) < 3 or any(len(row) != len(square) for row in square):
            continue
        if not all(_NUMBER.fullmatch(cell) for row in square for cell in row):
            continue
        linked = np.array([[bool(cell.strip("-+0.,eE")) for cell in row] for row in square])
        ones = {cell.rstrip("0").rstrip(".,") for row in square for cell in row} <= {"", "0", "1"}
        hollow = not linked.diagonal().any()
        if ones or (hollow and (len(square) > 3 or (linked == linked.T).all())):
            names = rows[top - 1][-len(square) :] if top else []
            if len(set(names)) != len(square):
                names = [str(node + 1) for node in range(len(square))]
            edges = [(names[one], names[other]) for one, other in np.argwhere(linked).tolist()]
            return Edges(names, edges, "an adjacency matrix")
    return None


def _first_line(rows: list[Line]) -> tuple[list[Line], str]:
    """The lines without a first one that counts or heads the others, and any doubt about it."""
    if len(rows) < 3:
        return rows, ""
    line, first = rows[0]
    later = {node for _, words in rows[1:] for node in words[:2]}
    strangers = [node not in later for node in first[:2]]
    if all(word.isdecimal() and len(word) < 19 for word in first) and len(first) <= 3:
        nodes = int(first[0])
        edges = int(first[-1])
        if first[1:]:
            counts = edges == len(rows) - 1 and nodes >= len(later)
        else:
            counts = nodes == len(later)
        if counts and (any(strangers) or len(first) != len(rows[1][1])):
            return rows[1:], f"line {line} was taken for the counts of nodes and edges, and skipped"
        if counts:
            return rows, f"line {line} was taken for an edge; if it is a count, put # before it"
    elif all(strangers) and len(first) > 1:
        stems = {re.sub(r"[ _]?[12ab]$", "", name, flags=re.IGNORECASE) for name in first[:2]}
        if len(stems) == 1 and len(stem := stems.pop()) > 2 and not any(stem in n for n in later):
            return rows[1:], f"line {line} was taken for a header, and skipped"
        return rows, f"line {line} was taken for an edge; if it is a header, put # before it"
    return rows, ""


def _refuse_lists(path: Path, rows: list[Line]) -> None:
    """In an adjacency list each node starts one line, and the rest are nodes too."""
    starts = {words[0] for _, words in rows}
    widths = {len(words) for _, words in rows}
    nodes = {node for _, words in rows for node in words[:2]}
    beyond = {word for _, words in rows for word in words[2:]}
    if len(starts) == len(rows) and len(widths - {1}) > 1 and beyond <= nodes:
        raise InputError(
            f"{path} looks like an adjacency list, not an edge list; end its name in .adjlist, or "
            "write two nodes on each line"
        )


def _lines(text: str) -> tuple[list[Line], str]:
    """The lines that are not blank or comments, and the mark between their cells."""
    lines = [
        (number, line.partition("{")[0].partition(" #")[0])
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(" \t,;") and not line.lstrip().startswith(("#", "%", "sep="))
    ]
    mark = max("\t;,|", key=lambda mark: sum(mark in line for _, line in lines))
    # RocketFuel's names have commas, as in `Alton,+AA1 Cove,+CC5 4`.
    within_names = sum(bool(_NAMES_WITH_COMMAS.fullmatch(line.strip())) for _, line in lines)
    if 2 * sum(mark in line for _, line in lines) < len(lines) or 2 * within_names > len(lines):
        mark = " "
    return [(number, cells) for number, line in lines if any(cells := _cells(line, mark))], mark


def _cells(line: str, mark: str) -> list[str]:
    if mark == " " or mark not in line or len(line) > csv.field_size_limit():
        words = [quoted or bare for quoted, bare in _WORD.findall(line)]
        if mark == " " or all(map(str.isdecimal, words)):
            return words
        return [line.strip(' "')]
    return [
        cell.strip() for cell in next(csv.reader([line], delimiter=mark, skipinitialspace=True))
    ]


def _below_header(lines: list[Line]) -> list[Line]:
    """The edges' lines, each starting with its nodes. Titles and a header are dropped."""
    for index, (_, cells) in enumerate(lines[:10]):
        columns = _node_columns(cells, lines[index + 1 :])
        if columns:
            picked = (
                (n, [row[c] for c in columns if c < len(row)]) for n, row in lines[index + 1 :]
            )
            return [(n, list(filter(None, nodes))) for n, nodes in picked if any(nodes)]
    lines = [(number, list(filter(None, cells))) for number, cells in lines]
    worded = [i for i, (_, words) in enumerate(lines) if not all(map(str.isdecimal, words[:2]))]
    titles = len(worded) < min(len(lines), 5) and worded == [*range(len(worded))]
    if titles:
        return lines[len(worded) :]
    return lines


def _node_columns(cells: list[str], later: list[Line]) -> list[int]:
    """The two columns of nodes, if these cells are a header."""
    used = {cell for _, others in later for cell in others}
    named = [c for c, cell in enumerate(cells) if _EDGE_HEADINGS.fullmatch(cell)]
    unused = [
        c for c, cell in enumerate(cells) if _OTHER_HEADINGS.fullmatch(cell) and cell not in used
    ]
    return next((columns[:2] for columns in (named, unused) if len(columns) >= 2), [])
