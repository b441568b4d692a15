"""`subsets`, where there is a user for each set of r caches (Muralidhar, Katyal and Rajan).

For each set Q of t + r caches, send the XOR over the users U within Q of their subfiles at Q∖U.
Each user reaches every piece but its own. The rate is C(Λ, t+r)/C(Λ, t). When requests repeat,
XORs that follow from the others are not sent.
"""

from fractions import Fraction

import numpy as np

from emulator.bits.elimination import Sparse, eliminate
from emulator.bits.field import GF2
from emulator.layout import subsets as sets
from emulator.layout.layout import Layout
from emulator.placement.base import Placement
from emulator.plans.demand import Demand, asking, requesters
from emulator.plans.plan import Plan
from emulator.plans.regrouping import Regrouped
from emulator.plans.xors import Xors
from emulator.schemes.base import Scheme
from emulator.support.arguments import argument
from emulator.support.arrays import group_starts, ints, owners, runs
from emulator.theory.networks import multi_access

MOST_XORS = 20_000  # Past this, it does not look for redundant ones.


def subsets(layout: Layout, demand: Demand) -> Plan:
    assert layout.topology is not None
    caches = Regrouped.by_caches(layout)
    parts = caches.layout
    reach = layout.topology.caches_of
    files = [ints([])]
    rows = [ints([])]
    unions = [sets.empty(0, parts.users)]
    for user, file in asking(demand):
        reached = sets.of(reach[user], parts.users)
        span = parts.rows(file)
        rows.append(span.start + np.flatnonzero(~(parts.holders[span] & reached).any(axis=1)))
        unions.append(parts.holders[rows[-1]] | reached)
        files.append(np.full(len(rows[-1]), file))
    file_of, row_of, union = map(np.concatenate, (files, rows, unions))
    order = sets.order(union)
    xors = Xors.of_subfiles(parts, file_of[order], row_of[order], runs(union[order]))
    repeats = len(requesters(demand)) < len(asking(demand))
    return caches.real_plan((only_independent if repeats else Plan.of)(parts, demand, xors))


def _formula(placement: Placement, demand: Demand) -> Fraction | None:
    assert placement.topology is not None
    shares = placement.of_caches.subfile_shares()
    reached = len(placement.topology.caches_of[0])
    if shares is None or not placement.files.equal or len(requesters(demand)) < placement.users:
        return None
    return multi_access(placement.caches, reached, shares) * placement.files.mean


def _needs(placement: Placement) -> str | None:
    complete = placement.topology and placement.topology.subset_size
    if complete:
        return None
    return f"it needs a user for each set of caches, like {argument('access', 'subsets:4,2')}"


SCHEME: Scheme = Scheme("subsets", subsets, _needs, _formula, tailored=True)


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
