"""Runs a loop as plain Python until compiling it pays.

There is one rule. A loop is compiled when the time that it has spent as plain Python, with what the
next calls will take, passes the price of compiling it. A call's work is the size of its first
argument. The price is low if numba has the loop on disk, and a small run never meets numba at all.

`CCEMU_ENGINE=plain` never compiles, and `CCEMU_ENGINE=fast` always does.
"""

import hashlib
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cache, cached_property
from math import inf
from pathlib import Path
from time import thread_time
from types import FunctionType
from typing import Any, ClassVar, Generic, ParamSpec, TypeVar

import numpy as np

from emulator.support.deadline import CLOCK, check_time
from emulator.support.errors import unknown
from emulator.support.progress import activity

P = ParamSpec("P")
R = TypeVar("R")

# Prices, in seconds.
IMPORTING = 0.4  # Numba itself, which all the loops pay for together.
LOADING = 0.02
COMPILING = 1.5

CALLS_FORESEEN = 2  # A call seldom comes alone: the next user makes one like it.

_COMPILING = "compiling a loop, which is done once and kept for later runs"
_ENGINES = {"auto": None, "plain": -inf, "fast": inf}
_one_at_a_time = threading.Lock()
_helpers: list[Callable[..., Any]] = []  # Those that numba has yet to hear of.
_HELPER_OPTIONS = {"no_cfunc_wrapper": True, "error_model": "numpy"}  # They compile sooner.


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


def mind_the_time() -> None:
    """In plain Python it raises if the time is up. It marks a step that is slow only there."""
    check_time()


@cache
def _compile_stand_ins() -> None:

    from numba.extending import overload

    overload(zeros)(lambda rows, columns: lambda rows, columns: np.zeros((rows, columns), np.int64))
    overload(mind_the_time)(lambda: lambda: None)


def compiled(loop: Callable[P, R], on_disk: bool = True) -> Callable[P, R]:
    """The loop under numba, cached on disk where possible, and free to run in threads."""
    import numba

    _compile_stand_ins()
    while _helpers:
        numba.extending.register_jitable(**_HELPER_OPTIONS)(_helpers.pop())
    try:
        fast: Callable[P, R] = numba.njit(cache=on_disk, nogil=True)(_named_by_source(loop))
    except RuntimeError:  # Nowhere to write the cache.
        fast = numba.njit(nogil=True)(loop)
    return fast


def _named_by_source(loop: Callable[P, R]) -> Callable[P, R]:
    """A copy whose name has a digest of all that is compiled into it.

    Numba finds its cache by the name, and by itself would notice a change only in the loop's file.
    """
    copy = FunctionType(loop.__code__, loop.__globals__, None, loop.__defaults__, loop.__closure__)
    digest = hashlib.sha256()
    for part in sorted(_ingredients(loop, set())):
        digest.update(part)
    copy.__qualname__ = f"{loop.__name__}.{digest.hexdigest()[:12]}"
    return copy


def _ingredients(function: Any, seen: set[Any]) -> Iterator[bytes]:
    """The source files of a function and of all that it calls, and the numbers that they name."""
    seen.add(function)
    with suppress(OSError):
        yield Path(function.__code__.co_filename).read_bytes()
    for name in function.__code__.co_names:
        value = function.__globals__.get(name)
        if isinstance(value, FunctionType) and value not in seen:
            yield from _ingredients(value, seen)
        elif isinstance(value, int | float | np.generic):
            yield f"{name} = {value}".encode()


class Kernel(Generic[P, R]):
    """Decorates a loop over arrays that is valid numba. Its `plain` form is by default itself."""

    _spent_by_all: ClassVar[float] = 0

    def __init__(
        self,
        loop: Callable[P, R],
        plain: Callable[P, R] | None = None,
        pace: float = 2e-6,
        price: float = COMPILING,
        in_haste: bool = False,
    ) -> None:
        """`pace` is the seconds for an item in plain Python, until some have been timed.

        `in_haste` is for a loop that is all branches. It runs as fast with few optimizations.
        """
        self._in_haste = in_haste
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
            optimizations = _few_optimizations() if self._in_haste else nullcontext()
            with _one_at_a_time, CLOCK.stopped(), activity(_COMPILING, 1), optimizations:
                self._compile_for(arguments)
            self._paid_off = True
            return self.fast(*arguments, **named)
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
        except Exception as error:
            _raise_any_interrupt(error)
            if self._compile_for(arguments):
                return self._compiled(*arguments, **named)
            raise

    def _compile_for(self, arguments: tuple[Any, ...]) -> bool:
        """Loads or compiles the loop for such arguments. It says whether there was any need."""
        import numba

        dispatcher: Any = self._compiled
        types = tuple(map(numba.typeof, arguments))
        if not hasattr(dispatcher, "compile") or types in dispatcher.signatures:
            return False
        current = self._cache_files(current=True)
        _remove(set(self._cache_files(current=False)) - set(current))
        try:
            dispatcher.compile(types)
        except Exception as error:  # Numba raises all kinds for a damaged or unwritable cache.
            _raise_any_interrupt(error)
            _remove(current)
            self._compiled = dispatcher = compiled(self._loop, on_disk=False)
            dispatcher.compile(types)
        return True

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
        return bool(self._cache_files(current=True))

    def _cache_files(self, current: bool) -> list[Path]:
        """Those of the `current` source, or of any."""
        dispatcher: Any = self._compiled
        folder = getattr(getattr(dispatcher, "stats", None), "cache_path", None)
        if not folder:
            return []
        module = Path(self._loop.__code__.co_filename).stem
        name = dispatcher.py_func.__qualname__ if current else f"{self._loop.__name__}[.-]"
        return list(Path(folder).glob(f"{module}.{name}*.nb[ic]"))


@contextmanager
def _few_optimizations() -> Iterator[None]:
    from numba import config

    usual = config.OPT, config.LOOP_VECTORIZE
    config.OPT = type(config.OPT)(1)
    config.LOOP_VECTORIZE = False
    try:
        yield
    finally:
        config.OPT, config.LOOP_VECTORIZE = usual


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


def _raise_any_interrupt(error: BaseException | None) -> None:
    """Ctrl-C in a compiled loop comes out of numba as the cause of a SystemError."""
    while error is not None:
        if isinstance(error, KeyboardInterrupt):
            raise KeyboardInterrupt from None
        error = error.__cause__ or error.__context__


def search_kernel(loop: Callable[P, R]) -> Kernel[P, R]:
    """Decorates a loop that goes over its items many times, and so is worth compiling sooner."""
    return Kernel(loop, pace=3e-4)
