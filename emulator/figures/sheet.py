"""A sheet on which labelled bars are stacked into blocks, and blocks flow like words."""

import math
from collections.abc import Iterable, Sequence
from enum import Enum
from typing import Any, NamedTuple

from emulator.figures.canvas import Axes, Canvas, Line2D, Rectangle, literal, styled

# In inches.
ROW = 0.25
LINE = 0.17
LETTER = 0.062
JOINT = 0.11  # Between the rows of a block, for the ⊕.
MARGIN = 0.15
NODE = 0.085  # Half the height of a node of a graph.

# From light to dark, so that they differ in grey. A bar too narrow for its label is hatched.
_COLORS = ["#FFF1B8", "#8EC3EB", "#E58F65", "#BFE6C4", "#B39DDB", "#F8C8DC", "#5FAF9F", "#C9B27C"]
_HATCHES = ["", "////", "....", r"\\\\", "xxxx", "----", "++++", "oo"]
KINDS = len(_COLORS)


Point = tuple[float, float]


class Mark(Enum):
    WANTED = "a heavy frame"
    CANCELLED = "a slash"


class Bar(NamedTuple):
    """`kind` picks its colour, and padding has none."""

    width: float
    label: str
    kind: int | None
    mark: Mark | None = None

    @property
    def font_size(self) -> float | None:
        """None if its label does not fit."""
        size = min(7.5, 7.5 * self.width / (LETTER * len(self.label) + 0.02))
        if size >= 5 and self.label:
            return size
        return None


class Block(NamedTuple):
    """Rows of bars, with a ⊕ between each two, under some lines of caption."""

    rows: Sequence[Sequence[Bar]]
    caption: Sequence[str] = ()
    beside: Sequence[str] = ()
    """Some text to the right of each row."""

    @property
    def width(self) -> float:
        bars = max(sum(bar.width for bar in row) for row in self.rows)
        bars += LETTER * max(map(len, self.beside), default=0)
        return max([bars, *(LETTER * len(line) for line in self.caption)])

    @property
    def height(self) -> float:
        return LINE * len(self.caption) + (ROW + JOINT) * len(self.rows) - JOINT


class Sheet:
    """Coordinates are inches from the top left."""

    def __init__(self, width: float, plus: str) -> None:
        self.width = width
        self._plus = plus
        self._texts: list[tuple[float, float, str, dict[str, Any]]] = []
        self._bars: list[tuple[float, float, Bar]] = []
        self._arrows: list[tuple[Point, Point, float]] = []

    def write(
        self, x: float, y: float, text: str, letters: int | None = None, **look: Any
    ) -> float:
        """Writes text from (x, y) down, wrapped at the sheet's edge, and gives the y below it."""
        most = letters or int((self.width - x) / (LETTER * look.get("fontsize", 8) / 7.5))
        lines = literal(text, max(most, 8), 1 if letters else 4)
        self._texts.append((x, y, lines, {"va": "top", "fontsize": 8} | look))
        return y + LINE * (1 + lines.count("\n"))

    def flow(
        self, left: float, right: float, y: float, blocks: Iterable[Block], gap: float
    ) -> float:
        """Sets blocks from left to right and on down, and gives the y below them."""
        x = left
        tallest = ROW
        for block in blocks:
            if x > left and x + block.width > right + 1e-6:
                x = left
                y = y + tallest + max(gap, 0.03)
                tallest = ROW
            self._block(x, y, block)
            x = x + block.width + gap
            tallest = max(tallest, block.height)
        return y + tallest

    def node(self, x: float, y: float, name: str) -> None:
        self._centred(x, y, name)
        self._texts[-1][3]["bbox"] = {
            "boxstyle": "round",
            "facecolor": _COLORS[1],
            "linewidth": 0.5,
        }

    def arrow(self, start: Point, end: Point, label: str) -> None:
        """One that does not go down is bent, to pass the nodes between and its own reverse."""
        is_down = end[1] > start[1]
        start = start[0], start[1] + NODE * (1 if is_down else -1)
        end = end[0], end[1] - NODE
        x, y = start
        right = end[0] - start[0]
        down = end[1] - start[1]
        bend: float
        if is_down:
            bend = 0
        else:
            bend = math.copysign(min(0.25, 0.5 / abs(right or 1)), right)
        self._arrows.append((start, end, bend))
        shares = (0.5, 0.3, 0.7, 0.15, 0.85) if is_down else (0.5,)
        places = [
            (x + n * right + bend * down / 2, y + n * down - bend * right / 2) for n in shares
        ]
        clear = (
            (u, v)
            for u, v in places
            if all(abs(u - a) > 0.33 or abs(v - b) > 0.12 for a, b, *_ in self._texts)
        )
        self._centred(*next(clear, places[0]), label, 7)
        self._texts[-1][3]["bbox"] = {"pad": 1, "facecolor": "white", "linewidth": 0}

    def _block(self, left: float, y: float, block: Block) -> None:
        for line in block.caption:
            y = self.write(left, y, line, len(line), fontsize=7.5)
        for number, row in enumerate(block.rows):
            x = left
            for bar in row:
                self._bars.append((x, y, bar))
                x += bar.width
            for text in filter(None, block.beside[number : number + 1]):
                self.write(x + 0.04, y + 0.06, text, len(text), fontsize=7)
            if number:
                self._centred((left + x) / 2, y - JOINT / 2, self._plus)
            y += ROW + JOINT

    def _centred(self, x: float, y: float, text: str, size: float = 7.5) -> None:
        self._texts.append(
            (x, y, text, {"ha": "center", "va": "center_baseline", "fontsize": size})
        )

    def _draw_bar(self, axes: Axes, x: float, y: float, bar: Bar) -> None:
        labelled = bar.font_size
        if labelled:
            self._centred(x + bar.width / 2, y + ROW / 2, bar.label, labelled)
        look: dict[str, Any] = {"edgecolor": "0.25", "linewidth": 0.5}
        if bar.kind is None:
            look |= {"facecolor": "white", "linestyle": ":"}
        else:
            look |= {
                "facecolor": _COLORS[bar.kind],
                "hatch": "" if labelled else _HATCHES[bar.kind],
            }
        if bar.mark is Mark.WANTED:
            look |= {"edgecolor": "black", "linewidth": 1.8, "zorder": 2}
        axes.add_artist(Rectangle((x, y), bar.width, ROW, **look))
        if bar.mark is Mark.CANCELLED:
            axes.add_artist(Line2D((x, x + bar.width), (y + ROW, y), color="0.2", linewidth=0.7))

    def figure(self, height: float) -> Canvas:
        with styled():
            figure = Canvas((self.width + 2 * MARGIN, height + 2 * MARGIN), facecolor="white")
            axes = figure.add_axes((0, 0, 1, 1), xlim=(-MARGIN, self.width + MARGIN))
            axes.set(ylim=(height + MARGIN, -MARGIN))
            axes.set_axis_off()
            for x, y, bar in self._bars:
                self._draw_bar(axes, x, y, bar)
            for start, end, bend in self._arrows:
                style = {
                    "arrowstyle": "-|>",
                    "color": "0.3",
                    "linewidth": 0.7,
                    "shrinkA": 0,
                    "shrinkB": 0,
                }
                style["connectionstyle"] = f"arc3,rad={-bend}"
                axes.annotate("", end, start, arrowprops=style, zorder=1)
            for x, y, text, font in self._texts:
                axes.text(x, y, text, **font)
        return figure
