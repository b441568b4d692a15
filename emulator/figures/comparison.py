"""The figure of `compare`: each strategy against the cache size, or against the window."""

from collections.abc import Sequence
from typing import Any

from emulator.comparison.case import Case
from emulator.figures.canvas import Axes, Canvas, literal, styled
from emulator.figures.curves import along
from emulator.figures.styles import PlotStyle
from emulator.runs.options import COLUMNS, OPTIONS, WINDOW
from emulator.support.arguments import argument
from emulator.support.errors import InputError
from emulator.support.quantities import InBits

_STYLES = {  # Plain caches are dashed, and coded ones solid.
    "none": PlotStyle("#666666", "v", 4, (1, 1.5)),
    "lru": PlotStyle("#E69F00", "", 0, (4, 2)),
    "s3fifo": PlotStyle("#999933", "", 0, (2, 1)),
    "listening": PlotStyle("#000000", "", 0, (7, 2)),
    "listening-lru": PlotStyle("#56B4E9", "", 0, (3, 1, 1, 1)),
    "top": PlotStyle("#CC79A7", "D", 4, (6, 1.5, 1, 1.5)),
    "centralized": PlotStyle("#009E73", "s", 5, (1, 0)),
    "compact": PlotStyle("#882255", "p", 5, (1, 0)),
    "popular": PlotStyle("#0072B2", "o", 6, (1, 0)),
    "online": PlotStyle("#D55E00", "^", 5, (1, 0)),
}


def check_ranges(varied: Sequence[str]) -> None:
    if len(varied) != 1:
        raise InputError(
            f"{argument('out')} draws one range; give it for {argument('cache_fraction')}, "
            f"{argument('cache_files')} or {argument('window')}, like "
            f"{argument('cache_fraction', '0:0.2:0.02')}"
        )


def figure_of(cases: Sequence[Case], varied: str, title: str) -> Canvas:
    with styled():
        figure = Canvas((6.6, 3.8), layout="constrained")
        draw(figure.subplots(), cases, varied)
        figure.suptitle(literal(title, 75), fontsize=10)
        key = "markers: decoded bits\nbars: 95% interval"
        figure.legend(
            loc="outside right center", frameon=False, title=key, title_fontsize=8, alignment="left"
        )
    return figure


def draw(axes: Axes, cases: Sequence[Case], varied: str) -> None:
    """Longer windows make fuller rounds, so against them it shows the traffic for a request."""
    option = OPTIONS[varied]
    places = [float(case.spec.value_of(option.name) or 0) for case in cases]
    label = COLUMNS[varied].label
    in_bits = isinstance(cases[-1].spec.value_of(option.name), InBits)
    if in_bits:
        unit, name = (8e9, "GB") if max(places) >= 8e9 else (8e6, "MB")
        label = f"Cache size ({name})"
        places = [bits / unit for bits in places]
    axes.set_xlabel(label)
    rows = along(axes, [{"x": x, "case": case} for x, case in zip(places, cases, strict=True)], "x")
    for strategy, look in _STYLES.items():
        points = []
        decoded = []
        for row in rows:
            case, result = row["case"], row["case"].results.get(strategy)
            unit = case.requests / case.rounds if option is WINDOW else 1
            if result and result.load:
                load = result.load
                points.append((row["x"], load.rate / unit, (load.margin or 0) / unit))
                decoded.append(load.is_decoded)
        label = strategy if any(decoded) else f"{strategy} (counted)"
        if points:
            x, y, error = zip(*points, strict=True)
            style: dict[str, Any] = look._asdict() | {"markerfacecolor": "none", "linewidth": 1.2}
            style["marker"] = look.marker if any(decoded) else ""
            style["markevery"] = decoded
            axes.errorbar(x, y, error, label=label, elinewidth=0.5, **style)
    axes.set_ylabel("Files sent for a request" if option is WINDOW else "Rate (files a round)")
    axes.set_ylim(bottom=0)
