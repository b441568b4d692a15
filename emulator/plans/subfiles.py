"""Lists the subfiles that a demand touches."""

from collections.abc import Sequence

import numpy as np

from emulator.layout import subsets
from emulator.layout.layout import Layout
from emulator.plans.demand import Demand, asking, requesters
from emulator.plans.xors import Xors
from emulator.support.arrays import Ints, ints, runs, spans


def requested(layout: Layout, demand: Demand) -> tuple[Ints, Ints]:
    """The file and the row of every subfile of the requested files, file by file."""
    files = ints(list(requesters(demand)))
    counts = layout.end_row[files] - layout.first_row[files]
    return files.repeat(counts), spans(layout.first_row[files], counts)


def held_by_at_most(layout: Layout, demand: Demand, size: int) -> Xors:
    """The requested files' subfiles that at most `size` users hold, uncoded."""
    if size == 0:  # Only a file's last row can be V_∅, so the others need no look.
        files = ints(list(requesters(demand)))
        files = files[layout.end_row[files] > layout.first_row[files]]
        rows = layout.end_row[files] - 1
    else:
        files, rows = requested(layout, demand)
    small = layout.sizes[rows] <= size
    return Xors.plain(layout, files[small], rows[small])


def lacked(layout: Layout, file: int, users: Sequence[int]) -> Ints:
    """The rows of the subfiles of `file` that at least one of these users does not hold."""
    holders = layout.holders[rows := layout.rows(file)]
    if len(users) == 1:
        missing = ~subsets.contain(holders, users[0])
    else:
        everyone = subsets.of(users, layout.users)
        missing = (holders & everyone != everyone).any(axis=1)
    return ints(rows.start + missing.nonzero()[0])


def needed(layout: Layout, demand: Demand) -> tuple[Ints, Ints]:
    """The file and the row of every subfile that some user wants and lacks, file by file."""
    wanted = requesters(demand)
    rows = [lacked(layout, file, users) for file, users in wanted.items()]
    files = ints(list(wanted)).repeat([len(group) for group in rows])
    return files, np.concatenate([ints([]), *rows])


def positions(xors: Xors, among: Xors) -> Ints:
    """Where each piece's subfile stands in a list of all the subfiles of some files."""
    starts = runs(among.file)[:-1]
    shift = np.empty(among.file.max(initial=0) + 1, np.int64)
    shift[among.file[starts]] = starts - among.row[starts]
    found: Ints = xors.row + shift[xors.file]
    return found


def wanted(layout: Layout, demand: Demand) -> tuple[Ints, Ints]:
    """The user and the row of every subfile that a user wants and lacks, user by user."""
    users = asking(demand)
    rows = [lacked(layout, file, [user]) for user, file in users]
    counts = [len(group) for group in rows]
    return ints([user for user, _ in users]).repeat(counts), np.concatenate([ints([]), *rows])
