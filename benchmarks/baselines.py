"""What the emulator is timed against: the same work, done in the most obvious way."""

from itertools import combinations

import numpy as np
from bitarray import bitarray
from scipy.optimize import linprog
from scipy.sparse import coo_array

import emulator as em


class DictOfBitarrays:
    """Algorithm 1 under centralized placement, with subfiles keyed by file and bit mask.

    It neither reassembles files nor compares them.
    """

    def __init__(self, library: em.Library, users: int, t: int) -> None:
        self.users = users
        self.t = t
        masks = [sum(1 << user for user in subset) for subset in combinations(range(users), t)]
        size = library.lengths[0] // len(masks)
        self.subfiles = {
            file << users | mask: bits[index * size : (index + 1) * size]
            for file, bits in enumerate(library)
            for index, mask in enumerate(masks)
        }
        self.caches = [
            {key: bits.copy() for key, bits in self.subfiles.items() if key >> user & 1}
            for user in range(users)
        ]

    def deliver(self, demand: range) -> dict[int, bitarray]:
        decoded = {}
        for members in combinations(range(self.users), self.t + 1):
            mask = sum(1 << user for user in members)
            keys = [demand[user] << self.users | mask ^ 1 << user for user in members]
            message = self.subfiles[keys[0]].copy()
            for key in keys[1:]:
                message ^= self.subfiles[key]
            for user, wanted in zip(members, keys, strict=True):
                piece = message.copy()
                cache = self.caches[user]
                for key in keys:
                    if key != wanted:
                        piece ^= cache[key]
                decoded[wanted] = piece
        return decoded


def selection_by_highs(pattern: tuple[int, ...], q: float) -> float:
    """The rate of Algorithm 2 under decentralized placement, from the program in the paper.

    It has a y for each file and subset, and a z for each message. Lengths are scaled up,
    since the solver's tolerance would swallow the small ones.
    """
    users = sum(pattern)
    files = len(pattern)
    sets = np.arange(2**users)
    size = np.bitwise_count(sets).astype(int)
    shares = q**size * (1 - q) ** (users - size)
    scale = 1 / shares.min() ** 0.5

    def y(file: int, subset: np.ndarray) -> np.ndarray:
        return (1 + file) * len(sets) + subset

    cost = np.zeros((1 + files) * len(sets))
    cost[sets[size >= 2]] = 1
    cost[[y(file, sets[0]) for file in range(files)]] = 1
    upper = np.concatenate([np.full(len(sets), np.inf), np.tile(scale * shares, files)])
    upper[[y(file, sets[0]) for file in range(files)]] = scale

    pairs = []  # y of S∖k ≤ z of S
    for user, file in enumerate(np.arange(files).repeat(pattern)):
        messages = sets[(size >= 2) & (sets >> user & 1 == 1)]
        pairs.append(np.column_stack((y(file, messages ^ 1 << user), messages)))
    columns = np.concatenate(pairs)
    rows = np.arange(len(columns)).repeat(2)
    below = coo_array((np.tile([1, -1], len(columns)), (rows, columns.ravel())))
    below.resize(len(columns), len(cost))
    ys = np.arange(len(sets), len(cost))
    whole_files = coo_array((np.ones(len(ys)), (ys // len(sets) - 1, ys)))
    solution = linprog(
        cost,
        A_ub=below,
        b_ub=np.zeros(len(columns)),
        A_eq=whole_files,
        b_eq=np.full(files, scale),
        bounds=np.column_stack((np.zeros(len(cost)), upper)),
        method="highs",
    )
    return solution.fun / scale
