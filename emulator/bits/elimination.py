"""Gaussian elimination over any of the fields, on a sparse matrix.

It serves decoding, the bounds, relays and leaks. The rows that share no unknown are reduced apart,
each group as a dense matrix of bytes.
"""

from typing import NamedTuple

import numpy as np

from emulator.bits.field import Bytes, Field
from emulator.support.arrays import Flags, Ints, group_starts, groups, ints
from emulator.support.errors import TooLargeError

MOST_MATRIX_BYTES = 2**28
_ROWS_TOGETHER = 128  # Small groups are reduced side by side, to spare the overhead.


class Sparse(NamedTuple):
    """The cells of a matrix that are not 0. Two in one place add up."""

    row: Ints
    column: Ints
    value: Ints

    def where(self, which: Flags | Ints) -> "Sparse":
        return Sparse(self.row[which], self.column[which], self.value[which])


def eliminate(
    field: Field, matrix: Sparse, unknowns: int, rows: int, pivoting: int, reported: int
) -> tuple[Flags, Sparse]:
    """Clears the first `unknowns` columns, row by row. The other columns are only carried along.

    Each of the first `pivoting` rows that still has an unknown is a pivot, and is subtracted from
    the rows below it. It marks the pivots, and gives what is left of the other rows from number
    `reported` on. Here x + y = a and y = b, so x + (a − b) has no unknown left:

    >>> from emulator.bits.field import field_of
    >>> cells = [(0, 0, 1), (0, 1, 1), (0, 2, 4), (1, 1, 1), (1, 3, 4), (2, 0, 1)]
    >>> _, left = eliminate(field_of(5), Sparse(*ints(cells).T), 2, rows=3, pivoting=2, reported=2)
    >>> left.column.tolist(), left.value.tolist()
    ([2, 3], [1, 4])
    """
    is_unknown = matrix.column < unknowns
    group = components(matrix.row[is_unknown], matrix.column[is_unknown], rows)
    together = group_starts(np.bincount(group, minlength=rows))[group] // _ROWS_TOGETHER
    is_pivot = np.zeros(rows, np.bool_)
    left = [matrix.where(ints([]))]
    if pivoting < rows:  # Only the rows that bear on those that are no pivots can matter.
        matrix = matrix.where(np.isin(group, group[pivoting:])[matrix.row])
    for _, cells in groups(together[matrix.row]):
        part = matrix.where(cells)
        part_rows, row = _renumbered(part.row)
        columns, column = _renumbered(part.column)
        count = int(columns.searchsorted(unknowns))
        per_byte = 8 // field.width
        gap = -count % per_byte  # The carried columns start at a byte.
        column += gap * (column >= count)
        dense = _dense(field, Sparse(row, column, part.value), len(part_rows), len(columns) + gap)
        pivots = _reduce(
            field, dense, (count + gap) // per_byte, int(part_rows.searchsorted(pivoting))
        )
        is_pivot[part_rows[pivots]] = True
        wanted = ((part_rows >= reported) & ~is_pivot[part_rows]).nonzero()[0]
        row, column, value = _sparse(field, dense[wanted])
        left.append(
            Sparse(part_rows[wanted[row]], columns[column - gap * (column >= count)], value)
        )
    return is_pivot, Sparse(*map(np.concatenate, zip(*left, strict=True)))


def components(row: Ints, column: Ints, rows: int) -> Ints:
    """For each row, the lowest row that it is linked to through shared columns.

    >>> components(ints([0, 1, 2, 2]), ints([5, 6, 5, 7]), rows=4).tolist()
    [0, 1, 0, 3]
    """
    label = np.arange(rows)
    one_row = np.zeros(column.max(initial=0) + 1, np.int64)
    one_row[column] = row
    other = one_row[column]
    while (apart := label[row] != label[other]).any():
        row = label[row[apart]]
        other = label[other[apart]]
        np.minimum.at(label, np.maximum(row, other), np.minimum(row, other))
        while not np.array_equal(root := label[label], label):
            label = root
    return label


def _renumbered(numbers: Ints) -> tuple[Ints, Ints]:
    """The distinct numbers, and the place of each number among them."""
    top = numbers.max() + 1
    if top > 8 * len(numbers):
        return np.unique(numbers, return_inverse=True)
    present = np.bincount(numbers, minlength=top) > 0
    return present.nonzero()[0], group_starts(present)[numbers]


def _dense(field: Field, cells: Sparse, rows: int, columns: int) -> Bytes:
    per_byte = 8 // field.width
    width = -(-columns // per_byte)
    if rows * width > MOST_MATRIX_BYTES:
        raise TooLargeError(
            f"solving {rows:,} linked equations in {columns:,} terms is over the limit of "
            f"{MOST_MATRIX_BYTES // 2**20} MiB for one matrix; use fewer users or packets"
        )
    byte, place = np.divmod(cells.column, per_byte)
    at = cells.row * width + byte
    values = (cells.value << place * field.width).astype(np.uint8)
    dense = np.zeros(rows * width, np.uint8)
    if field.adds_by_xor:
        np.bitwise_xor.at(dense, at, values)
    else:
        filled, which = np.unique(at, return_inverse=True)
        dense[filled] = np.bincount(which, values) % field.size
    return dense.reshape(rows, width)


def _sparse(field: Field, dense: Bytes) -> tuple[Ints, Ints, Ints]:
    row, byte = dense.nonzero()
    symbols = dense[row, byte, None] >> np.arange(0, 8, field.width) & (1 << field.width) - 1
    cell, place = symbols.nonzero()
    return row[cell], byte[cell] * symbols.shape[1] + place, symbols[cell, place]


def _reduce(field: Field, matrix: Bytes, unknown_bytes: int, pivoting: int) -> list[int]:
    """Forward elimination in place. It gives the rows that were pivots."""
    pivots = []
    mask = (1 << field.width) - 1
    for number, row in enumerate(matrix[:pivoting]):
        filled = row[:unknown_bytes].nonzero()[0]
        if not len(filled):
            continue
        pivots.append(number)
        at = filled[0]
        lowest = int(row[at]) & -int(row[at])
        shift = (lowest.bit_length() - 1) // field.width * field.width
        below = matrix[number + 1 :, at:]
        factors = below[:, 0] >> shift & mask
        touched = factors.nonzero()[0]
        if not len(touched):
            continue
        scale = field.times[field.minus_one, field.inverse[row[at] >> shift & mask]]
        cancelling = field.times[scale][row[at:]]
        if 3 * len(touched) > len(factors) > _ROWS_TOGETHER:
            field.add_to(below, field.multiples(factors, cancelling))
        else:
            field.add_to(block := below[touched], field.multiples(factors[touched], cancelling))
            below[touched] = block
    return pivots
