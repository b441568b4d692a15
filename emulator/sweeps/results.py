"""The CSV of a sweep: a row for each point and scheme, added as each point finishes."""

import os
import re
from collections import Counter
from collections.abc import Container, Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import Any

from emulator.readers.profile import heading
from emulator.readers.table import Table, width
from emulator.support.arguments import argument
from emulator.support.errors import InputError
from emulator.support.files import naming, staged
from emulator.support.quantities import counted
from emulator.support.text import csv_lines, from_cell, to_cell
from emulator.sweeps.identity import stem
from emulator.sweeps.rows import (
    COLUMNS,
    FIRST_COLUMNS,
    TEXT_COLUMNS,
    VERSION,
    Row,
    as_row,
    is_edited,
    is_same,
)

Key = tuple[str, str]  # Point, scheme.

HAS_CUTSET = "has_cutset"  # Among a planned row's parameters.
_EDITED = "was edited or rounded"
_OUTDATED = "has rows whose placement, packets or imported code may have been other than now"
_MISPLACED_BOUND = "gives a cut-set bound where none holds"
_UNKNOWABLE = "has rows from code of yours that may have changed"
MOST_BYTES = 500_000_000

_NUMBER = re.compile(r"(-?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*(%?)")
_GROUPED = re.compile(
    r"-?[1-9]\d{0,2}(?:(?P<mark>[,.' \u00a0\u202f])\d{3})(?:(?P=mark)\d{3})*(?!\d)"
)


def key(row: Row) -> Key:
    return row.get("point") or "", row["scheme"]


def read_results(path: Path, resuming: bool = False) -> list[Row]:
    """The rows of a results file, even after a spreadsheet has saved it.

    Columns of the user's own come under their headings, as text. When `resuming`, a last row that
    a kill cut short is dropped.
    """
    table = Table(path, "the results", MOST_BYTES, ["scheme", "users"])
    if table.header is None:
        raise InputError(f"{path} is not the results of a sweep; write them with `ccemu sweep`")
    line, header = table.header
    names = [heading(n) if heading(n) in COLUMNS else n.strip() for n in header[: width(header)]]
    if len(set(names)) < len(names):
        raise table.error("two columns have the same heading, or none; rename one", line)
    lines = [(table.line, cells) for cells in table.rows(after_line=line) if width(cells)]
    if resuming and lines and table.is_cut_short and _is_partial(lines[-1][1], names):
        lines.pop()
    decimal_comma = table.delimiter != "," and _has_decimal_commas(lines, names)
    rows = []
    for number, cells in lines:
        if len(cells) < len(names) or width(cells) > len(names):
            raise table.error(
                f"this row has {counted(len(cells), 'cell')} for {len(names)} columns; mend or "
                "remove it, or run the sweep again if it was cut short",
                number,
            )
        try:
            row = {
                n: _value(n, c.strip(), decimal_comma) for n, c in zip(names, cells, strict=False)
            }
        except InputError as error:
            raise table.error(str(error), number) from None
        if row["scheme"] is None:
            raise table.error("this row names no scheme; mend or remove it", number)
        if (row.get("format_version") or VERSION) > VERSION:
            raise table.error(
                "this row is in a newer format than this ccemu reads; upgrade ccemu", number
            )
        rows.append(row)
    return rows


def _is_partial(cells: list[str], names: list[str]) -> bool:
    if len(cells) < len(names):
        return True
    last = cells[len(names) - 1]
    if names[-1] == "check":
        return 0 < len(last) < 12
    return names[-1] in COLUMNS and not last


def _has_decimal_commas(lines: Sequence[tuple[int, list[str]]], names: list[str]) -> bool:
    """Unless some number has a point that cannot be one between thousands."""
    cells = (
        c
        for _, row in lines
        for n, c in zip(names, row, strict=False)
        if n in COLUMNS and n not in TEXT_COLUMNS
    )
    cells_seen = [cell for cell in cells if "." in cell or "," in cell]
    pointed = any(re.search(r"^-?0\.|\.(?!\d{3}(?!\d))", cell) for cell in cells_seen)
    return not pointed and any("," in cell for cell in cells_seen)


def _value(name: str, cell: str, decimal_comma: bool) -> Any:
    if not cell or name in TEXT_COLUMNS or name not in COLUMNS:
        return from_cell(cell) or None
    number = cell
    point = "," if decimal_comma else "."
    grouped = _GROUPED.match(cell)
    if grouped and grouped["mark"] != point:
        number = grouped[0].replace(grouped["mark"], "") + cell[grouped.end() :]
    if re.fullmatch(r"-?\d+", number):
        return int(number)
    match = _NUMBER.fullmatch(number.replace(",", "."))
    if match:
        if match[2] and "e" not in match[1].lower():
            return float(match[1] + "e-2")
        return float(match[1])
    if name == "loss":
        return cell  # One figure for each user.
    raise InputError(f"{name} is '{cell}', which is not a plain number; format it as one")


