"""`search`: the shortest linear delivery that it finds, for any linear caches in any field.

The packets are those that the placement numbers, or else the subfiles. Where they differ in length,
each *layer* between two lengths is a problem of its own, among the packets that reach it. The work
goes by the size of the problem alone, so the plan is the same on every machine.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from emulator.layout.layout import Layout
from emulator.layout.piece import Piece
from emulator.placement.base import Placement
from emulator.plans.coded_caches import coded_entries_of
from emulator.plans.demand import Demand, asking, requesters
from emulator.plans.plan import Plan
from emulator.schemes.base import Scheme
from emulator.schemes.custom import plan_by
from emulator.schemes.delivery_search.delivery import Delivery
from emulator.schemes.delivery_search.spans import Packing

MOST_PACKETS = 128
MOST_USERS = 16
MOST_KEPT_PLANS = 5000


class Effort(NamedTuple):
    """The most passes for each pair of packets, and the most operations in all."""

    passes: float
    compiled: int
    plain: int
    """Where vectors are too long to be compiled."""


THOROUGH = Effort(10, 10**9, 3 * 10**7)
BRIEF = Effort(2, 10**7, 3 * 10**6)

_kept: WeakKeyDictionary[Layout, dict[object, Any]] = WeakKeyDictionary()


def search(effort: Effort, layout: Layout, demand: Demand) -> Plan:
    kept = _kept.setdefault(layout, {})
    sums = kept.get((effort, demand))
    if sums is None:
        sums = list(_messages(effort, layout, demand))
        if len(kept) < MOST_KEPT_PLANS:
            kept[effort, demand] = sums
    return plan_by(lambda *_: sums, layout, demand)


def _messages(effort: Effort, layout: Layout, demand: Demand) -> Iterator[dict[Piece, int]]:
    entries = {user: coded_entries_of(layout, [user]) for user, _ in asking(demand)}
    files = {
        *requesters(demand),
        *(file for sums_held in entries.values() for file in sums_held.file.tolist()),
    }
    packets = [piece for file in sorted(files) for piece in _packets(layout, file) if piece]
    lengths = sorted({0, *map(len, packets)})
    for low, high in pairwise(lengths):
        layer = [piece for piece in packets if len(piece) >= high]
        packing = Packing.of(layout.field, len(layer))
        place = {(piece.file, piece.row, piece.start): n for n, piece in enumerate(layer)}
        caches = []
        wanted = []
        of_file = [piece.file for piece in layer]
        for user, file in asking(demand):
            held = [{n: 1} for n, piece in enumerate(layer) if user in piece.holders]
            for entry in range(len(entries[user])):
                terms = entries[user].terms(layout, entry)
                held.append({place[p.file, p.row, p.start]: c for c, p in terms if len(p) >= high})
            caches.append(list(map(packing.packed, held)))
            wanted.append(range(bisect_left(of_file, file), bisect_right(of_file, file)))
        delivery = Delivery(packing, caches, wanted)
        most = (effort.compiled if packing.fit_a_word else effort.plain) // (len(lengths) - 1)
        passes = min(int(effort.passes * len(layer) ** 2), most // delivery.pass_cost)
        for message in delivery.improve(delivery.bound(), passes):
            yield {layer[n][low:high]: c for n, c in packing.terms(message).items()}


def _packets(layout: Layout, file: int) -> Iterator[Piece]:
    if not layout.coding.packets:
        return layout.subfiles(file)
    places = layout.packet_places(file)[:-1].tolist()
    return (layout.piece(file, row)[at : at + bits] for row, at, bits in places if bits)


def _needs(placement: Placement) -> str | None:
    files = placement.files.count
    if not placement.traits.coded:
        files = min(files, placement.users)
    each = getattr(placement, "numbered_packets", 0)
    each = each or placement.most_subfiles(max(placement.files.histogram))
    if placement.users > MOST_USERS or files * each + placement.keys > MOST_PACKETS:
        return (
            f"it takes up to {MOST_USERS} users, and {MOST_PACKETS} packets in the files that a "
            "delivery involves"
        )
    return None


def _needs_sums(placement: Placement) -> str | None:
    """`auto` searches only where no other scheme is made for the caches."""
    if placement.traits.coded or not placement.field.adds_by_xor:
        return _needs(placement)
    return "the other schemes suit uncoded caches"


SCHEME: Scheme = Scheme(
    "search", partial(search, THOROUGH), _needs, in_all=False, coded_caches=True
)
FOR_AUTO: Scheme = replace(SCHEME, plan=partial(search, BRIEF), needs=_needs_sums)
