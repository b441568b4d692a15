"""Makes rounds of a sequence of requests."""

import numpy as np

from emulator.plans.demand import IDLE
from emulator.support.arguments import argument
from emulator.support.arrays import Ints, group_starts, owners, runs
from emulator.support.machine import require_memory


def windows(times: Ints, width: int) -> Ints:
    """The window of each request. The first request that finds none open opens one."""
    closing = times.searchsorted(times + min(width, 2**61)).tolist()
    opens = []
    at = 0
    while at < len(closing):
        opens.append(at)
        at = closing[at]
    return owners(np.array([*opens, at]))


def rounds_of(wanted: Ints, who: Ints, users: int, window: Ints | None = None) -> Ints:
    """Round i of a window has each user's i-th request in it. A user with no more is idle."""
    window = np.zeros_like(who) if window is None else window
    queue = window * users + who
    order = queue.argsort(kind="stable")
    first = runs(queue[order])
    turn = np.empty_like(who)
    turn[order] = np.arange(len(who)) - first[owners(first)]
    before = group_starts(np.maximum.reduceat(turn, runs(window)[:-1]) + 1)
    cure = f"lower {argument('users')}, with {argument('spread')} to keep every request"
    require_memory(24 * int(before[-1]) * users, f"{before[-1]:,} rounds of {users:,} users", cure)
    rounds = np.full((before[-1], users), IDLE)
    rounds[before[owners(runs(window))] + turn, who] = wanted
    return rounds


def windows_of_rounds(first_times: Ints, width: int) -> Ints:
    """The window of each round that `rounds_of` made, from the time of its first request."""
    return windows(np.maximum.accumulate(first_times), width)
