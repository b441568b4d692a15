"""Decides what a plot of result rows shows: its axis, and a panel for each other setting."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from emulator.runs.options import COLUMNS
from emulator.support.errors import InputError, TooLargeError, unknown
from emulator.support.quantities import fraction
from emulator.sweeps.results import Row

MOST_PANELS = 16

# A parameter that follows from those before it is not shown.
PARAMETERS = dict(sorted(((n, c) for n, c in COLUMNS.items() if c.label), key=lambda p: p[1].rank))
_OTHER_AXES = {"mean_distinct": "Distinct files requested, L"}
_IN_TITLES = sorted(
    (name for name, column in PARAMETERS.items() if column.titled),
    key=lambda name: (not COLUMNS[name].text, list(COLUMNS).index(name)),
)


@dataclass(frozen=True)
class Panels:
    x: str
    x_label: str
    title: str
    rows: dict[str, list[Row]]
    """Each panel's rows, by its title."""


def matching(rows: Sequence[Row], where: Mapping[str, object]) -> list[Row]:
    """The rows whose columns have these values."""
    for name, value in where.items():
        if name not in rows[0]:
            raise unknown("column", name, rows[0])
        found = [row for row in rows if shown(row[name]) == shown(_comparable(value, row[name]))]
        if not found:
            raise unknown(name, str(value), dict.fromkeys(shown(row[name]) for row in rows))
        rows = found
    return list(rows)


def arrange(rows: Sequence[Row], x: str | None) -> Panels:
    if x is not None and x not in rows[0]:
        raise unknown("column", x, [*PARAMETERS, *_OTHER_AXES])
    names = varying(rows, x)
    if x is None:
        numeric = [name for name in names if all(is_number(row.get(name)) for row in rows)]
        candidates = [name for name in numeric or names if name != "seed"] or names
        x = max(candidates, key=lambda name: _count(rows, [name]), default="cache_fraction")
    if any(row.get(x) is None for row in rows):
        raise InputError(f"some rows have no {x}; choose another --x")
    others = [name for name in names if name != x]
    panels: dict[str, list[Row]] = {}
    for row in rows:
        panels.setdefault(_settings(row, others), []).append(row)
    if len(panels) > MOST_PANELS:
        raise TooLargeError(
            f"these results need {len(panels)} panels, and a figure takes {MOST_PANELS}; "
            f"narrow them, like --where {others[0]}={shown(rows[0][others[0]])}"
        )
    fixed = [name for name in _IN_TITLES if _count(rows, [name]) == 1]
    if _count(rows, ["pattern"]) == 1 and set(str(rows[0].get("pattern")).split()) != {"1"}:
        fixed.append("pattern")
    label = PARAMETERS[x].label if x in PARAMETERS else _OTHER_AXES.get(x, x)
    return Panels(x, label, _settings(rows[0], [name for name in fixed if name != x]), panels)


def is_number(value: object) -> bool:
    return isinstance(value, int | float)


def varying(rows: Sequence[Row], x: str | None = None) -> list[str]:
    """The fewest parameters that tell all the points apart, starting with `x`."""
    chosen = [x] if x else []
    given = len(chosen)
    # With as many distinct files as there can be, the pattern only follows the number of users.
    names = sorted(PARAMETERS, key=lambda name: name == "pattern" and _count(rows, ["users"]) > 1)
    for name in names:
        if _count(rows, [*chosen, name]) > _count(rows, chosen):
            chosen = [*chosen, name]
    for name in chosen[given:]:
        rest = [other for other in chosen if other != name]
        if _count(rows, rest) == _count(rows, chosen):
            chosen = rest
    return chosen


def _count(rows: Sequence[Row], names: Sequence[str]) -> int:
    return len({tuple(row.get(name) for name in names) for row in rows})


def _settings(row: Row, names: Sequence[str]) -> str:
    parts = []
    for name in names:
        short, value = PARAMETERS[name].symbol, row.get(name)
        if value is not None and name == "pattern":
            parts.append(f"pattern ({shown(value).replace(' ', ', ')})")
        elif value is not None:
            parts.append(f"{short} = {_exactly(value)}" if short else shown(value))
    return ", ".join(parts)


def _exactly(value: object) -> str:
    """A share as a fraction, such as 1/12, where a decimal would be cut short."""
    if isinstance(value, float) and 0 < value < 1 and float(shown(value)) != value:
        return min(str(fraction(value, "a parameter")), shown(value), key=len)
    return shown(value)


def shown(value: object) -> str:
    return (
        f"{value:.6g}" if isinstance(value, float) and value % 1 else str(value).removesuffix(".0")
    )


def _comparable(value: object, like: object) -> object:
    """A typed value in the form that its column has."""
    if is_number(like):
        return float(fraction(str(value), "the value in --where"))
    return value if "," in str(like) else str(value).replace(",", " ")
