"""The closed forms, as exact fractions. Nothing here sees a run."""

from emulator.theory.bounds import converse, cutset
from emulator.theory.rates import peak_rate, rate
from emulator.theory.shares import subfile_shares

__all__ = ["converse", "cutset", "peak_rate", "rate", "subfile_shares"]
