"""Runs a loop over packed vectors, compiled where they fit a word and compiling pays."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from emulator.schemes.delivery_search.spans import Packing
from emulator.support.arrays import ints
from emulator.support.jit import Kernel

COMPILING_SECONDS = 15


class PackedKernel:
    """The loop takes its `Packing` first. Lists go in and come out, however it runs."""

    def __init__(self, loop: Callable[..., tuple[Any, ...]]) -> None:
        self._loop = loop
        self._kernel = Kernel(loop, self._plain, pace=1e-7, price=COMPILING_SECONDS)

    def __call__(self, operations: int, packing: Packing, *arguments: Any) -> tuple[Any, ...]:
        if not packing.fit_a_word:
            return self._loop(packing, *arguments)
        arrays = (ints(given) if isinstance(given, list) else given for given in arguments)
        return _as_lists(self._kernel.run(operations, packing, *arrays))

    def _plain(self, *arguments: Any) -> tuple[Any, ...]:
        return self._loop(*_as_lists(arguments))


def _as_lists(values: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(value.tolist() if isinstance(value, np.ndarray) else value for value in values)
