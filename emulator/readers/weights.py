"""Reads a table of files with their weights."""

import re
from collections import Counter
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from emulator.readers.profile import Column, form, heading
from emulator.readers.table import Row, Table, usual_width, width
from emulator.support.arguments import argument
from emulator.support.errors import InputError, doubt
from emulator.support.quantities import counted, fraction
from emulator.support.text import from_cell

Rows = list[tuple[int, Row]]  # Each with its line.

MOST_BYTES = 200_000_000

_WEIGHT = re.compile(r"-?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?( ?%|/\d+)?", re.ASCII)
_ALMOST_A_WEIGHT = re.compile(r"\W*\d[\d\W]*[kKM]?|(?i:nan|inf|n/a|null)|#.*")
_WEIGHT_HEADINGS = re.compile(r"weight|count|popularity|requests|views|hits|prob\w*|share|freq\w*")
_NAME_HEADINGS = re.compile(r"(file|object|item|title)?_?(name|id)?|url|path")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_TOTAL = re.compile(r"(?i)(grand |sub)?(totals?|sum|all|overall|gesamt|summe):?")


class Weights(NamedTuple):
    names: list[str]
    """If there are any."""
    weights: list[str]
    are_ranks: bool
    understood: str


def read_weights(path: Path, column: str | None = None) -> Weights:
    table = Table(path, "the popularity", MOST_BYTES)
    rows, headed = _chosen(table, column) if column else _guessed(table)
    skipped = ""
    title = ""
    while not headed and rows[1:] and rows[0][0] < table.head[0][0] + 5 and _is_title(rows[0][1]):
        line, (*_, title) = rows.pop(0)
        _refuse_an_empty_weight(table, line, title, rows)
        skipped = f", below line {line}"
    for line, cells in rows:
        columns = 2 if headed else min(2, len(rows[0][1]))
        if len(cells) != columns or not _WEIGHT.fullmatch(cells[-1]):
            if len(cells) > 2:
                cure = f"give {argument('weight_column')}"
            else:
                cure = "write it like: a.mp4,0.3"
            raise table.error(f"this is not a name and a weight; {cure}", line)
    if not rows:
        raise InputError(f"the popularity {path} has no weights; write a name and one on each line")
    _refuse_thousands(table, rows)
    skipped += _drop_total(table, rows)
    names = [from_cell(cells[0]) for _, cells in rows if len(cells) == 2]
    if len(set(names)) < len(names):
        name, times = Counter(names).most_common(1)[0]
        raise InputError(f"{path} has {times} weights for '{name}'; keep one")
    weights = Column(0, title, [cells[-1].replace(",", ".") for _, cells in rows])
    # Weights too may be 1, 2 and 3, but then they follow their names, and are few.
    top = next(row for line, row in table.head[::-1] if line <= rows[0][0])
    leads = len(names) and top[0].strip() == "1" and names[0] != "1"
    by_values = weights.counts_up and (len(rows) >= 10 or leads)
    is_named = column or headed or _WEIGHT_HEADINGS.fullmatch(heading(title))
    are_ranks = weights.kind == "ranks" or bool(by_values and not is_named)
    read = counted(len(rows), "rank" if are_ranks else "weight")
    said = f"Popularity: read {read} from {path}{skipped} ({' '.join(rows[0][1])}, …)"
    return Weights(names, weights.cells, are_ranks, said)


def _refuse_an_empty_weight(table: Table, line: int, cell: str, below: Rows) -> None:
    """A row like `a,` is no title if it stands right above the others, and is named as they are."""
    row = next(row for number, row in table.head if number == line)
    next_line, next_row = below[0]
    if len(row) < 2 or width(row) > 1 or next_line > line + 1 or _is_title(next_row):
        return
    names = [cells[0] for _, cells in below[:200]]
    is_heading = _NAME_HEADINGS.fullmatch(heading(cell)) or _WEIGHT_HEADINGS.fullmatch(
        heading(cell)
    )
    if form(cell) in map(form, names) and not is_heading:
        raise table.error(f"the weight of '{cell}' is empty; give one, or remove the row", line)


