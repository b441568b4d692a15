"""A table from Python: a DataFrame or a dict of columns. It needs no library of tables."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from typing import Any

import numpy as np

from emulator.readers.log_formats import KnownFormat, joined
from emulator.support.errors import InputError, expect
from emulator.support.quantities import counted

_MISSING = {"None", "nan", "NaT", "<NA>"}


@dataclass(frozen=True, eq=False)
class Frame:
    """Its cells as text, so that it is read and checked as a file is. Line n is its n-th row."""

    rows: int
    cells: KnownFormat
    durations: frozenset[str] = frozenset()
    """The columns that were durations, and so are in seconds whatever their headings say."""

    def __str__(self) -> str:
        return f"a table of {counted(self.rows, 'row')}"

    @staticmethod
    def is_one(value: object) -> bool:
        return isinstance(value, Mapping) or hasattr(type(value), "columns")

    @classmethod
    def of(cls, table: Any) -> "Frame":
        by_name = {name: list(values) for name, values in columns_of(table).items()}
        names = list(by_name)
        columns = [list(map(cell_text, values)) for values in by_name.values()]
        lengths = set(map(len, columns))
        if len(lengths) > 1:
            raise InputError(
                f"the trace's columns have from {min(lengths):,} to {max(lengths):,} rows; "
                "make them equally long"
            )
        text = "\n".join(map(joined, zip(*columns, strict=True))) + "\n"
        header = list(map(str, names))
        cells = KnownFormat("columns", text, header, by_request=False, unit="row")
        durations = (str(name) for name, values in by_name.items() if _are_durations(values))
        return cls(len(columns[0]), cells, frozenset(durations))


def _are_durations(values: list[Any]) -> bool:
    first = next((value for value in values if cell_text(value)), None)
    return isinstance(first, timedelta | np.timedelta64)


def columns_of(table: Any) -> dict[Any, Iterable[Any]]:
    """From pandas, polars, Arrow or a dict."""
    if hasattr(type(table), "collect"):  # A lazy frame.
        table = table.collect()
    if hasattr(type(table), "to_pydict"):
        table = table.to_pydict()
    names = list(table if isinstance(table, Mapping) else table.columns)
    if not names or len(set(map(str, names))) < len(names):
        raise InputError("a table needs columns with different names; rename them")
    return {name: _values(name, table[name]) for name in names}


def _values(name: object, column: Any) -> Iterable[Any]:
    expect(None if isinstance(column, str) else column, Iterable, f"column {name!r}", "a list")
    values: Iterable[Any] = column.values() if isinstance(column, Mapping) else column
    return values


def cell_text(value: Any) -> str:
    if isinstance(value, str | bytes):
        if isinstance(value, str):
            return value
        return value.decode(errors="backslashreplace")
    text = str(value)
    if text in _MISSING:
        return ""
    if isinstance(value, np.timedelta64):
        return f"{value / np.timedelta64(1, 's'):.9f}"
    if isinstance(value, float):  # A column of ids with gaps becomes floats.
        return f"{Decimal(text):f}".removesuffix(".0")
    if hasattr(value, "total_seconds"):
        return str(value.total_seconds())
    return text
