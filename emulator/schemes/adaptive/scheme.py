"""`adaptive`, Algorithm 2: Algorithm 1 after the best choice of bits to send uncoded.

The selection program keeps y_V bits of each subfile V coded, to minimize

    Σ_messages max_{V in the message} y_V  +  Σ_V (|V| − y_V).

The rest of each subfile goes uncoded. `matching.py` solves it exactly, in whole bits.
"""

from dataclasses import replace

from emulator.layout.layout import Layout
from emulator.plans.demand import Demand
from emulator.plans.multicast_groups import subset_xors
from emulator.plans.plan import Plan
from emulator.plans.subfiles import positions, requested
from emulator.plans.xors import Xors
from emulator.schemes.adaptive.matching import best_selection
from emulator.schemes.base import Scheme


def adaptive(layout: Layout, demand: Demand) -> Plan:
    xors, _ = subset_xors(layout, demand)
    subfiles = Xors.plain(layout, *requested(layout, demand))
    subfile = positions(xors, among=subfiles)

    kept = best_selection(xors, subfile, subfiles.length)
    kept[layout.sizes[subfiles.row] == 0] = 0

    coded = replace(xors, length=kept[subfile])
    moved = replace(subfiles, start=kept, length=subfiles.length - kept)
    return Plan.of(layout, demand, coded.trimmed(), moved.trimmed())


SCHEME: Scheme = Scheme("adaptive", adaptive, by_pattern=True)
