"""A result row: its columns, the check that shows an edit, and what tells rows apart."""

import hashlib
from collections.abc import Sequence
from math import isclose
from typing import Any, TypeGuard

from emulator.runs import options
from emulator.support.text import printable

Row = dict[str, Any]

VERSION = 1

# Released columns keep their places, and those of later options follow.
_FIRST = """users files cache_fraction placement scheme rounds mean_rate ci_low ci_high
    mean_theory mean_cutset mean_lower_bound mean_messages messages_ci_low messages_ci_high
    mean_distinct failures bits channel_bits header_bits repair_bits mean_channel_rate
    channel_ci_low channel_ci_high cache_files file_bits packet_size library model pattern demand
    correlation zipf graph burn_in r_hat trace loss mtu repair seed point format_version"""
_SECOND = """mean_requests converse cache_fill cache_sizes access popularity window spread train
    sized_by choice cause"""
_LATER = "check max_subfiles copies policy antennas subfiles"
FIRST_COLUMNS = tuple(_FIRST.split())
_CHECKED = (*FIRST_COLUMNS, *_SECOND.split())  # Stored checks depend on it, so it never changes.
COLUMNS = tuple(dict.fromkeys([*_CHECKED, *_LATER.split(), *options.COLUMNS]))
TEXT_COLUMNS = {"scheme", "point", "sized_by", "choice", "cause", "check"} | {
    name for name, column in options.COLUMNS.items() if column.text
}
# A parameter that follows from those before it is not shown.
PARAMETERS = dict(
    sorted(((n, c) for n, c in options.COLUMNS.items() if c.label), key=lambda p: p[1].rank)
)


def as_row(values: Row) -> Row:
    """A row with every column, as it will be when it is read back."""
    row = {name: values.get(name) for name in COLUMNS} | {"format_version": VERSION}
    row = {n: printable(v).strip() or None if isinstance(v, str) else v for n, v in row.items()}
    return row | {"check": _check(row)}


def _check(row: Row) -> str:
    """Of the numbers to the six digits that a spreadsheet keeps, and of the scheme and the point.

    Other text is left out, since a spreadsheet may take a demand for a number or a date.
    """
    numbers = [
        (n, f"{v:z.6g}") for n in _CHECKED if is_number(v := row.get(n)) and n not in TEXT_COLUMNS
    ]
    text = repr([row.get("point"), row.get("scheme"), row.get("placement"), numbers])
    return "c" + hashlib.sha256(text.encode()).hexdigest()[:11]


def is_edited(row: Row) -> bool:
    """A row with no check, as the first release wrote them, must at least agree with itself."""
    if row.get("check") and all(name in row for name in _CHECKED):
        return bool(row["check"] != _check(row))

    def differ(total: str, *factors: str) -> bool:
        first, second, product = (row.get(name) for name in (*factors, total))
        numbers = is_number(first) and is_number(second) and is_number(product)
        return (
            numbers
            and bool(row[factors[1]])
            and not is_same(row[factors[0]] * row[factors[1]], product)
        )

    low, rate, high = (row.get(name) for name in ("ci_low", "mean_rate", "ci_high"))
    lopsided = is_number(low) and is_number(high) and not is_same((low + high) / 2, rate)
    return (
        lopsided
        or differ("bits", "mean_rate", "file_bits")
        or differ("channel_bits", "mean_channel_rate", "file_bits")
        or differ("cache_files", "cache_fraction", "files")
    )


def is_same(value: object, other: object) -> bool:
    if is_number(value) and is_number(other):
        return isclose(value, other, rel_tol=1e-5, abs_tol=1e-9)
    return value == other


def is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float)


def floor_of(row: Row) -> float | None:
    """The cut-set bound, unless skewed demands or unequal files may go below it."""
    skewed = any(row.get(name) for name in ("zipf", "trace", "popularity", "library"))
    if skewed:
        return None
    return row.get("mean_cutset")


def worst_cause(rows: Sequence[Row]) -> Row | None:
    """The row that is farthest from its closed form."""

    def excess(row: Row) -> float:
        return float(abs(row["mean_rate"] - (row.get("mean_theory") or 0)))

    return max((row for row in rows if is_number(row.get("mean_rate"))), key=excess, default=None)


def sized_by(rows: Sequence[Row]) -> str:
    """The column of the option that gave the cache size in all these rows, or else that of q."""
    for symbol, column in (("M", "cache_files"), ("t", "t")):
        if all(row.get("sized_by") == symbol for row in rows):
            return column
    return "cache_fraction"


def varying(rows: Sequence[Row], x: str | None = None) -> list[str]:
    """The fewest parameters that tell all the points apart, starting with `x`."""
    chosen = [x] if x else []
    given = len(chosen)
    many_users = distinct(rows, ["users"]) > 1
    # With as many distinct files as there can be, the pattern only follows the number of users.
    names = sorted(PARAMETERS, key=lambda name: name == "pattern" and many_users)
    swap = {"cache_fraction": sized_by(rows), sized_by(rows): "cache_fraction"}
    names = [swap.get(name, name) for name in names]
    for name in names:
        if distinct(rows, [*chosen, name]) > distinct(rows, chosen):
            chosen = [*chosen, name]
    for name in chosen[given:]:
        rest = [other for other in chosen if other != name]
        if name != "placement" and distinct(rows, rest) == distinct(rows, chosen):
            chosen = rest
    return chosen


def distinct(rows: Sequence[Row], names: Sequence[str]) -> int:
    return len({tuple(row.get(name) for name in names) for row in rows})


def shown(value: object) -> str:
    if value is None:
        return "-"
    if isinstance(value, float) and value % 1:
        return f"{value:.6g}"
    return str(value).removesuffix(".0")
