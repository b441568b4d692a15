"""`pda`: one XOR for each integer of a placement delivery array, at rate integers / rows.

The bits left over when the rows do not divide a file are sent uncoded.
"""

import numpy as np

from emulator.layout.layout import Layout
from emulator.placement.arrays.pda import ArrayPlacement
from emulator.placement.base import Placement
from emulator.plans.demand import IDLE, Demand, as_array, requesters
from emulator.plans.plan import Plan, Xors
from emulator.readers.arrays import STAR
from emulator.schemes.base import Scheme
from emulator.support.arrays import Ints, ints, runs


def pda(layout: Layout, demand: Demand) -> Plan:
    (array,) = layout.arrays
    packet, rest = np.divmod(layout.file_sizes.lengths, len(array.cells))
    files = ints(list(requesters(demand)))
    files = files[rest[files] > 0]
    leftovers = _pieces(layout, files, packet[files] * len(array.cells), rest[files], files)
    wanted = as_array(demand)
    served = (wanted != IDLE) & (packet[wanted] > 0)
    if not served.any():
        return Plan.of(layout, demand, leftovers)

    rows, users = np.nonzero((array.cells != STAR) & served)
    order = array.cells[rows, users].argsort(kind="stable")
    rows, users = rows[order], users[order]
    files = wanted[users]
    offsets = array.packet_of_row[rows] * packet[files]
    xors = _pieces(layout, files, offsets, packet[files], array.cells[rows, users])
    return Plan.of(layout, demand, xors, leftovers)


def _pieces(layout: Layout, files: Ints, offsets: Ints, lengths: Ints, labels: Ints) -> Xors:
    """The pieces at these offsets of these files, with an XOR for each run of equal labels."""
    row = np.empty_like(files)
    for file in np.unique(files):
        rows, here = layout.rows(file), files == file
        row[here] = rows.start + layout.offsets[rows].searchsorted(offsets[here], "right") - 1
    return Xors(runs(labels), files, row, offsets - layout.offsets[row], lengths)


def _needs(placement: Placement) -> str | None:
    is_array = isinstance(placement, ArrayPlacement) and not placement.topology
    return None if is_array else "give --pda FILE or --placement parity, and no --access"


SCHEME = Scheme("pda", pda, _needs)
