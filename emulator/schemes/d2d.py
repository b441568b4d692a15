"""`d2d`: the server is silent, and users send to each other (Ji et al.; Yapar et al.).

A subfile with t holders is cut into t parts, one for each to send. Each user is then the server of
`leaders` for the others, on its own parts. With distinct requests the rate is (K − t)/t.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from math import gcd, lcm

import numpy as np

from emulator.layout import subsets
from emulator.layout.layout import Layout
from emulator.layout.links import SERVER
from emulator.layout.split import Split
from emulator.placement.base import Placement
from emulator.placement.centralized import Centralized
from emulator.plans.demand import Demand, requesters
from emulator.plans.leader_messages import for_leaders
from emulator.plans.plan import Plan, WhichXors
from emulator.plans.regrouping import Regrouped
from emulator.plans.subfiles import held_by_at_most
from emulator.plans.xors import NO_XORS
from emulator.schemes.base import Scheme
from emulator.support.arguments import argument
from emulator.support.arrays import Ints, ints
from emulator.support.errors import InputError
from emulator.support.quantities import counted
from emulator.theory.networks import device_to_device


def d2d(layout: Layout, demand: Demand) -> Plan:
    plans = []
    senders = []
    for sender in range(layout.users):
        others = (*demand[:sender], None, *demand[sender + 1 :])
        for parts, sent in _parts(layout, list(requesters(others)), sender):
            plans.append(parts.real_plan(for_leaders(parts.layout, others, sent)))
            senders.append(sender)
    plans.append(leftovers := _leftovers(layout, demand))
    each_sender = ints([*senders, SERVER]).repeat([plan.messages for plan in plans])
    return replace(Plan.joined(layout, demand, plans), senders=each_sender, notes=leftovers.notes)


def _parts(layout: Layout, files: list[int], sender: int) -> Iterator[tuple[Regrouped, WhichXors]]:
    """The sender's equal parts, and then the odd bits of the subfiles that it is first to hold."""
    _, examples = np.unique(layout.split_of[files], return_index=True)
    spans = [layout.rows(files[example]) for example in examples]
    held = [
        span.start + subsets.contain(layout.holders[span], sender).nonzero()[0] for span in spans
    ]
    if not held:
        return
    rows = np.concatenate(held)
    place = subsets.sizes(layout.holders[rows] & subsets.of(range(sender), layout.users))
    part, odd = np.divmod(layout.lengths[rows], layout.sizes[rows])
    split_of = np.full(len(layout.splits), 0)
    split_of[layout.split_of[files][examples]] = np.arange(len(held))

    def regrouped(starts: Ints, lengths: Ints) -> Regrouped:
        each = zip(held, np.split(lengths, np.cumsum(list(map(len, held)))[:-1]), strict=True)
        splits = [
            Split(layout.holders[its_rows[bits > 0]], bits[bits > 0]) for its_rows, bits in each
        ]
        parts = layout.split_anew(splits, split_of[layout.split_of])
        some = lengths > 0
        return Regrouped(layout, parts, rows[some], starts[some], lengths[some])

    if layout.even:
        cut_short = WhichXors.AS_FAR_AS_A_LEADER_WANTS
    else:
        cut_short = WhichXors.WITH_A_LEADER
    yield regrouped(place * part, part), cut_short
    odd = odd * (place == 0)
    if odd.any():
        yield regrouped(layout.lengths[rows] - odd, odd), WhichXors.WITH_A_LEADER


def _leftovers(layout: Layout, demand: Demand) -> Plan:
    """Only the server can send what rounding leaves in no cache. More than that is refused."""
    unheld = held_by_at_most(layout, demand, 0)
    plan = Plan.of(layout, demand, NO_XORS, unheld)
    if not unheld:
        return plan
    if unheld.length.max() >= layout.cutting.even_length:
        raise InputError(f"scheme d2d cannot serve this demand; {_UNCACHED}")
    note = f"D2d: the server sent the {counted(plan.bits, 'bit')} that rounding left in no cache."
    return replace(plan, notes=(note,))


def _formula(placement: Placement, demand: Demand) -> Fraction | None:
    shares = placement.subfile_shares()
    if shares is None:
        return None
    wanted = requesters(demand).items()
    length = placement.files.length
    alone = Counter(length(file) for file, users in wanted if len(users) == 1)
    lengths = Counter(length(file) for file, _ in wanted)
    return device_to_device(placement.users, shares, lengths, alone)


def _further_parts(placement: Placement) -> int:
    even = placement.even_length()
    shares = placement.subfile_shares() or {}
    return lcm(*(t // gcd(t, int(x * even)) for t, x in shares.items() if t))


_UNCACHED = "some bits are in no cache, and the server is silent"


def _needs(placement: Placement) -> str | None:
    if placement.traits.changing:
        return "online caches need a server that every user overhears"
    if placement.traits.random and placement.cache_fraction < 1:
        return "random caches leave some bits in none, and the server is silent"
    if 0 not in (placement.of_caches.subfile_shares() or ()):
        return None
    if isinstance(placement, Centralized):
        return f"{_UNCACHED}, so it needs t = Kq of 1 or more"
    return f"{_UNCACHED}; use {argument('placement', 'centralized')}"


SCHEME: Scheme = Scheme(
    "d2d", d2d, _needs, _formula, _further_parts, in_all=False, users_send=True, by_pattern=True
)
