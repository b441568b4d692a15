"""`uncoded`: send, once, each bit that some user wants and lacks.

The rate is Σ_i (1 − Σ_s C(K−k_i, s−k_i) x_s).
"""

from emulator.layout.layout import Layout
from emulator.plans.demand import Demand
from emulator.plans.plan import Plan
from emulator.plans.subfiles import needed
from emulator.plans.xors import Xors
from emulator.schemes.base import Scheme
from emulator.support.arrays import runs


def uncoded(layout: Layout, demand: Demand) -> Plan:
    xors = Xors.plain(layout, *needed(layout, demand))
    return Plan(layout, demand, xors, runs(xors.file))


SCHEME: Scheme = Scheme(
    "uncoded",
    uncoded,
    coded_caches=True,
    by_pattern=True,
    for_arrays=True,
)
