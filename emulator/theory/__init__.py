"""The closed forms and bounds, as exact fractions. Nothing here sees a run.

`rate` is a scheme's rate for a pattern of demand, and `peak_rate` is that of `coded` when all
requests differ. `cutset` and `converse` are lower bounds. `subfile_shares` says how a placement
divides a file. `known_points`, `best_known` and `best_converse` are the known tradeoff.

>>> peak_rate("centralized", users=4, cache_fraction="1/2")
Fraction(2, 3)
"""

from emulator.theory.bounds import converse, cutset
from emulator.theory.rates import peak_rate, rate
from emulator.theory.shares import subfile_shares
from emulator.theory.tradeoff import best_converse, best_known, known_points

__all__ = [
    "best_converse",
    "best_known",
    "converse",
    "cutset",
    "known_points",
    "peak_rate",
    "rate",
    "subfile_shares",
]