def _guessed(table: Table) -> tuple[Rows, bool]:
    """Each row's name and weight, where only one column can have the weights."""
    for line, cells in table.head[:20]:
        named = [cell.strip() for cell in cells if _WEIGHT_HEADINGS.fullmatch(heading(cell))]
        if len(named) > 1 and not any(map(_WEIGHT.fullmatch, cells)):
            raise table.error(
                f"{' and '.join(named[:2])} could both be the weights; {_how_to_pick()}", line
            )
    spaces = table.delimiter == " "  # Then a name may have spaces too.
    rows, headed = rows_below(table, *() if spaces else (_NAME_HEADINGS, _WEIGHT_HEADINGS))
    body = [cells for _, cells in rows[len(rows) > 2 :]]
    if headed or not body or min(map(len, body)) < 2:
        return rows, headed
    first, before_last, last = (all(_WEIGHT.fullmatch(c[n]) for c in body) for n in (0, -2, -1))
    left, right = (Column(0, "", [cells[n] for cells in body]) for n in (0, -1))
    if last and before_last and min(map(len, body)) > 2:
        raise InputError(
            f"either of the last two columns of {table.path} could be the weights; {_how_to_pick()}"
        )
    if first and not any(_ALMOST_A_WEIGHT.fullmatch(cells[-1]) for cells in body[:1]):
        rows = [(line, [*cells[1:], cells[0]]) for line, cells in rows]  # As `uniq -c` prints.
    elif first and last and len(body) > 2 and left.falls and not right.falls:
        doubt(
            f"{table.path}: the last column gave the weights, but the first looks like counts; "
            f"{_how_to_pick()}"
        )
    return [(n, [" ".join(c[:-1]), c[-1]][len(c) < 2 :] if spaces else c) for n, c in rows], False


def _number(weight: str) -> Fraction:
    return fraction(weight.replace(",", "."), "a weight in the popularity")


def _chosen(table: Table, name: str) -> tuple[Rows, bool]:
    """The names are in the column that is headed so, or else in all that are not numbers."""
    headers = (row for row in table.head[:20] if heading(name) in map(heading, row[1]))
    line, top = table.head[0] if name.isdecimal() else next(headers, table.head[0])
    column = table.column(top, name, usual_width(table.head))
    rows = [(table.line, [cell.strip() for cell in row]) for row in table.rows(line - 1)]
    rows = [(n, cells) for n, cells in rows if any(cells) and not cells[0].startswith("#")]
    others = [n for n in range(usual_width(table.head)) if n != column]
    sample = [cells for _, cells in rows[1:200] if len(cells) > max(others, default=0)]
    headed = [n for n in others if n < len(top) and _NAME_HEADINGS.fullmatch(heading(top[n]))]
    worded = [n for n in others if not all(_WEIGHT.fullmatch(cells[n]) for cells in sample)]
    names = headed[:1] or worded or others[:1]

    def pair(cells: Row) -> Row:
        label = " ".join(cells[n] for n in names if n < len(cells))
        weight = cells[column] if column < len(cells) else ""
        if names:
            return [label, weight]
        return [weight]

    return [(n, pair(cells)) for n, cells in rows], False


def _refuse_thousands(table: Table, rows: Rows) -> None:
    """12.000 beside 560 is twelve thousand in much of the world."""
    weights = [cells[-1] for _, cells in rows]
    dotted = [weight for weight in weights if "." in weight]
    grouped = all(map(_THOUSANDS.fullmatch, dotted)) and (
        len(dotted) < len(weights) or table.delimiter == ";"
    )
    for (line, _), weight in zip(rows, weights, strict=True):
        if _THOUSANDS.fullmatch(weight) and ("," in weight or grouped):
            raise table.error(f"'{weight}' could be a decimal or thousands; use 1.5 or 1500", line)


def _drop_total(table: Table, rows: Rows) -> str:
    """Takes out a first or last row that sums up the others, and says so."""
    for place in (-1, 0) if len(rows) > 2 and len(rows[0][1]) == 2 else ():
        line, (name, weight) = rows[place]
        if _TOTAL.fullmatch(name):
            if (
                abs(2 * _number(weight) - sum(_number(c[1]) for _, c in rows))
                <= _number(weight) / 50
            ):
                del rows[place]
                return f", without the total on line {line}"
            doubt(
                f"{table.path}, line {line}: '{name}' was taken for a file; remove it if it is not"
            )
    return ""


def _is_title(cells: Row) -> bool:
    """Or a header. A badly written weight is neither."""
    return not _ALMOST_A_WEIGHT.fullmatch(cells[-1]) and not _WEIGHT.fullmatch(cells[-1])


def rows_below(table: Table, *headings: re.Pattern[str]) -> tuple[Rows, bool]:
    """The filled cells of each row, and whether these headings were found to pick the columns."""
    rows = [(table.line, [cell.strip() for cell in row]) for row in table.rows()]
    headed = False
    for index, (_, cells) in enumerate(rows[:20]):
        named = [(column, heading(cell)) for column, cell in enumerate(cells) if cell]
        found = [[column for column, name in named if h.fullmatch(name)] for h in headings]
        headed = bool(found) and all(found)
        if headed:
            columns = [places[0] for places in found]
            rows = [(n, [row[c] for c in columns if c < len(row)]) for n, row in rows[index + 1 :]]
            break
    rows = [(line, list(filter(None, cells))) for line, cells in rows]
    return [(line, cells) for line, cells in rows if cells and not cells[0].startswith("#")], headed


def _how_to_pick() -> str:
    return f"name the right one with {argument('weight_column')}"
