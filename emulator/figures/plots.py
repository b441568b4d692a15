"""Draws result rows: closed forms as lines, measurements as markers with intervals, and bounds."""

import math
import os
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from emulator.figures.panels import Panels, arrange, is_number, matching
from emulator.schemes.base import Look
from emulator.schemes.catalog import BUILT_IN
from emulator.support.errors import InputError, unknown
from emulator.support.files import check_target, staged
from emulator.support.quantities import counted
from emulator.support.text import printable
from emulator.sweeps.results import Row, read_results

_MAKER = "ccemu plot"
_METADATA: dict[str, dict[str, Any]] = {
    "png": {"Software": _MAKER},
    "svg": {"Creator": _MAKER, "Date": None},
    "pdf": {"Creator": _MAKER, "CreationDate": None},
}
_SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "pdf.fonttype": 42,
    "svg.hashsalt": _MAKER,
}

_OWN_LOOKS = [Look("#332288", "*", 7.0), Look("#117733", "<", 5.5), Look("#AA4499", ">", 5.5)]
_BOUNDS: dict[str, dict[str, Any]] = {
    "mean_lower_bound": {"label": "bound for these caches", "color": "0.8", "linewidth": 4},
    "mean_cutset": {"label": "cut-set bound", "color": "black", "linewidth": 0.8},
}


@dataclass(frozen=True)
class _Quantity:
    label: str
    measured: str
    interval: str  # The start of its columns' names.
    closed_form: str | None = None

    def margin(self, row: Row, end: str) -> float:
        """How far the `low` or `high` end of a row's interval is from its mean."""
        edge = row.get(f"{self.interval}_{end}")
        return 0.0 if edge is None else float(abs(edge - row[self.measured]))


_QUANTITIES = {
    "rate": _Quantity("Rate (files)", "mean_rate", "ci", "mean_theory"),
    "messages": _Quantity("Messages", "mean_messages", "messages_ci"),
    "channel": _Quantity("All traffic (files)", "mean_channel_rate", "channel_ci"),
}


def plot(
    results: str | os.PathLike[str] | Sequence[Row],
    out: str | os.PathLike[str],
    *,
    x: str | None = None,
    y: str = "rate",
    scheme: str | Sequence[str] | None = None,
    where: Mapping[str, object] | None = None,
    title: str | None = None,
    force: bool = False,
) -> None:
    """`ccemu plot` as a function. `results` is a sweep's file, or its rows."""
    path = Path(out)
    kind = path.suffix.lower().removeprefix(".")
    if kind not in _METADATA:
        raise InputError(f"cannot tell a format from the name {path}; end it in .png, .svg or .pdf")
    if y not in _QUANTITIES:
        raise unknown("quantity", y, _QUANTITIES)
    check_target(path, force or (path.is_file() and _MAKER.encode() in path.read_bytes()))
    rows = read_results(Path(results)) if isinstance(results, str | os.PathLike) else results
    panels = arrange(_chosen(rows, _QUANTITIES[y], scheme, where or {}), x)
    with matplotlib.rc_context(_SETTINGS), staged(path) as file:
        figure = _figure(panels, _QUANTITIES[y], panels.title if title is None else title)
        figure.savefig(file, format=kind, dpi=200, metadata=_METADATA[kind])


def _chosen(
    rows: Sequence[Row],
    quantity: _Quantity,
    schemes: str | Sequence[str] | None,
    where: Mapping[str, object],
) -> list[Row]:
    """The rows asked for, without the measurements of deliveries that were not decoded."""
    if not rows:
        raise InputError("the results have no rows; run the sweep first")
    rows = matching(rows, where)
    if schemes is not None:
        names = schemes.split(",") if isinstance(schemes, str) else schemes
        rows = [row for name in names for row in matching(rows, {"scheme": name.strip()})]
    if failed := sum(bool(row.get("failures")) for row in rows):
        warnings.warn(f"{counted(failed, 'row')} with failures not drawn as measured", stacklevel=3)
        rows = [row | {quantity.measured: None} if row.get("failures") else row for row in rows]
    columns = quantity.measured, quantity.closed_form or quantity.measured
    if not any(is_number(row.get(name)) for row in rows for name in columns):
        raise InputError(f"no row has a decoded {quantity.measured}; sweep without --theory-only")
    return list(rows)


