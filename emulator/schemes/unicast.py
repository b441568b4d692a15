"""`unicast`: send each user what it lacks, in a message of its own. The rate is K(1−q)."""

import numpy as np

from emulator.placement.layout import Layout
from emulator.plans.demand import Demand
from emulator.plans.plan import Plan, Xors
from emulator.plans.subfiles import lacked
from emulator.schemes.base import Look, Scheme
from emulator.support.arrays import firsts, ints


def unicast(layout: Layout, demand: Demand) -> Plan:
    rows = [lacked(layout, file, [user]) for user, file in enumerate(demand)]
    counts = ints([len(group) for group in rows])
    xors = Xors.plain(layout, ints(demand).repeat(counts), np.concatenate(rows))
    return Plan(layout, demand, xors, firsts(counts[counts > 0]), addressees=counts.nonzero()[0])


SCHEME = Scheme("unicast", unicast, Look("#666666", "v", 5.0, (1, 1.5)))
