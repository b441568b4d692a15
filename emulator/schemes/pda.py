"""`pda` and `pda-adaptive`: one XOR for each integer of a placement delivery array.

With a user for each column, the rate of `pda` is integers / rows. More users take turns, and what
no array covers of a file is sent uncoded.

`pda-adaptive` carries message selection to arrays. Users of one column who want one file count
once. It ranks the requested files by how many columns want them, sends the first j uncoded and the
rest by the array, and takes the best j. So it never sends more than `pda` or `uncoded`.
"""

import numpy as np

from emulator.layout.layout import Layout
from emulator.placement.base import Placement
from emulator.plans.array_turns import Requests, by_arrays
from emulator.plans.demand import Demand
from emulator.plans.plan import Plan
from emulator.schemes.base import Scheme
from emulator.support.arguments import argument
from emulator.support.arrays import group_starts, owners


def pda_adaptive(layout: Layout, demand: Demand) -> Plan:
    each_array = (Requests.of(layout, n, demand, merged=True) for n in range(len(layout.arrays)))
    return by_arrays(layout, demand, list(map(_best_cut, each_array)))


def _best_cut(requests: Requests) -> int:
    """The best j. One pass prices them all, as an XOR's pieces stand from the least wanted file."""
    files = len(np.unique(requests.file))
    if files == len(requests.file):
        return 0
    bits = requests.layout.arrays[requests.number].packet_bits[requests.file]
    first, request, _ = requests.in_turns()
    floor = owners(first) * bits.max()
    longest = np.maximum.accumulate(floor + bits[request]) - floor
    added = np.diff(longest, prepend=0)  # By each piece, to the length of its XOR.
    added[first[:-1]] = longest[first[:-1]]
    alone, _ = requests.uncoded()
    saved = np.zeros(files, np.int64)
    np.add.at(saved, requests.rank[request], added)
    np.subtract.at(saved, requests.rank[alone], bits[alone])
    return int(group_starts(saved).argmax())


def _needs(placement: Placement) -> str | None:
    cure = (
        f"give {argument('pda', 'FILE')}, {argument('placement', 'parity')} or compact, and no "
        f"{argument('access')}"
    )
    if placement.traits.arrays:
        return None
    return cure


SCHEME: Scheme = Scheme("pda", by_arrays, _needs, for_arrays=True)
ADAPTIVE: Scheme = Scheme("pda-adaptive", pda_adaptive, _needs, for_arrays=True)