def _figure(panels: Panels, quantity: _Quantity, title: str) -> Figure:
    count = len(panels.rows)
    across = count if count <= 3 else math.ceil(math.sqrt(count))
    down = -(-count // across)
    wide, high = (4.4, 3.4) if count == 1 else (3.0, 2.6)
    figure = Figure((wide * across + 2, high * down + 0.4), layout="constrained")
    spacing = {"hspace": 0.1}
    grid = figure.subplots(down, across, sharey=True, squeeze=False, gridspec_kw=spacing).ravel()
    everything = [row for rows in panels.rows.values() for row in rows]
    looks = _looks(everything)
    legend: dict[str, Line2D] = {}
    for number, (name, rows) in enumerate(panels.rows.items()):
        axes = grid[number]
        legend |= _draw(axes, rows, panels.x, quantity, looks)
        axes.set_title(_literal(name, 42))
        axes.set_xlabel(_literal(panels.x_label, 50))
        axes.set_ylabel(quantity.label if number % across == 0 else "")
    for axes in grid[count:]:
        axes.remove()
    if _spans_decades([row.get(quantity.measured) for row in everything], 200):
        grid[0].set_yscale("log")
    else:
        grid[0].set_ylim(bottom=0)
    figure.suptitle(_literal(title, 45 * across + 30), fontsize=10)
    names = sorted(legend, key=lambda name: name not in looks)
    figure.legend(
        [legend[name] for name in names],
        [_literal(name, 24) for name in names],
        loc="outside right center",
        frameon=False,
        handlelength=3.2,
        alignment="left",
        title=_key_title(everything, quantity),
        title_fontsize=8,
    )
    return figure


def _looks(rows: Sequence[Row]) -> dict[str, dict[str, Any]]:
    """A built-in scheme looks the same in every figure."""
    known, spare = {name: scheme.look for name, scheme in BUILT_IN.items()}, cycle(_OWN_LOOKS)
    schemes = dict.fromkeys(row["scheme"] for row in rows)
    return {scheme: (known.get(scheme) or next(spare))._asdict() for scheme in schemes}


def _draw(
    axes: Axes, rows: list[Row], x: str, quantity: _Quantity, looks: dict[str, dict[str, Any]]
) -> dict[str, Line2D]:
    """Draws one panel, and gives its entries in the legend."""
    rows = _along(axes, rows, x)
    legend = {}
    for column, look in _BOUNDS.items():
        bound = {row[x]: row[column] for row in rows if is_number(row.get(column))}
        if bound and quantity.closed_form:
            legend[look["label"]] = _line(axes, list(bound), list(bound.values()), look)
    for scheme, look in looks.items():
        own = [row for row in rows if row["scheme"] == scheme]
        formula = [row for row in own if is_number(row.get(quantity.closed_form or ""))]
        measured = [row for row in own if is_number(row.get(quantity.measured))]
        line = {"color": look["color"], "dashes": look["dashes"], "linewidth": 1.2}
        marker: dict[str, Any] = {**look, "markerfacecolor": "none"}
        del marker["dashes"]
        if formula:
            _line(axes, [row[x] for row in formula], [row["mean_theory"] for row in formula], line)
        if measured:
            where, means = ([row[name] for row in measured] for name in (x, quantity.measured))
            errors = [[quantity.margin(row, end) for row in measured] for end in ("low", "high")]
            axes.errorbar(where, means, errors, linestyle="none", elinewidth=0.8, **marker)
        if formula or measured:
            stroke: dict[str, Any] = line if formula else {"linestyle": "none"}
            legend[scheme] = Line2D([], [], **stroke | (marker if measured else {}))
    return legend


def _along(axes: Axes, rows: list[Row], x: str) -> list[Row]:
    """Sets up the axis, and gives the rows in order along it, with a number for each `x`."""
    axes.grid(color="0.92", linewidth=0.6)
    axes.set_axisbelow(True)
    values = list(dict.fromkeys(row[x] for row in rows))
    if not all(map(is_number, values)):
        labels = [_literal(str(value), 16) for value in values]
        axes.set_xticks(range(len(values)), labels, rotation=90 if len(values) > 6 else 0)
        return [row | {x: values.index(row[x])} for row in rows]
    if _spans_decades(values, 50):
        axes.set_xscale("log")
    elif len(values) > 1 and all(value % 1 == 0 for value in values):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return sorted(rows, key=lambda row: row[x])


def _line(axes: Axes, xs: list[float], ys: list[float], look: dict[str, Any]) -> Line2D:
    """A line, or a short dash where there is only one point."""
    if len(xs) == 1:
        axes.plot(xs, ys, color=look["color"], marker="_", markersize=24)
    return axes.plot(xs, ys, **look)[0]


def _spans_decades(values: Sequence[Any], ratio: int) -> bool:
    numbers = [value for value in values if is_number(value)]
    return bool(numbers) and min(numbers) >= 1 and max(numbers) >= ratio * min(numbers)


def _key_title(rows: Sequence[Row], quantity: _Quantity) -> str:
    def has(column: str | None) -> bool:
        return any(is_number(row.get(column or "")) for row in rows)

    low, high = f"{quantity.interval}_low", f"{quantity.interval}_high"
    lines = {
        "lines: closed form": has(quantity.closed_form),
        "markers: measured": has(quantity.measured),
        "bars: 95% interval": any(row.get(low) != row.get(high) for row in rows),
    }
    return "\n".join(line for line, shown in lines.items() if shown)


def _literal(text: str, width: int) -> str:
    """Text that matplotlib draws as it is, on as many lines as it needs."""
    lines = textwrap.wrap(printable(text), width, max_lines=4, placeholder="…")
    return "\n".join(lines).replace("$", r"\$")
