"""Runs a loop over packed vectors, compiled where they fit a word and compiling pays."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from emulator.schemes.delivery_search.spans import STOP, Packing, seeded
from emulator.support.arrays import ints
from emulator.support.deadline import flagging
from emulator.support.jit import Kernel

COMPILING_SECONDS = 8
ENOUGH_TO_COMPILE = 10**9  # Operations.


class PackedKernel:
    """Lists go in and come out, however the loop runs.

    The loop takes its `Packing` first, and a row of chance last. That row can tell it to `STOP`.
    """

    def __init__(self, loop: Callable[..., tuple[Any, ...]]) -> None:
        self._loop = loop
        self._kernel = Kernel(loop, self._plain, pace=1e-7, price=COMPILING_SECONDS, in_haste=True)

    def __call__(
        self, operations: int, packing: Packing, *arguments: Any, seed: object
    ) -> tuple[Any, ...]:
        chance = [seeded(seed), 0]
        if not packing.fit_a_word:
            return self._plain(packing, *arguments, chance)
        *arrays, flag = (
            ints(one) if isinstance(one, list) else one for one in (*arguments, chance)
        )
        with flagging(flag, STOP):
            return _as_lists(self._kernel.run(operations, packing, *arrays, flag))

    def _plain(self, *arguments: Any) -> tuple[Any, ...]:
        return self._loop(*_as_lists(arguments))


def _as_lists(values: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(value.tolist() if isinstance(value, np.ndarray) else value for value in values)
