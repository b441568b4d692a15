"""`turns`, for shared caches: serve one user from each cache at a time (Parrinello et al.).

Each turn is a delivery to the caches as if they were the users. Users of one cache who want one
file count once. With L_1 ≥ L_2 ≥ … users at Λ caches and distinct requests, the rate is
Σ_r L_r C(Λ−r, t)/C(Λ, t), which is optimal.
"""

from collections import Counter
from fractions import Fraction
from itertools import zip_longest

from emulator.layout.layout import Layout
from emulator.placement.base import Placement
from emulator.placement.reached import Reached
from emulator.plans.demand import Demand
from emulator.plans.plan import Plan
from emulator.plans.regrouping import Regrouped
from emulator.schemes import leaders
from emulator.schemes.balanced import scheme as balanced
from emulator.schemes.base import Look, Scheme


def turns(layout: Layout, demand: Demand) -> Plan:
    caches, (scheme, each_turn) = Regrouped.by_caches(layout), _turns(layout.placement, demand)
    plans = [scheme.plan(caches.layout, turn) for turn in each_turn]
    return caches.real_plan(Plan.joined(caches.layout, demand, plans))


def _turns(placement: Placement, demand: Demand) -> tuple[Scheme, list[Demand]]:
    """Files of a length go together, and so do those that several caches want."""
    assert isinstance(placement, Reached)
    wanted = [
        {file for user in users if (file := demand[user]) is not None}
        for users in placement.access.readers
    ]
    caches = Counter(file for files in wanted for file in files)
    queues = [sorted(f, key=lambda n: (-placement.files.length(n), -caches[n], n)) for f in wanted]
    scheme = balanced.SCHEME if placement.inner.symmetric else leaders.SCHEME
    return scheme, list(zip_longest(*queues))


def _formula(placement: Placement, demand: Demand) -> Fraction | None:
    assert isinstance(placement, Reached)
    scheme, each_turn = _turns(placement, demand)
    forms = [scheme.closed_form(placement.inner, turn) for turn in each_turn]
    return None if None in forms else sum(filter(None, forms), Fraction(0))


def _needs(placement: Placement) -> str | None:
    is_shared = placement.access and placement.access.is_shared
    return None if is_shared else "it needs users with one cache each, like --access shared:3,2,1"


SCHEME = Scheme("turns", turns, Look("#AA4499", "h", 6.0, (7, 2)), _needs, _formula, tailored=True)
