"""A list of whole files of bounded total length, kept by LRU or by S3-FIFO. It moves no bits.

S3-FIFO (Yang, Zhang, Qiu, Yue and Rashmi) has a small queue, a main one, and a queue of names only.
A new file enters the small one, or the main one if its name is remembered. Hits are counted up to
three. A file that leaves the small queue with two hits moves to the main one, and otherwise leaves
its name. The main queue gives a file another pass for each hit. LRU uses the main queue alone.
"""

from functools import cached_property

import numpy as np

from emulator.support.arrays import Flags, Ints, ints
from emulator.support.errors import unknown
from emulator.support.jit import Kernel

POLICIES = "s3fifo", "lru"
SMALL, MAIN, NAMES, NOWHERE = range(4)
LISTED = 1
NEW = 2


def read_policy(policy: object, what: str = "") -> str:
    if policy not in POLICIES:
        raise unknown("policy", str(policy), POLICIES)
    return str(policy)


class FileList:
    """It starts empty, and its files' `lengths` add up to `capacity` at most."""

    def __init__(self, lengths: Ints, capacity: int, policy: str) -> None:
        self._lengths = ints(lengths)
        self._is_lru = policy == "lru"
        capacity = min(capacity, int(lengths.sum()))
        small = capacity // 10
        # As in libCacheSim, a file must fit the small queue, unless that is too small for most.
        if small > 2 * lengths.mean() and not self._is_lru:
            longest = small
        else:
            longest = capacity
        self._limits = ints([small, capacity - small, capacity * 9 // 10, capacity, longest])
        # A row for each file, and then for the head of each queue. The queues are rings.
        nodes = np.arange(len(lengths) + 3)
        self._nodes = ints(np.column_stack([nodes, nodes, 0 * nodes + NOWHERE, 0 * nodes]))
        self._used = np.zeros(4, np.int64)  # In each queue, and whether any file has left yet.

    @cached_property
    def listed(self) -> Flags:
        found: Flags = self._nodes[:-3, 2] <= MAIN
        return found

    def serve(self, rounds: Ints) -> Ints:
        """Moves the list on, and says of each request whether its file was `LISTED` or `NEW`.

        A repeat within a round has the negative of that, and an idle user has 0. The policy sees
        each distinct file of a round once, the listed ones first.

        >>> rounds = ints([[0, 0], [1, 0], [2, -1], [0, 1]])
        >>> FileList(ints([8, 8, 8]), 16, "lru").serve(rounds).tolist()
        [[2, -2], [2, 1], [2, 0], [2, 1]]
        """
        vars(self).pop("listed", None)
        return _serve(
            ints(rounds), self._lengths, self._nodes, self._used, self._limits, self._is_lru
        )


@Kernel
def _serve(
    rounds: Ints, lengths: Ints, nodes: Ints, used: Ints, limits: Ints, is_lru: bool
) -> Ints:
    older = nodes[:, 0]
    newer = nodes[:, 1]
    queue = nodes[:, 2]
    hits = nodes[:, 3]
    heads = len(lengths)
    capacity = limits[3]
    longest = limits[4]

    def move(file: int, to: int) -> None:
        if queue[file] != NOWHERE:
            newer[older[file]] = newer[file]
            older[newer[file]] = older[file]
            used[queue[file]] -= lengths[file]
        queue[file] = to
        if to != NOWHERE:
            older[file] = older[heads + to]
            newer[file] = heads + to
            newer[older[file]] = older[heads + to] = file
            used[to] += lengths[file]

    def drop_one() -> None:
        used[3] = 1
        source = MAIN if used[MAIN] > limits[MAIN] or not used[SMALL] else SMALL
        while newer[heads + source] < heads:
            file = newer[heads + source]
            if hits[file] < (2 if source == SMALL else 1):
                move(file, NAMES if source == SMALL else NOWHERE)
                break
            hits[file] = 0 if source == SMALL else hits[file] - 1
            move(file, MAIN)
        while used[NAMES] > limits[NAMES]:
            move(newer[heads + NAMES], NOWHERE)

    status = np.zeros_like(rounds)
    asked_in = np.full(heads if rounds.shape[1] > 1 else 0, -1)
    for number in range(len(rounds)):
        for user, file in enumerate(rounds[number]):
            if file >= 0:
                status[number, user] = LISTED if queue[file] <= MAIN else NEW
                if len(asked_in):
                    status[number, user] *= -1 if asked_in[file] == number else 1
                    asked_in[file] = number
                if status[number, user] == LISTED and is_lru:
                    move(file, MAIN)
                elif status[number, user] == LISTED:
                    hits[file] = min(hits[file] + 1, 3)
        for user, file in enumerate(rounds[number]):
            if status[number, user] == NEW and lengths[file] <= longest:
                is_known = queue[file] == NAMES
                move(file, NOWHERE)
                while used[SMALL] + used[MAIN] + lengths[file] > capacity:
                    drop_one()
                overflows = not used[3] and used[SMALL] >= limits[SMALL]
                hits[file] = 0
                move(file, MAIN if is_lru or is_known or overflows else SMALL)
    return status