class ResultsFile:
    """The rows that a file already has, and the way to add to them. With no `path`, none is kept.

    `planned` has each row's parameters, in the sweep's order. The rows in `unknowable` come from
    code that their point does not digest, and are never kept. Nothing is written until `begin`.
    """

    def __init__(
        self, path: Path | None, planned: Mapping[Key, Row], unknowable: Container[Key] = ()
    ) -> None:
        self._path = path
        self._planned = planned
        self.rows: dict[Key, Row] = {}
        self._added_cells: dict[Key, Row] = {}  # The cells in the user's own columns.
        self._again: Counter[str] = Counter()  # How many rows are not kept, by the reason.
        if not path or not path.exists() or not path.stat().st_size:
            return
        rows = read_results(path, resuming=True)
        stems = {(stem(point), scheme): (point, scheme) for point, scheme in planned}
        now = [stems.get((stem(key(row)[0]), row["scheme"])) for row in rows]
        for row in (row for row, found in zip(rows, now, strict=True) if not found):
            if row.get("point"):
                cause = "rows of another sweep"
            else:
                cause = "a row with no point"
            raise InputError(
                f"{path} holds {cause}; choose another {argument('out')}, or remove it"
            )
        # Without checks, an edit that shows in one row may hide in the others.
        unchecked = (row for row in rows if not row.get("check") and key(row) in planned)
        trusted = all(map(self._is_as_measured, unchecked))
        for row, found in zip(rows, filter(None, now), strict=True):
            self._added_cells[found] = {name: row[name] for name in row if name not in COLUMNS}
            if key(row) not in planned:
                self._again[_OUTDATED] += 1
            elif not (self._is_as_measured(row) if row.get("check") else trusted):
                self._again[_EDITED] += 1
            elif row.get("mean_cutset") is not None and not planned[key(row)][HAS_CUTSET]:
                self._again[_MISPLACED_BOUND] += 1
            elif key(row) in unknowable:
                self._again[_UNKNOWABLE] += 1
            else:
                self.rows[key(row)] = {name: row.get(name) for name in COLUMNS}

    def _is_as_measured(self, row: Row) -> bool:
        expected = as_row(self._planned[key(row)])
        numbers = (
            name for name in self._planned[key(row)] if name in COLUMNS and name not in TEXT_COLUMNS
        )
        whole = all(name in row for name in FIRST_COLUMNS)
        return (
            whole and not is_edited(row) and all(is_same(row.get(n), expected[n]) for n in numbers)
        )

    def begin(self) -> list[str]:
        """Writes the rows that stay, and says what became of the others."""
        notes = [
            f"{self._path} {reason}, so {counted(rows, 'row')} will be measured again"
            for reason, rows in self._again.items()
        ]
        if self._path and self._again.keys() - {_UNKNOWABLE}:
            names = (f"{self._path.stem}.edited-{n}{self._path.suffix}" for n in count(1))
            copy = next(path for name in names if not (path := self._path.with_name(name)).exists())
            with staged(copy) as file:
                file.write(self._path.read_bytes())
            notes[-1] += f"; the file as it was is in {copy}"
        self.finish()
        return notes

    def add(self, rows: Sequence[Row]) -> None:
        """Puts one point's rows on the disk."""
        if self._path:
            with naming(self._path), self._path.open("ab") as file:
                file.write(csv_lines(map(self._cells, rows)))
                file.flush()
                os.fsync(file.fileno())
        self.rows |= {key(row): row for row in rows}

    def finish(self) -> list[Row]:
        """Writes the file afresh, and gives its rows, in the order of the sweep."""
        rows = [self.rows[planned] for planned in self._planned if planned in self.rows]
        if self._path:
            with staged(self._path) as file:
                file.write(csv_lines([map(to_cell, self._names), *map(self._cells, rows)]))
        return rows

    @property
    def _names(self) -> list[str]:
        return [*COLUMNS, *next(iter(self._added_cells.values()), ())]

    def _cells(self, row: Row) -> list[Any]:
        cells = map((row | self._added_cells.get(key(row), {})).get, self._names)
        return [to_cell(cell) if isinstance(cell, str) else cell for cell in cells]
