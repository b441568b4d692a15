"""The XORs that caches hold, as pieces, and how much they tell of the files."""

from collections.abc import Iterable, Sequence

import numpy as np

from emulator.layout import subsets
from emulator.layout.layout import Layout
from emulator.plans.plan import NO_XORS, Xors
from emulator.support.arrays import Ints, group_starts, groups, ints
from emulator.support.echelon import Echelon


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


def told_by_xors(layout: Layout, users: Sequence[int], known: Sequence[int], file: int) -> int:
    """The bits of `file` that these users' XORs tell, beyond their plain bits and `known` files.

    That is the fall in the XORs' rank over GF(2) when the file becomes known too.
    """
    topology = layout.topology
    xors = held_xors(
        layout, {c for k in users for c in topology.caches_of[k]} if topology else users
    )
    plain = (layout.holders[xors.row] & subsets.of(users, layout.users)).any(axis=1)
    lengths = xors.length * ~(plain | np.isin(xors.file, known))
    return _rank(xors, lengths) - _rank(xors, lengths * (xors.file != file))


def _rank(xors: Xors, lengths: Ints) -> int:
    """Packets line up at their starts, so there is one matrix between each two of their lengths."""
    _, packet = np.unique(ints([xors.file, xors.row, xors.start]), axis=1, return_inverse=True)
    total = low = 0
    for high in np.unique(lengths[lengths > 0]).tolist():
        rows = Echelon()
        for xor in range(len(xors)):
            span = slice(*xors.first[xor : xor + 2])
            rows.add(sum(1 << n for n in packet.ravel()[span][lengths[span] >= high].tolist()))
        total, low = total + (high - low) * len(rows), high
    return total
