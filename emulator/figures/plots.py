"""Draws result rows as a figure, with a panel for each setting."""

import math
import os
import re
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from emulator.figures.canvas import Canvas, check_figure, literal, styled
from emulator.figures.curves import EDITED, Curves, Quantity, spans_decades
from emulator.figures.panels import Panels, arrange, matching
from emulator.runs.differences import is_off
from emulator.support.arguments import argument
from emulator.support.errors import InputError, expect, unknown
from emulator.support.files import as_path
from emulator.support.quantities import count, counted, fraction, several
from emulator.sweeps.results import read_results
from emulator.sweeps.rows import Row, is_edited, is_number, worst_cause

_QUANTITIES = {
    "rate": Quantity("Rate (files)", "mean_rate", "ci", "mean_theory"),
    "request": Quantity("Files sent for a request", "mean_rate", "ci", "mean_theory"),
    "messages": Quantity("Messages", "mean_messages", "messages_ci"),
    "channel": Quantity("All traffic (files)", "mean_channel_rate", "channel_ci"),
}
_RATES = (
    "mean_rate",
    "ci_low",
    "ci_high",
    "mean_theory",
    "mean_lower_bound",
    "mean_cutset",
    "converse",
)
_LOGS = ("x", "y", "xy", "none")
_NARROW = 5  # Inches. The legend of a narrower figure goes inside it.


def plot(
    results: str | os.PathLike[str] | Sequence[Row],
    out: str | os.PathLike[str] | None = None,
    *,
    x: str | None = None,
    y: str | None = None,
    scheme: str | Sequence[str] | None = None,
    where: Mapping[str, object] | None = None,
    title: str | None = None,
    log: str | None = None,
    size: str | tuple[float, float] | None = None,
    share_panel: bool | None = None,
    force: bool = False,
) -> Canvas:
    """Draws a sweep, as `ccemu plot` does, and gives the matplotlib figure.

    Measured rates are markers, and closed forms and bounds are lines.

    Args:
        results: A sweep's file, or its rows.
        out: A file to write the figure to: .png, .svg or .pdf.
        x: A column. By default it is the one that varies most.
        y: `"rate"`, `"request"`, `"messages"` or `"channel"`.
        scheme: Draw only these schemes.
        where: Draw only these rows, like `{"users": 8}`.
        title: By default, the parameters that do not vary.
        log: The logarithmic axes: `"x"`, `"y"`, `"xy"` or `"none"`.
        size: The width and the height, in inches.
        share_panel: Whether to put all the placements in one panel.
        force: Whether `out` may replace any file.

    Returns:
        The matplotlib figure.

    >>> import emulator as em
    >>> figure = em.plot(em.sweep(users=3, cache_fraction="0:1:1/3", scheme="coded"))
    >>> figure.axes[0].get_ylabel()
    'Rate (files)'
    """
    for name, value, known in (("quantity", y, _QUANTITIES), ("log axis", log, _LOGS)):
        if value is not None and str(value) not in known:
            raise unknown(name, str(value), known)
    expect(where, Mapping | None, "where", "a dict like {'users': 8}")
    inches = None if size is None else _inches(size)
    path = None if out is None else as_path(out, "out")
    if path:
        check_figure(path, force)
    rows = matching(
        _rows(results), {**(where or {}), **({} if scheme is None else {"scheme": scheme})}
    )
    # Longer windows make fuller rounds, so the rates of rounds cannot be compared.
    y = y or ("request" if len({row.get("window") for row in rows}) > 1 else "rate")
    rows = _drawable(list(map(_per_request, rows)) if y == "request" else rows, _QUANTITIES[y])
    panels = arrange(rows, x and str(x), share_panel)
    with styled():
        figure = _figure(
            panels, _QUANTITIES[y], panels.title if title is None else str(title), log, inches
        )
    if path:
        figure.write(path)
    return figure


def _inches(size: Any) -> tuple[float, float]:
    if isinstance(size, str):
        parts = re.split("[x×,]", size)
    else:
        parts = several(size)
    sides = [float(fraction(part, "a side of the figure")) for part in parts]
    if len(sides) != 2 or not all(2 <= side <= 40 for side in sides):
        raise InputError(
            f"the size {size} is not a width and a height of 2 to 40 inches, like 3.5x3"
        )
    return sides[0], sides[1]


def _rows(results: Any) -> list[Row]:
    if isinstance(results, str | os.PathLike):
        rows = [
            row | {EDITED: is_edited(row)} for row in read_results(as_path(results, "the results"))
        ]
    elif not isinstance(results, Sequence) or not all(
        isinstance(r, dict) and "scheme" in r for r in results
    ):
        raise InputError(f"the results cannot be {results!r:.60}; give a sweep's file, or its rows")
    else:
        rows = list(results)
    if not rows:
        raise InputError("the results have no rows; run the sweep first")
    return rows


