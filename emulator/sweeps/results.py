"""The CSV of a sweep: a row for each point and scheme, added as each point finishes."""

import csv
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from emulator.readers.table import Table, heading, width
from emulator.runs import options
from emulator.support.errors import InputError
from emulator.support.files import staged
from emulator.support.quantities import counted
from emulator.support.text import csv_lines, from_cell, printable, to_cell

Row = dict[str, Any]
Key = tuple[str, str]  # Point, scheme.

VERSION = 1
MOST_BYTES = 500_000_000

# Released columns keep their places, and those of later options follow.
_FIRST_COLUMNS = """users files cache_fraction placement scheme rounds mean_rate ci_low ci_high
    mean_theory mean_cutset mean_lower_bound mean_messages messages_ci_low messages_ci_high
    mean_distinct failures bits channel_bits header_bits repair_bits mean_channel_rate
    channel_ci_low channel_ci_high cache_files file_bits packet_size library model pattern demand
    correlation zipf graph burn_in r_hat trace loss mtu repair seed point format_version"""
COLUMNS = tuple(dict.fromkeys([*_FIRST_COLUMNS.split(), *options.COLUMNS]))
TEXT_COLUMNS = {"scheme", "point"} | {name for name, c in options.COLUMNS.items() if c.text}


def as_row(values: Row) -> Row:
    """A row with every column, as it will be when it is read back."""
    row = {name: values.get(name) for name in COLUMNS} | {"format_version": VERSION}
    return {name: printable(v) if isinstance(v, str) else v for name, v in row.items()}


def key(row: Row) -> Key:
    return row["point"], row["scheme"]


def read_results(path: Path) -> list[Row]:
    """The rows of a results file, even after a spreadsheet has saved it."""
    table = Table(path, "the results", MOST_BYTES, ["scheme", "users"])
    if table.header is None:
        raise InputError(f"{path} is not the results of a sweep; write them with `ccemu sweep`")
    line, header = table.header
    names = [heading(cell) for cell in header[: width(header)]]
    rows = []
    for cells in filter(width, table.rows(after_line=line)):
        if len(cells) < len(names) or width(cells) > len(names):
            raise table.error(
                f"this row has {counted(len(cells), 'cell')} for {len(names)} columns; mend or "
                "remove it, or run the sweep again if it was cut short"
            )
        rows.append(
            {n: _value(table, n, cell.strip()) for n, cell in zip(names, cells, strict=False)}
        )
        if rows[-1]["scheme"] is None:
            raise table.error("this row names no scheme; mend or remove it")
        if (rows[-1].get("format_version") or VERSION) > VERSION:
            raise table.error("this row is in a newer format than this ccemu reads; upgrade ccemu")
    return rows


def _value(table: Table, name: str, cell: str) -> Any:
    if not cell or name in TEXT_COLUMNS or name not in COLUMNS:
        return from_cell(cell) or None
    number = cell.replace(",", ".") if table.delimiter != "," else cell
    if re.fullmatch(r"-?\d+", number):
        return int(number)
    if re.fullmatch(r"-?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", number):
        return float(number)
    if name == "loss":
        return cell  # One figure for each user.
    raise table.error(f"{name} is '{cell}', which is not a plain number; format it as one")


class ResultsFile:
    """The rows that a file already has, and the way to add to them."""

    def __init__(self, path: Path, planned: Sequence[Key]) -> None:
        self._path, self._planned = path, planned
        self.rows: dict[Key, Row] = {}
        if not path.exists() or not path.stat().st_size:
            return
        data = path.read_bytes() if path.stat().st_size <= MOST_BYTES else b""
        lines = data.decode("utf-8-sig", "replace").splitlines(keepends=True)
        if not lines or lines[0].rstrip("\r\n").split(",") != list(COLUMNS):
            raise self._foreign("is not a sweep's results as they were written")
        rows = [cells for cells in csv.reader(lines[1:]) if cells]
        if rows and not lines[-1].endswith("\n") and not any(rows[-1][len(COLUMNS) - 1 :]):
            rows.pop()  # A kill cut it short.
        ours = set(planned)
        for cells in rows:
            found = dict(zip(COLUMNS, map(from_cell, cells), strict=False))
            if len(cells) != len(COLUMNS) or key(found) not in ours:
                raise self._foreign("holds rows of another sweep")
            self.rows[key(found)] = found

    def add(self, rows: Sequence[Row]) -> None:
        """Puts one point's rows on the disk."""
        with self._path.open("ab") as file:
            file.write(csv_lines(map(_cells, rows)))
            file.flush()
            os.fsync(file.fileno())
        self.rows |= {key(row): row for row in rows}

    def rewrite(self) -> None:
        """Writes the file afresh, in the order of the sweep."""
        rows = (self.rows[planned] for planned in self._planned if planned in self.rows)
        with staged(self._path) as file:
            file.write(csv_lines([COLUMNS, *map(_cells, rows)]))

    def _foreign(self, cause: str) -> InputError:
        return InputError(f"{self._path} {cause}; choose another --out, or remove it")


def _cells(row: Row) -> list[Any]:
    return [
        to_cell(row[name]) if name in TEXT_COLUMNS and row[name] else row[name] for name in COLUMNS
    ]
