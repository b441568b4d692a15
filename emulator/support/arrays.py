"""Index arithmetic on ragged lists that are kept flat.

A ragged list is its items end to end and a `first` array: group i is items first[i]:first[i + 1].
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def ints(values: ArrayLike) -> Ints:
    """The one array type that compiled loops take."""
    return np.ascontiguousarray(values, dtype=np.int64)


def group_starts(counts: Ints | Flags) -> Ints:
    """Where each group starts, and the total.

    >>> group_starts(ints([2, 0, 3])).tolist()
    [0, 2, 2, 5]
    """
    first = np.zeros(len(counts) + 1, np.int64)
    counts.cumsum(out=first[1:])
    return first


def spans(starts: Ints, counts: Ints) -> Ints:
    """Ranges laid end to end.

    >>> spans(ints([10, 20]), ints([2, 3])).tolist()
    [10, 11, 20, 21, 22]
    """
    first = group_starts(counts)
    items: Ints = (starts - first[:-1]).repeat(counts) + np.arange(first[-1])
    return items


def owners(first: Ints) -> Ints:
    """The group of each item.

    >>> owners(ints([0, 2, 2, 5])).tolist()
    [0, 0, 2, 2, 2]
    """
    return np.arange(len(first) - 1).repeat(first[1:] - first[:-1])


def runs(keys: Ints) -> Ints:
    """The `first` array of the runs of equal keys, which may be numbers or rows.

    >>> runs(ints([7, 7, 9, 7])).tolist()
    [0, 2, 3, 4]
    """
    edge = np.ones(len(keys) + 1, np.bool_)
    changed = keys[1:] != keys[:-1]
    edge[1:-1] = changed if keys.ndim == 1 else changed.any(axis=1)
    return edge.nonzero()[0]


def groups(keys: Ints) -> Iterator[tuple[int, Ints]]:
    """Each distinct key, from the lowest, with the places where it stands.

    >>> [(key, places.tolist()) for key, places in groups(ints([9, 7, 9]))]
    [(7, [1]), (9, [0, 2])]
    """
    order = keys.argsort(kind="stable")
    for low, high in pairwise(runs(keys[order]).tolist() if len(keys) else ()):
        yield int(keys[order[low]]), order[low:high]


def sums_by(group: Ints, amounts: Ints | Floats | Flags, groups: int = 0) -> Floats:
    """The sum of the amounts in each group, for at least so many groups.

    >>> sums_by(ints([0, 2, 2]), ints([5, 1, 3])).tolist()
    [5.0, 0.0, 4.0]
    """
    return np.bincount(group, amounts, groups).astype(float, copy=False)


def cut_at(edges: Ints, starts: Ints, lengths: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """Cuts ranges wherever a segment starts. `edges` has those starts, in order, and the end.

    For each part it gives its range, its segment, and its start and length.

    >>> [a.tolist() for a in cut_at(ints([0, 5, 9]), starts=ints([3]), lengths=ints([4]))]
    [[0, 0], [0, 1], [3, 5], [2, 2]]
    """
    first = edges.searchsorted(starts, "right") - 1
    counts = (edges.searchsorted(starts + lengths) - first) * (lengths > 0)
    origin = np.arange(len(starts)).repeat(counts)
    segment = spans(first, counts)
    low = np.maximum(starts[origin], edges[segment])
    return origin, segment, low, np.minimum((starts + lengths)[origin], edges[segment + 1]) - low
