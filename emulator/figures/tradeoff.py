"""The figure of `tradeoff`: the best known curve, the best converse, and the gap between them."""

from collections.abc import Sequence
from itertools import cycle
from pathlib import Path

import numpy as np

from emulator.figures.canvas import Canvas, literal, styled
from emulator.runs.tradeoff import Tradeoff
from emulator.theory.tradeoff import Point

_LOOKS = [("o", "#0072B2"), ("s", "#009E73"), ("D", "#CC79A7"), ("^", "#D55E00")]
_CODE_MARKERS = "*PX"


def figure_of(found: Tradeoff) -> Canvas:
    known = _columns(found.points)
    converse = _columns(found.converse)
    with styled():
        figure = Canvas((6.2, 4.2), layout="constrained")
        axes = figure.subplots()
        axes.plot(*known, color="0.1", linewidth=1, label="best known")
        axes.plot(*converse, color="0.1", linewidth=1, linestyle="--", label="best converse")
        if found.gaps:
            memories = np.union1d(known[0], converse[0])
            low = np.interp(memories, *converse)
            high = np.interp(memories, *known)
            axes.fill_between(memories, low, high, color="#E69F00", linewidth=0, label="open gap")
        sources = dict.fromkeys(point.source for point in found.points)
        for source, (marker, color) in zip(sources, _LOOKS, strict=False):
            of_source = _columns([point for point in found.points if point.source == source])
            axes.plot(*of_source, marker, color=color, markersize=4.5, label=source, clip_on=False)
        for point, marker in zip(found.codes, cycle(_CODE_MARKERS)):
            label = literal(f"verified: {Path(point.source).name}", 36, 2)
            axes.plot(
                *_columns([point]), marker, color="k", fillstyle="none", markersize=12, label=label
            )
        axes.set(xlabel="Cache size, M (files)", ylabel="Rate of the worst demand, R (files)")
        axes.set(title=f"N = {found.files:,}, K = {found.users}", xlim=(0, None), ylim=(0, None))
        axes.legend(frameon=False)
    return figure


def _columns(points: Sequence[Point]) -> tuple[list[float], list[float]]:
    return [float(point.cache_files) for point in points], [float(point.rate) for point in points]
