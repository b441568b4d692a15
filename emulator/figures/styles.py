"""How plots draw each scheme. Marker, size and dashes tell them apart in grey, too.

Most colours are Okabe and Ito's, which readers with any colour vision can tell apart.
"""

from typing import NamedTuple


class PlotStyle(NamedTuple):
    color: str
    marker: str
    markersize: float
    dashes: tuple[float, ...] = ()


OF_SCHEMES = {
    "adaptive": PlotStyle("#D55E00", "o", 3.5, (6, 1.5, 1, 1.5)),
    "auto": PlotStyle("#000000", "o", 9.0, (1, 3)),
    "balanced": PlotStyle("#332288", "P", 4.5, (4, 1, 1, 1)),
    "coded": PlotStyle("#0072B2", "s", 6.5, (1, 0)),
    "d2d": PlotStyle("#CC6677", "H", 6.0, (2, 2)),
    "greedy": PlotStyle("#3399CC", "+", 7.0, (3, 3)),
    "leaders": PlotStyle("#009E73", "x", 5.0, (2.5, 1.5)),
    "pda": PlotStyle("#882255", "p", 6.0, (8, 2)),
    "pda-adaptive": PlotStyle("#117733", "*", 6.5, (4, 2, 1, 2)),
    "simplified": PlotStyle("#E69F00", "^", 5.5, (5, 2)),
    "subsets": PlotStyle("#44AA99", "d", 5.5, (3, 1)),
    "turns": PlotStyle("#AA4499", "h", 6.0, (7, 2)),
    "uncoded": PlotStyle("#CC79A7", "D", 4.0, (5, 1.5, 1, 1.5, 1, 1.5)),
    "unicast": PlotStyle("#666666", "v", 5.0, (1, 1.5)),
    "zf": PlotStyle("#661100", "<", 6.0, (6, 2, 2, 2)),
    "code": PlotStyle("#6699CC", ">", 6.0, (2, 1)),
    "xor": PlotStyle("#999933", "X", 6.0, (5, 1)),
    "search": PlotStyle("#997700", "8", 7.5, (3, 1, 1, 1)),
}
