"""Leaves out the XORs that users can rebuild from earlier ones."""

from emulator.layout.layout import Layout
from emulator.plans.demand import Demand
from emulator.plans.plan import Plan, Xors
from emulator.support.arrays import ints, set_bits
from emulator.support.echelon import Echelon

MOST_XORS = 20_000  # The elimination is in plain Python.


def only_independent(layout: Layout, demand: Demand, xors: Xors) -> Plan:
    """A message for each XOR of whole subfiles that is not a sum of those before it."""
    if len(xors) > MOST_XORS:
        return Plan.of(layout, demand, xors)
    numbers: dict[int, int] = {}
    pieces, first = (xors.file * len(layout.lengths) + xors.row).tolist(), xors.first.tolist()
    rows = Echelon()  # Each is a sent XOR, as its set of subfiles.
    sent: list[int] = []
    unsent: list[int] = []
    links: list[tuple[int, int]] = []
    for xor in range(len(xors)):
        row = 0
        for piece in pieces[first[xor] : first[xor + 1]]:
            row ^= 1 << numbers.setdefault(piece, len(numbers))
        if (made_of := rows.add(row)) is None:
            sent.append(xor)
        else:
            links += ((len(unsent), message) for message in set_bits(made_of))
            unsent.append(xor)
    plan = Plan.of(layout, demand, xors.take(ints(sent)))
    implied, source = ints(links).reshape(-1, 2).T
    runs = ints([plan.offsets[source], plan.xors.longest[source]]).T
    return plan.implying(xors.take(ints(unsent)), implied, runs)
