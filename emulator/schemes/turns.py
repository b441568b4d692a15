"""`turns`, for shared caches: serve one user from each cache at a time (Parrinello et al.).

Each turn is a delivery to the caches as if they were the users. Users of one cache who want one
file count once. With L_1 ≥ L_2 ≥ … users at Λ caches and distinct requests, the rate is
Σ_r L_r C(Λ−r, t)/C(Λ, t), which is optimal.
"""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import chain, zip_longest
from typing import cast
from weakref import WeakKeyDictionary

import numpy as np

from emulator.layout.file_sizes import FileSizes
from emulator.layout.layout import Layout
from emulator.layout.topology import Topology
from emulator.placement.base import Placement
from emulator.plans.demand import Demand, requesters
from emulator.plans.plan import Plan
from emulator.plans.regrouping import Regrouped
from emulator.schemes import leaders
from emulator.schemes.balanced import scheme as balanced
from emulator.schemes.base import Scheme
from emulator.support.arguments import argument
from emulator.support.arrays import Ints, ints

MOST_KEPT_PIECES = 2_000_000
_kept: WeakKeyDictionary[Layout, dict[object, tuple[Plan, Ints]]] = WeakKeyDictionary()


def turns(layout: Layout, demand: Demand) -> Plan:
    """Turns that differ only in their files' numbers have one plan, which is made once."""
    assert layout.topology is not None
    each_turn = _turns(layout.topology, layout.file_sizes, demand)
    place = {n: i for i, n in enumerate(requesters(tuple(chain(*each_turn))))}
    files = ints(list(place))
    kept = _kept.setdefault(layout, {})
    key = tuple(map(place.get, chain(*each_turn))), layout.split_of[files].tobytes()  # type: ignore[arg-type]
    if key in kept:
        plan, places = kept[key]
        return replace(
            plan, layout=layout, demand=demand, xors=replace(plan.xors, file=files[places])
        )
    caches = Regrouped.by_caches(layout)
    scheme = _scheme_of_a_turn(layout.cutting.symmetric)
    plans = [scheme.plan(caches.layout, turn) for turn in each_turn]
    plan = caches.real_plan(Plan.joined(caches.layout, demand, plans))
    if (len(kept) + 1) * (len(plan.xors.file) + 100) <= MOST_KEPT_PIECES:
        places = files.argsort()[np.sort(files).searchsorted(plan.xors.file)]
        kept[key] = replace(plan, layout=cast(Layout, None)), places  # So that the layout can go.
    return plan


def _scheme_of_a_turn(symmetric: bool) -> Scheme:
    if symmetric:
        return balanced.SCHEME
    return leaders.SCHEME


def _turns(topology: Topology, files: FileSizes, demand: Demand) -> list[Demand]:
    """Each turn's demand. Files of a length go together, as do those that several caches want."""
    wanted = [
        {file for user in users if (file := demand[user]) is not None}
        for users in topology.users_at
    ]
    caches = Counter(file for files_at_cache in wanted for file in files_at_cache)
    queues = [
        sorted(files_at_cache, key=lambda n: (-files.length(n), -caches[n], n))
        for files_at_cache in wanted
    ]
    return list(zip_longest(*queues))


def _formula(placement: Placement, demand: Demand) -> Fraction | None:
    assert placement.topology is not None
    of_caches = placement.of_caches
    scheme = _scheme_of_a_turn(of_caches.traits.symmetric)
    each_turn = _turns(placement.topology, placement.files, demand)
    forms = [scheme.closed_form(of_caches, turn) for turn in each_turn]
    if None in forms:
        return None
    return sum(filter(None, forms), Fraction(0))


def _needs(placement: Placement) -> str | None:
    is_shared = placement.topology and placement.topology.is_shared
    if is_shared:
        return None
    return f"it needs users with one cache each, like {argument('access', 'shared:3,2,1')}"


SCHEME: Scheme = Scheme("turns", turns, _needs, _formula, tailored=True)
