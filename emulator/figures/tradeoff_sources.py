"""The curves of `tradeoff` for other programs: as a table, and as a figure for pgfplots."""

import csv
import io
import re
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path

from emulator.runs.tradeoff import Tradeoff
from emulator.support.text import printable, to_cell
from emulator.theory.envelopes import Point

_SOURCE_MARKS = "*", "square*", "diamond*", "triangle*", "pentagon*", "oplus", "otimes", "x"
_CODE_MARKS = "o", "square", "diamond", "triangle", "pentagon", "star", "+"
_SPECIAL = {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "ó": r"\'o"}
_SPECIAL |= {sign: f"\\{sign}" for sign in "#$%&_{}"} | {sign: f"${sign}$" for sign in "<>|"}


def by_source(points: Sequence[Point]) -> dict[str, list[Point]]:
    found = dict[str, list[Point]]()
    for point in points:
        found.setdefault(point.source, []).append(point)
    return found


def code_labels(found: Tradeoff) -> list[str]:
    """Each code by its file's name, or by its path where two have one name."""
    paths = [point.source for point in found.codes_in_range]
    names = [Path(path).name for path in paths]
    return [
        name if names.count(name) == 1 else path for name, path in zip(names, paths, strict=True)
    ]


def as_csv(found: Tradeoff) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["curve", "cache_files", "rate", "cache_files_exact", "rate_exact", "source"])
    curves = {
        "best_known": found.known,
        "best_converse": found.converse,
        "linear_converse": found.linear_converse,
        "code": found.codes_in_range,
    }
    for name, points in curves.items():
        for memory, rate, source in points:
            writer.writerow([name, float(memory), float(rate), memory, rate, to_cell(source)])
    return text.getvalue()


def as_pgfplots(found: Tradeoff) -> str:
    """It needs only the package pgfplots."""
    plots = []
    if found.gaps:
        outline = _coordinates([*found.known, *reversed(found.converse)])
        plots.append(
            _plot("draw=none, fill=orange!50, area legend", f"{outline} -- cycle", "open gap")
        )
    plots.append(_plot("black", _coordinates(found.known), "best known"))
    plots.append(_plot("black, dashed", _coordinates(found.converse), "best converse"))
    if found.linear_converse:
        linear = _coordinates(found.linear_converse)
        plots.append(_plot("black, densely dotted", linear, "converse for linear codes"))
    for (source, points), mark in zip(by_source(found.points).items(), cycle(_SOURCE_MARKS)):
        plots.append(_plot(f"only marks, blue!70!black, mark={mark}", _coordinates(points), source))
    for point, label, mark in zip(found.codes_in_range, code_labels(found), cycle(_CODE_MARKS)):
        style = f"only marks, red!70!black, mark={mark}, mark size=4.5pt"
        plots.append(_plot(style, _coordinates([point]), f"verified: {label}"))
    title = re.sub(r"[NK] = [\d,]*\d", r"$\g<0>$", found.title)
    lines = [
        r"% It needs \usepackage{pgfplots}.",
        r"\begin{tikzpicture}",
        rf"\begin{{axis}}[title={{{title}}},",
        f"  xmin={float(found.low):.6g}, xmax={float(found.high):.6g},",
        r"  xlabel={Cache size, $M$ (files)}, ylabel={Rate of the worst demand, $R$ (files)},",
        r"  legend pos=outer north east, legend cell align=left,",
        r"  legend style={font=\footnotesize}]",
        *plots,
        r"\end{axis}",
        r"\end{tikzpicture}",
    ]
    return "\n".join(lines) + "\n"


def _coordinates(points: Sequence[Point]) -> str:
    pairs = (f"({float(memory):.6g}, {float(rate):.6g})" for memory, rate, _ in points)
    return f"coordinates {{{' '.join(pairs)}}}"


def _plot(style: str, path: str, label: str) -> str:
    letters = (
        _SPECIAL.get(letter, letter if letter.isascii() else "?") for letter in printable(label)
    )
    return f"\\addplot[{style}] {path};\n\\addlegendentry{{{{{''.join(letters)}}}}}"
