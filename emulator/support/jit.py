"""Runs a loop as plain Python until compiling it pays.

There is one rule. A loop is compiled when the time that it has spent as plain Python, with what the
next calls will take, passes the price of compiling it. A call's work is the size of its first
argument. The price is low if numba has the loop on disk, and a small run never meets numba at all.

`CCEMU_ENGINE=plain` never compiles, and `CCEMU_ENGINE=fast` always does.
"""

import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from math import inf
from pathlib import Path
from time import thread_time
from typing import Any, ClassVar, Generic, ParamSpec, TypeVar

from emulator.support.errors import unknown
from emulator.support.progress import activity

P = ParamSpec("P")
R = TypeVar("R")

# Prices, in seconds.
IMPORTING = 0.4  # Numba itself, which all the loops pay for together.
LOADING = 0.02
COMPILING = 1.5

CALLS_FORESEEN = 2  # A call seldom comes alone: the next user makes one like it.

_ENGINES = {"auto": None, "plain": -inf, "fast": inf}
_one_at_a_time = threading.Lock()
_helpers: list[Callable[..., Any]] = []  # Those that numba has yet to hear of.


@cache
def _forced_seconds() -> float | None:
    engine = os.environ.get("CCEMU_ENGINE") or "auto"
    if engine not in _ENGINES:
        raise unknown("CCEMU_ENGINE", engine, _ENGINES)
    return _ENGINES[engine]


def helper(function: Callable[P, R]) -> Callable[P, R]:
    """Decorates a function that loops call. It stays plain Python, and is compiled with them."""
    _helpers.append(function)
    return function


def zeros(rows: int, columns: int) -> Any:
    """A table: of Python's integers of any size, or in a compiled loop of 64-bit ones."""
    return [[0] * columns for _ in range(rows)]


@cache
def _compile_zeros() -> None:
    import numpy as np
    from numba.extending import overload

    overload(zeros)(lambda rows, columns: lambda rows, columns: np.zeros((rows, columns), np.int64))


def compiled(loop: Callable[P, R], on_disk: bool = True) -> Callable[P, R]:
    """The loop under numba, cached on disk where possible, and free to run in threads."""
    import numba

    _compile_zeros()
    while _helpers:
        numba.extending.register_jitable(_helpers.pop())

    try:
        fast: Callable[P, R] = numba.njit(cache=on_disk, nogil=True)(loop)
    except RuntimeError:  # Nowhere to write the cache.
        fast = numba.njit(nogil=True)(loop)
    return fast


class Kernel(Generic[P, R]):
    """Decorates a loop over arrays that is valid numba. Its `plain` form is by default itself."""

    _spent_by_all: ClassVar[float] = 0

    def __init__(
        self,
        loop: Callable[P, R],
        plain: Callable[P, R] | None = None,
        pace: float = 2e-6,
        price: float = COMPILING,
    ) -> None:
        """`pace` is the seconds for an item in plain Python, until some have been timed."""
        self._loop = loop
        self.plain = plain or loop
        self._price = price
        self._spent = 1000 * pace
        self._items = 1000
        self._paid_off = False

    def __call__(self, *arguments: P.args, **named: P.kwargs) -> R:
        if self._paid_off:
            return self.fast(*arguments, **named)
        return self.run(arguments[0].size, *arguments, **named)  # type: ignore[attr-defined]

    def run(self, items: int, *arguments: P.args, **named: P.kwargs) -> R:
        """A call whose work is so many items."""
        if self._paid_off:
            return self.fast(*arguments, **named)
        if self._pays(CALLS_FORESEEN * items * self._spent / self._items):
            with _one_at_a_time, activity("compiling a loop, which is kept for later runs", 1):
                result = self.fast(*arguments, **named)
            self._paid_off = True
            return result
        began = thread_time()  # Its own time, which a busy machine does not stretch.
        result = self.plain(*arguments, **named)
        taken = thread_time() - began
        self._spent = self._spent + taken
        self._items = self._items + items
        Kernel._spent_by_all += taken
        return result

    def fast(self, *arguments: P.args, **named: P.kwargs) -> R:
        try:
            return self._compiled(*arguments, **named)
        except (IndexError, MemoryError):
            raise
        except Exception:  # Numba raises all kinds for a cache that is damaged or unwritable.
            for path in self._cache_files():
                with suppress(OSError):
                    path.unlink()
            self._compiled = compiled(self._loop, on_disk=False)
            return self._compiled(*arguments, **named)

    def _pays(self, coming: float) -> bool:
        forced = _forced_seconds()
        if forced is not None:
            return forced > 0
        if "numba" not in sys.modules and Kernel._spent_by_all + coming < IMPORTING:
            return False
        seconds = self._spent + coming
        return seconds > LOADING and (seconds > self._price or self._is_on_disk)

    @cached_property
    def _compiled(self) -> Callable[P, R]:
        return compiled(self._loop)

    @cached_property
    def _is_on_disk(self) -> bool:
        return bool(self._cache_files())

    def _cache_files(self) -> list[Path]:
        dispatcher: Any = self._compiled
        folder = getattr(getattr(dispatcher, "stats", None), "cache_path", None)
        name = f"{self._loop.__module__.rpartition('.')[2]}.{self._loop.__name__}"
        if folder:
            return list(Path(folder).glob(f"{name}-*.nb[ic]"))
        return []


def search_kernel(loop: Callable[P, R]) -> Kernel[P, R]:
    """Decorates a loop that goes over its items many times, and so is worth compiling sooner."""
    return Kernel(loop, pace=3e-4)
