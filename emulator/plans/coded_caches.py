"""The XORs that caches hold, as pieces, and how much they tell of the files."""

from collections.abc import Iterable, Sequence
from weakref import WeakKeyDictionary

import numpy as np

from emulator.layout import subsets
from emulator.layout.layout import Layout
from emulator.plans.equations import rank_bits
from emulator.plans.plan import NO_XORS, Xors
from emulator.support.arrays import group_starts, groups, ints

_ranks: WeakKeyDictionary[Layout, dict[object, int]] = WeakKeyDictionary()


def held_xors(layout: Layout, caches: Iterable[int]) -> Xors:
    """The XORs in these caches, one cache after another."""
    held = layout.coded_entries
    if not (sums := [entry for cache in caches for entry in held[cache]] if held else []):
        return NO_XORS
    files, packets = ints([packet for entry in sums for packet in entry]).T
    places = np.empty((len(files), 3), np.int64)
    for file, where in groups(files):
        places[where] = layout.packet_places(file)[packets[where]]
    return Xors(
        group_starts(ints(list(map(len, sums)))), ints(files), *map(ints, places.T)
    ).trimmed()


def coded_entries_of(layout: Layout, users: Iterable[int]) -> Xors:
    """The XORs in the caches that these users reach."""
    topology = layout.topology
    caches = sorted({c for k in users for c in topology.caches_of[k]}) if topology else users
    return held_xors(layout, caches)


def told_by_xors(layout: Layout, users: Sequence[int], known: Sequence[int], file: int) -> int:
    """The bits of `file` that these users' XORs tell, beyond their plain bits and `known` files.

    That is the fall in the XORs' rank when the file becomes known too.
    """
    team = frozenset(users)
    return _rank(layout, team, frozenset(known)) - _rank(layout, team, frozenset([*known, file]))


def _rank(layout: Layout, users: frozenset[int], known: frozenset[int]) -> int:
    kept = _ranks.setdefault(layout, {})
    if (users, known) not in kept:
        xors = coded_entries_of(layout, users) if len(known) < len(layout.split_of) else NO_XORS
        held = subsets.sizes(layout.holders & subsets.of(users, layout.users)) > 0
        unknown = ~(held[xors.row] | np.isin(xors.file, list(known)))
        kept[users, known] = rank_bits(layout, xors, unknown)
    return kept[users, known]
