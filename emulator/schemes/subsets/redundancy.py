"""Leaves out the XORs that users can rebuild from earlier ones."""

import numpy as np

from emulator.bits.elimination import Sparse, eliminate
from emulator.bits.field import GF2
from emulator.layout.layout import Layout
from emulator.plans.demand import Demand
from emulator.plans.plan import Plan
from emulator.plans.xors import Xors
from emulator.support.arrays import group_starts, ints, owners

MOST_XORS = 20_000


def only_independent(layout: Layout, demand: Demand, xors: Xors) -> Plan:
    """A message for each XOR of whole subfiles that is not a sum of those before it."""
    if len(xors) > MOST_XORS:
        return Plan.of(layout, demand, xors)
    subfiles, subfile = np.unique(xors.file * len(layout.lengths) + xors.row, return_inverse=True)
    count = len(xors)
    numbers = np.arange(len(xors))
    row = np.append(owners(xors.first), numbers)
    column = np.append(subfile, len(subfiles) + numbers)
    is_sent, left = eliminate(GF2, Sparse(row, column, 1 + 0 * row), len(subfiles), count, count, 0)
    left = left.where(left.column != len(subfiles) + left.row)  # The XORs that each is the sum of.
    plan = Plan.of(layout, demand, xors.take(is_sent.nonzero()[0]))
    implied = group_starts(~is_sent)[left.row]
    source = group_starts(is_sent)[left.column - len(subfiles)]
    runs = ints([plan.offsets[source], plan.xors.longest[source]]).T
    return plan.implying(xors.take((~is_sent).nonzero()[0]), implied, runs)
