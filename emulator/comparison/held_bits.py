"""How much of a file some caches hold, for the placements that `compare` tries."""

from math import comb

import numpy as np

from emulator.placement.arrays.placement import ArrayPlacement
from emulator.placement.base import Placement
from emulator.placement.symmetric import Symmetric
from emulator.readers.arrays import STAR
from emulator.support.arrays import Floats, Ints
from emulator.theory.occupancy import unheld_shares


def bits_by_holders(placement: Symmetric, files: Ints) -> dict[int, Ints]:
    """For each s, the bits of each of these files that exactly s caches hold."""
    kinds = placement.kinds()
    _, examples, kind_of = np.unique(kinds, return_index=True, return_inverse=True)
    by_kind: dict[int, Ints] = {}
    for kind in np.flatnonzero(np.bincount(kind_of[files])).tolist():
        file = int(examples[kind])
        for holders, bits in placement.subfile_lengths(file, placement.files.length(file)).items():
            if holders not in by_kind:
                by_kind[holders] = np.zeros(len(examples), np.int64)
            by_kind[holders][kind] = bits * comb(placement.caches, holders)
    return {holders: bits[kind_of[files]] for holders, bits in by_kind.items()}


def held_by_all(placement: Placement, files: Ints, first: Ints, caches: Ints) -> Floats:
    """The bits of `files[i]` that all of `caches[first[i]:first[i + 1]]` hold."""
    if isinstance(placement, ArrayPlacement):
        return _in_arrays(placement, files, first, caches)
    assert isinstance(placement, Symmetric)
    held = np.zeros(len(files))
    for holders, bits in bits_by_holders(placement, files).items():
        # Of the sets of s holders, k given caches are all in C(s, k) / C(K, k).
        share = unheld_shares(placement.caches, placement.caches - holders)
        held += bits * share[np.diff(first) - 1]
    return held


def _in_arrays(placement: ArrayPlacement, files: Ints, first: Ints, caches: Ints) -> Floats:
    held = np.zeros(len(files))
    for array in placement.arrays.over(placement.cut_lengths()):
        stars = np.packbits(array.cells.T == STAR, axis=1)  # A row of bits for each column.
        shared = np.bitwise_and.reduceat(stars[caches % len(stars)], first[:-1])
        held += np.bitwise_count(shared).sum(axis=1) * array.packet_bits[files]
    return held
