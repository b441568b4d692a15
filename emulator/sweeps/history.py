"""The rounds that caches which change live through, of which only some need be measured."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from emulator.demands.model import Model
from emulator.demands.traces import Trace
from emulator.network.network import Network
from emulator.placement.online.policies import LISTED
from emulator.support.arguments import argument
from emulator.support.arrays import Ints, runs
from emulator.support.machine import require_memory

_LOOKAHEAD = 256


@dataclass(frozen=True)
class History:
    rounds: Ints
    measured: Ints
    """Their numbers, in order."""

    @classmethod
    def of(cls, model: Model, rounds: int) -> "History":
        """The first rounds of a model. The part of a log that is only learnt from goes before."""
        require_memory(
            32 * rounds * model.users, f"{rounds:,} online rounds", f"lower {argument('rounds')}"
        )
        measured = model.sample(rounds)
        earlier = model.earlier if isinstance(model, Trace) else measured[:0]
        return cls(np.concatenate((earlier, measured)), len(earlier) + np.arange(len(measured)))

    def stretches(self, network: Network) -> Iterator[Ints]:
        """The measured rounds, a few at a time. The caches move on when the next are asked for.

        A stretch ends before the first request for a file that has joined or left the list within
        it, so putting off the change till then alters nothing.
        """
        assert network.online_caches is not None
        online_caches = network.online_caches
        done = 0
        for first, last in pairwise(runs(self.measured - np.arange(len(self.measured))).tolist()):
            start = int(self.measured[first])
            if start > done:
                online_caches.move_on(self.rounds[done:start], heard=False)
            block = self.rounds[start : (done := start + last - first)]
            listed = abs(deepcopy(online_caches.list).serve(block)) == LISTED
            while len(block):
                ahead = block[:_LOOKAHEAD]
                changed = ((online_caches.stored[ahead] & (ahead >= 0)) != listed[:_LOOKAHEAD]).any(
                    axis=1
                )
                stretch = block[: changed.argmax() or _LOOKAHEAD]
                yield stretch
                online_caches.move_on(stretch)
                block = block[len(stretch) :]
                listed = listed[len(stretch) :]
