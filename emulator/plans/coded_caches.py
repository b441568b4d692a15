"""The XORs that caches hold, as pieces, and how much they tell of the files."""

from collections.abc import Iterable, Sequence
from typing import Any, cast
from weakref import WeakKeyDictionary

import numpy as np

from emulator.layout import subsets
from emulator.layout.layout import Layout
from emulator.plans.equations import rank_bits
from emulator.plans.xors import NO_XORS, Xors

_kept: WeakKeyDictionary[Layout, dict[object, Any]] = WeakKeyDictionary()
"""For each layout, its caches' entries as pieces, and the ranks that are known."""


def held_xors(layout: Layout, caches: Iterable[int]) -> Xors:
    """The XORs in these caches, one cache after another."""
    return Xors.joined([_as_pieces(layout, cache) for cache in caches if layout.coding.entries])


def _as_pieces(layout: Layout, cache: int) -> Xors:
    kept = _kept.setdefault(layout, {})
    if cache not in kept:
        first, file, packet, coefficient = layout.coding.entries[cache]
        places = np.empty((3, len(file)), np.int64)
        split = layout.split_of[file]
        for number in np.flatnonzero(np.bincount(split)).tolist():
            in_split = split == number
            places[:, in_split] = layout.packet_places(file[in_split.argmax()])[packet[in_split]].T
        row, start, length = places
        factors = coefficient if (coefficient != 1).any() else None
        kept[cache] = Xors(first, file, row, start, length, factors).trimmed()
    return cast(Xors, kept[cache])


def coded_entries_of(layout: Layout, users: Iterable[int]) -> Xors:
    """The XORs in the caches that these users reach."""
    topology = layout.topology
    caches: Iterable[int]
    if topology:
        caches = sorted({c for k in users for c in topology.caches_of[k]})
    else:
        caches = users
    return held_xors(layout, caches)


def told_by_xors(layout: Layout, users: Sequence[int], known: Sequence[int], file: int) -> int:
    """The bits of `file` that these users' XORs tell, beyond their plain bits and `known` files.

    That is the fall in the XORs' rank when the file becomes known too.
    """
    team = frozenset(users)
    return _rank(layout, team, frozenset(known)) - _rank(layout, team, frozenset([*known, file]))


def _rank(layout: Layout, users: frozenset[int], known: frozenset[int]) -> int:
    kept = _kept.setdefault(layout, {})
    if (users, known) not in kept:
        if len(known) < len(layout.split_of):
            xors = coded_entries_of(layout, users)
        else:
            xors = NO_XORS
        held = subsets.sizes(layout.holders & subsets.of(users, layout.users)) > 0
        unknown = ~(held[xors.row] | np.isin(xors.file, list(known)))
        kept[users, known] = rank_bits(layout, xors, unknown)
    return int(kept[users, known])
