"""The figure of `tradeoff`: the best known curve, the best converse, and the gap between them."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np

from emulator.figures.canvas import Axes, Canvas, literal, styled
from emulator.figures.tradeoff_sources import by_source, code_labels
from emulator.runs.tradeoff import Tradeoff
from emulator.theory.envelopes import Point

_LOOKS = [
    *(("o", "#0072B2"), ("s", "#009E73"), ("D", "#CC79A7"), ("^", "#D55E00")),
    *(("v", "#56B4E9"), ("p", "#882255"), ("h", "#999933"), (">", "#666666")),
]
_CODE_MARKERS = "*PXosD^"


def figure_of(found: Tradeoff) -> Canvas:
    known = _columns(found.known)
    converse = _columns(found.converse)
    with styled():
        figure = Canvas((6.2, 4.2), layout="constrained")
        axes = figure.subplots()
        axes.plot(*known, color="0.1", linewidth=1, label="best known")
        axes.plot(*converse, color="0.1", linewidth=1, linestyle="--", label="best converse")
        if found.linear_converse:
            linear = _columns(found.linear_converse)
            axes.plot(*linear, ":", color="0.1", linewidth=1.2, label="converse for linear codes")
        if found.gaps:
            memories = np.union1d(known[0], converse[0])
            low = np.interp(memories, *converse)
            high = np.interp(memories, *known)
            axes.fill_between(memories, low, high, color="#E69F00", linewidth=0, label="open gap")
        _mark_points(axes, found)
        axes.set(xlabel="Cache size, M (files)", ylabel="Rate of the worst demand, R (files)")
        axes.set(title=found.title, xlim=(float(found.low), float(found.high)))
        axes.set_ylim(bottom=max(0, axes.get_ylim()[0]))
        axes.legend(frameon=False)
    return figure


def _mark_points(axes: Axes, found: Tradeoff) -> None:
    for (source, points), (marker, color) in zip(by_source(found.points).items(), cycle(_LOOKS)):
        axes.plot(
            *_columns(points), marker, color=color, markersize=4.5, label=source, clip_on=False
        )
    codes = zip(found.codes_in_range, code_labels(found), cycle(_CODE_MARKERS))
    for point, name, marker in codes:
        label = literal(f"verified: {name}", 36, 2)
        look: dict[str, Any] = {
            "color": "k",
            "fillstyle": "none",
            "markersize": 12,
            "clip_on": False,
        }
        axes.plot(*_columns([point]), marker, label=label, **look)


def _columns(points: Sequence[Point]) -> tuple[list[float], list[float]]:
    return [float(point.cache_files) for point in points], [float(point.rate) for point in points]
