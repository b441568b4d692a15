"""Decides what a plot of result rows shows: its axis, and a panel for each other setting."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from emulator.runs.options import COLUMNS, OPTIONS
from emulator.support.arguments import argument
from emulator.support.errors import InputError, TooLargeError, unknown
from emulator.support.quantities import fraction, several
from emulator.sweeps.rows import PARAMETERS, Row, distinct, is_number, shown, sized_by, varying

MOST_PANELS = 16

_OTHER_AXES = {"mean_distinct": "Distinct files requested, L", "subfiles": "Subfiles in a file"}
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
    shared: bool
    """Whether a panel has several placements."""


def _column(name: str, rows: Sequence[Row]) -> str:
    """A letter stands for its column. Where two have it, the one that these rows use counts."""
    named = [
        candidate
        for candidate, column in PARAMETERS.items()
        if column.symbol == name and len(name) == 1
    ]
    used = (
        name_given for name_given in named if any(row.get(name_given) is not None for row in rows)
    )
    return next(used, named[0] if named else name)


def matching(rows: Sequence[Row], where: Mapping[str, object]) -> list[Row]:
    """The rows whose columns have these values. A list, or text with commas, gives several."""
    for name, value in where.items():
        name = _column(name, rows)
        if name not in rows[0]:
            raise unknown("column", name, rows[0])
        present = dict.fromkeys(shown(row[name]) for row in rows)
        numeric = all(is_number(row[name]) or row[name] is None for row in rows)
        as_one = (
            text for text in (str(value), " ".join(map(str, several(value)))) if text in present
        )
        wanted = [*as_one] or [_as_shown(item, name, numeric) for item in several(value)]
        for lacking in (text for text in wanted if text not in present):
            raise unknown(name, lacking, present)
        rows = [row for row in rows if shown(row[name]) in wanted]
    return list(rows)


def _as_shown(value: object, name: str, numeric: bool) -> str:
    if not numeric:
        return " ".join(map(str, several(value))).strip()
    axis = OPTIONS[name].axis if name in OPTIONS else None
    read = axis.ends if axis and axis.ends else fraction
    return shown(float(read(str(value), f"the value in {argument('where')}")))


def arrange(rows: Sequence[Row], x: str | None, shared: bool | None = None) -> Panels:
    """By default, placements share a panel where each has one scheme."""
    x = x and _column(x, rows)
    if x is not None and x not in rows[0]:
        raise unknown("column", x, [*PARAMETERS, *_OTHER_AXES])
    names = varying(rows, x)
    if x is None:
        numeric = [name for name in names if all(is_number(row.get(name)) for row in rows)]
        candidates = [name for name in numeric or names if name != "seed"] or names
        x = max(candidates, key=lambda name: distinct(rows, [name]), default=sized_by(rows))
    if any(row.get(x) is None for row in rows):
        raise InputError(f"some rows have no {x}; choose another {argument('x')}")
    if shared is None:
        shared = distinct(rows, ["placement", "scheme"]) == distinct(rows, ["placement"])
    shared = shared and x != "placement" and distinct(rows, ["placement"]) > 1
    others = [name for name in names if name != x and not (shared and name == "placement")]
    panels: dict[str, list[Row]] = {}
    for row in rows:
        panels.setdefault(_settings(row, others), []).append(row)
    if len(panels) > MOST_PANELS:
        raise TooLargeError(
            f"these results need {len(panels)} panels, and a figure takes {MOST_PANELS}; "
            f"narrow them, like {argument('where')} {others[0]}={shown(rows[0][others[0]])}"
        )
    fixed = [name for name in _IN_TITLES if distinct(rows, [name]) == 1]
    if distinct(rows, ["pattern"]) == 1 and set(str(rows[0].get("pattern")).split()) != {"1"}:
        fixed.append("pattern")
    if x in PARAMETERS:
        label = PARAMETERS[x].label
    else:
        label = _OTHER_AXES.get(x, x)
    title = _settings(rows[0], [name for name in fixed if name != x])
    return Panels(x, label, title, panels, shared)


def _settings(row: Row, names: Sequence[str]) -> str:
    parts = []
    for name in names:
        short = PARAMETERS[name].symbol
        value = row.get(name)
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