def _per_request(row: Row) -> Row:
    requests = row.get("mean_requests") or row["users"]
    return row | {name: row[name] / requests for name in _RATES if is_number(row.get(name))}


def _drawable(rows: list[Row], quantity: Quantity) -> list[Row]:
    """Without the measurements of deliveries that were not decoded."""
    failed = sum(bool(row.get("failures")) for row in rows)
    if failed:
        warnings.warn(f"{counted(failed, 'row')} with failures not drawn as measured", stacklevel=3)
        rows = [row | {quantity.measured: None} if row.get("failures") else row for row in rows]
    edited = sum(bool(row.get(EDITED)) for row in rows)
    if edited:
        rows_were = counted(edited, "row")
        warnings.warn(
            f"{rows_were} edited or rounded since the sweep, and drawn grey", stacklevel=3
        )
    columns = quantity.measured, quantity.closed_form or quantity.measured
    if not any(is_number(row.get(name)) for row in rows for name in columns):
        raise InputError(
            f"no row has a decoded {quantity.measured}; sweep without {argument('theory_only')}"
        )
    return rows


def _figure(
    panels: Panels,
    quantity: Quantity,
    title: str,
    log: str | None,
    inches: tuple[float, float] | None,
) -> Canvas:
    if len(panels.rows) <= 3:
        across = len(panels.rows)
    else:
        across = math.ceil(math.sqrt(len(panels.rows)))
    down = -(-len(panels.rows) // across)
    everything = [row for rows in panels.rows.values() for row in rows]
    footnote = _footnote(everything) if quantity.closed_form else ""
    wide, high = (4.4, 3.4) if len(panels.rows) == 1 else (3.0, 2.6)
    width, height = inches or (wide * across + 2, high * down + 0.4 + 0.4 * bool(footnote))
    figure = Canvas((width, height), layout="constrained")
    spacing = {"hspace": 0.1}
    grid = figure.subplots(down, across, sharey=True, squeeze=False, gridspec_kw=spacing).ravel()
    curves = Curves(everything, panels.x, quantity, panels.shared)
    for number, (name, rows) in enumerate(panels.rows.items()):
        axes = grid[number]
        curves.draw(axes, rows, None if log is None else "x" in log)
        axes.set_title(literal(name, 42))
        axes.set_xlabel(literal(panels.x_label, 50))
        axes.set_ylabel(quantity.label if number % across == 0 else "")
    for axes in grid[len(panels.rows) :]:
        axes.remove()
    measured = [row.get(quantity.measured) for row in everything]
    logarithmic = "y" in log if log else spans_decades(measured, 200)
    if logarithmic:
        grid[0].set_yscale("log", nonpositive="mask")
    else:
        grid[0].set_ylim(bottom=0)
    figure.suptitle(literal(title, int(11 * width)), fontsize=10)
    if footnote:
        figure.supxlabel(literal(footnote, int(17 * width), 6), fontsize=7, color="0.3")
    names = sorted(curves.legend, key=lambda name: name not in curves.styles)
    # Older matplotlib drops a label that starts with `_`, so the labels are set afterwards.
    entries = [curves.legend[name] for name in names], ["curve"] * len(names)
    key: dict[str, Any] = {
        "frameon": False,
        "alignment": "left",
        "title": _key_title(everything, quantity),
    }
    if width < _NARROW:
        legend = grid[0].legend(*entries, handlelength=2.6, fontsize=6.5, title_fontsize=6.5, **key)
    else:
        legend = figure.legend(
            *entries, loc="outside right center", handlelength=3.2, title_fontsize=8, **key
        )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(literal(name, 26))
    return figure


def _footnote(rows: Sequence[Row]) -> str:
    """Names F and the cause, where markers are off their lines."""
    off = [r for r in rows if r.get("cause") or is_off(r.get("mean_rate"), r.get("mean_theory"))]
    worst = worst_cause([row for row in off if not row.get(EDITED)])
    if worst is None:
        return ""
    cause = worst.get("cause") or "Subfiles stray from the lengths that the closed forms assume."
    return f"F = {count(round(worst.get('file_bits') or 0))} bits. {cause}"


def _key_title(rows: Sequence[Row], quantity: Quantity) -> str:
    def has(column: str | None) -> bool:
        return any(is_number(row.get(column or "")) for row in rows)

    low = f"{quantity.interval}_low"
    high = f"{quantity.interval}_high"
    lines = {
        "lines: closed form": has(quantity.closed_form),
        "markers: measured": has(quantity.measured),
        "bars: 95% interval": any(row.get(low) != row.get(high) for row in rows),
    }
    return "\n".join(line for line, shown in lines.items() if shown)
