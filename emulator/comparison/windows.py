"""Makes the rounds in which coding serves the requests of a window.

A cache that wants a file twice needs it once. What is left is a demand on shared caches, and it is
served in rounds of one request for each cache. A round costs the same however many caches want each
of its files. So a file is best sent in just one round, to all who want it: then what nobody holds
goes out once, and no file costs more than it would uncoded. Only where a formula shows that it is
less, a file that the caches hold is split over several rounds, to fill their gaps.
"""

from dataclasses import dataclass

import numpy as np

from emulator.comparison.held_bits import bits_by_holders
from emulator.layout.file_sizes import FileSizes
from emulator.placement.symmetric import Symmetric
from emulator.plans.demand import IDLE
from emulator.support.arrays import Flags, Floats, Ints, owners, runs, sums_by
from emulator.support.jit import Kernel
from emulator.theory.occupancy import unheld_shares


@dataclass(frozen=True)
class WindowRounds:
    demands: Ints
    window: Ints
    """Of each round, in rising order."""

    def where(self, which: Flags | Ints) -> "WindowRounds":
        return WindowRounds(self.demands[which], self.window[which])


class Wants:
    """The files that are wanted in some windows. A *want* is one file in one window."""

    def __init__(self, rounds: WindowRounds, files: FileSizes) -> None:
        self._users = rounds.demands.shape[1]
        self._lengths = files.lengths
        round_, cache = (rounds.demands != IDLE).nonzero()
        want = rounds.window[round_] * files.count + rounds.demands[round_, cache]
        requests = np.sort(want * self._users + cache)
        want, self._cache = np.divmod(requests[runs(requests)[:-1]], self._users)
        self._first = runs(want)
        self._window, self._file = np.divmod(want[self._first[:-1]], files.count)

    def in_rounds(self) -> WindowRounds:
        """Each file in one round, from the longest, so that pieces of like length meet."""
        return self._arranged(-self._lengths[self._file], np.zeros(len(self._file), np.bool_))

    def in_cheapest_rounds(self, placement: Symmetric) -> WindowRounds:
        """For each window, the one of a few arrangements in which `balanced` sends least."""
        lengths = self._lengths[self._file]
        held = lengths - bits_by_holders(placement, self._file).get(0, 0)
        wanted_by = np.diff(self._first)
        whole = np.zeros(len(held), np.bool_)
        longest_first = -held / (held.max() + 1)
        candidates = [
            self._arranged(longest_first, whole),
            self._arranged(longest_first + wanted_by, whole),
            self._arranged(longest_first - wanted_by, whole),
            self._arranged(longest_first, held > 0),
        ]
        costs = [sums_by(one.window, _balanced_bits(placement, one.demands)) for one in candidates]
        best = np.argmin(np.round(costs, 6), axis=0)
        chosen = [one.where(best[one.window] == number) for number, one in enumerate(candidates)]
        demands = np.concatenate([one.demands for one in chosen])
        window = np.concatenate([one.window for one in chosen])
        return WindowRounds(demands, window).where(window.argsort(kind="stable"))

    def _arranged(self, rank: Floats | Ints, may_split: Flags) -> WindowRounds:
        """Takes each window's wants by `rank`, and puts each in the first round with room."""
        order = np.lexsort((rank, self._window))
        round_of = np.empty_like(self._cache)
        wants = self._window, self._first, self._cache
        rounds = _first_fit(round_of, order, wants, may_split, self._users)
        want = owners(self._first)
        demands = np.full((rounds, self._users), IDLE)
        demands[round_of, self._cache] = self._file[want]
        window = np.empty(rounds, np.int64)
        window[round_of] = self._window[want]
        return WindowRounds(demands, window)


@Kernel
def _first_fit(
    round_of: Ints, order: Ints, wants: tuple[Ints, Ints, Ints], may_split: Flags, users: int
) -> int:
    """Fills in the round of each request, and counts the rounds.

    Want i has the requests `first[i]:first[i + 1]`, each from another `cache`.
    """
    window, first, cache = wants
    is_taken = np.zeros((len(order) + 1, users), np.bool_)
    first_free = np.zeros(users, np.int64)
    rounds = 0
    current = -1
    for want in order:
        if window[want] != current:
            current = window[want]
            first_free[:] = rounds
        shared = 0
        for request in range(first[want], first[want + 1]):
            shared = max(shared, first_free[cache[request]])
        request = first[want]
        while request < first[want + 1]:  # Finds the first round that all its caches have free.
            if is_taken[shared, cache[request]]:
                shared += 1
                request = first[want]
            else:
                request += 1
        is_split = may_split[want] and shared >= rounds
        for request in range(first[want], first[want + 1]):
            user = cache[request]
            round_of[request] = first_free[user] if is_split else shared
            is_taken[round_of[request], user] = True
            rounds = max(rounds, round_of[request] + 1)
            while is_taken[first_free[user], user]:
                first_free[user] += 1
    return rounds


def _balanced_bits(placement: Symmetric, demands: Ints) -> Floats:
    """Σ_s Σ_i a_i C(K−i, s)/C(K, s) in each round, whose files have a_1 ≥ a_2 ≥ … bits at s."""
    ordered = np.sort(demands)
    is_distinct = np.diff(ordered, prepend=IDLE) > 0
    bits = np.zeros(len(demands))
    for holders, of_files in bits_by_holders(placement, ordered[is_distinct]).items():
        lengths = np.zeros_like(ordered)
        lengths[is_distinct] = of_files
        bits += np.sort(lengths)[:, ::-1] @ unheld_shares(placement.caches, holders)
    return bits
