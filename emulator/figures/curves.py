"""One panel of a plot: closed forms as lines, measurements as markers, and bounds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any

from emulator.figures.canvas import Axes, Line2D, literal, ticker
from emulator.figures.styles import OF_SCHEMES, PlotStyle
from emulator.sweeps.rows import Row, floor_of, is_number

EDITED = "edited"  # A key that marks a row.

_SPARE_STYLES = [
    PlotStyle("#0072B2", "o", 6.0, (1, 0)),
    PlotStyle("#D55E00", "s", 5.5, (5, 2)),
    PlotStyle("#009E73", "^", 6.0, (1.5, 1.5)),
    PlotStyle("#CC79A7", "D", 4.5, (6, 1.5, 1, 1.5)),
    PlotStyle("#E69F00", "v", 6.0, (3, 1)),
    PlotStyle("#666666", "x", 5.5, (8, 2)),
]
_OWN_STYLES = [
    PlotStyle("#882255", "*", 7.0),
    PlotStyle("#117733", "<", 5.5),
    PlotStyle("#88CCEE", ">", 5.5),
]
_OF_CACHES = "bound for these caches"
_BOUNDS: dict[str, tuple[Callable[[Row], Any], dict[str, Any]]] = {
    _OF_CACHES: (lambda row: row.get("mean_lower_bound"), {"color": "0.8", "linewidth": 4}),
    "converse": (lambda row: row.get("converse"), {"color": "0.35", "linewidth": 1.6}),
    "cut-set bound": (floor_of, {"color": "black", "linewidth": 0.6}),
}


@dataclass(frozen=True)
class Quantity:
    label: str
    measured: str
    interval: str  # The start of its columns' names.
    closed_form: str | None = None

    def margin(self, row: Row, end: str) -> float:
        """How far the `low` or `high` end of a row's interval is from its mean."""
        edge = row.get(f"{self.interval}_{end}")
        if edge is None:
            return 0.0
        return float(abs(edge - row[self.measured]))


class Curves:
    """A curve for each scheme, or for each scheme and placement if they have `shared` panels."""

    def __init__(self, rows: Sequence[Row], x: str, quantity: Quantity, shared: bool) -> None:
        self._x = x
        self._quantity = quantity
        self._shared = shared
        self.legend: dict[str, Line2D] = {}
        known = {} if shared else OF_SCHEMES
        spare = cycle(_SPARE_STYLES if shared else _OWN_STYLES)
        names = dict.fromkeys(map(self._name, rows))
        self.styles = {name: known.get(name) or next(spare) for name in names}
        """A built-in scheme looks the same in every figure of one placement."""

    def _name(self, row: Row) -> str:
        if self._shared:
            return f"{row['placement']}, {row['scheme']}"
        return str(row["scheme"])

    def draw(self, axes: Axes, rows: list[Row], log: bool | None) -> None:
        rows = along(axes, rows, self._x, log)
        x = self._x
        for name, (value, style) in _BOUNDS.items():
            bound = {row[x]: value(row) for row in rows if is_number(value(row))}
            if bound and self._quantity.closed_form and not (self._shared and name == _OF_CACHES):
                self.legend[name] = _line(axes, list(bound), list(bound.values()), style)
        for name in self.styles:
            self._curve(axes, name, [row for row in rows if self._name(row) == name])
        if x in ("cache_files", "cache_fraction"):
            _end_ticks(
                axes, max(row.get("files") or 1 for row in rows) if x == "cache_files" else 1
            )

    def _curve(self, axes: Axes, name: str, rows: list[Row]) -> None:
        x = self._x
        quantity = self._quantity
        style = self.styles[name]
        formula = [row for row in rows if is_number(row.get(quantity.closed_form or ""))]
        valued = [row for row in rows if is_number(row.get(quantity.measured))]
        measured = [row for row in valued if not row.get(EDITED)]
        line: dict[str, Any] = {"color": style.color, "dashes": style.dashes, "linewidth": 1.2}
        marker: dict[str, Any] = {**style._asdict(), "markerfacecolor": "none"}
        del marker["dashes"]
        if formula:
            _line(axes, [row[x] for row in formula], [row["mean_theory"] for row in formula], line)
        if measured:
            where = [row[x] for row in measured]
            means = [row[quantity.measured] for row in measured]
            errors = [[quantity.margin(row, end) for row in measured] for end in ("low", "high")]
            axes.errorbar(where, means, errors, linestyle="none", elinewidth=0.8, **marker)
        if formula or valued:
            stroke: dict[str, Any] = line if formula else {"linestyle": "none"}
            self.legend[name] = Line2D([], [], **stroke | (marker if measured else {}))
        edited = [(row[x], row[quantity.measured]) for row in valued if row.get(EDITED)]
        if edited:
            dots = axes.plot(*zip(*edited, strict=True), ".", color="0.6")
            self.legend["edited, not as measured"] = dots[0]


def along(axes: Axes, rows: list[Row], x: str, log: bool | None = None) -> list[Row]:
    """Sets up the axis, and gives the rows in order along it, with a number for each `x`."""
    axes.grid(color="0.92", linewidth=0.6)
    axes.set_axisbelow(True)
    values = list(dict.fromkeys(row[x] for row in rows))
    if not all(map(is_number, values)):
        labels = [literal(str(value), 16) for value in values]
        axes.set_xticks(range(len(values)), labels, rotation=90 if len(values) > 6 else 0)
        return [row | {x: values.index(row[x])} for row in rows]
    if log or (log is None and spans_decades(values, 50)):
        axes.set_xscale("log", nonpositive="mask")
    elif len(values) > 1 and all(value % 1 == 0 for value in values):
        axes.xaxis.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    return sorted(rows, key=lambda row: row[x])


def spans_decades(values: Sequence[Any], ratio: int) -> bool:
    numbers = [value for value in values if is_number(value)]
    return bool(numbers) and min(numbers) >= 1 and max(numbers) >= ratio * min(numbers)


def _end_ticks(axes: Axes, full: float) -> None:
    """No cache is larger than the library."""
    low, high = axes.get_xlim()
    if high > full:
        for minor in (False, True):
            ticks = axes.get_xticks(minor=minor).round(12)
            axes.set_xticks([t for t in ticks if max(low, 0) <= t <= full], minor=minor)
        axes.set_xlim(low, high)


def _line(axes: Axes, xs: list[float], ys: list[float], style: dict[str, Any]) -> Line2D:
    """A line, or a short dash where there is only one point."""
    if len(set(xs)) == 1:
        axes.plot(xs, ys, color=style["color"], marker="_", markersize=24)
    return axes.plot(xs, ys, **style)[0]
