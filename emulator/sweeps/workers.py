"""Where a sweep's tasks run on this machine: in this process, or in processes of its own."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from types import ModuleType
from typing import TypeVar

from emulator.support.arguments import argument, with_this_spelling
from emulator.support.errors import InputError
from emulator.sweeps import tasks
from emulator.sweeps.tasks import Task
from emulator.sweeps.totals import Totals

T = TypeVar("T")

MOST_ON_WINDOWS = 61
WORTH_PROCESSES = 6  # Seconds of work left. A process takes about one to start.


class Workers:
    """Runs each task in this process, as it is submitted."""

    slots = 1
    """How many tasks run at once."""
    queued = 1
    """How many may be under way or waiting."""

    def submit(self, task: Task) -> Future[Totals]:
        return self.call(task.run)

    def call(self, job: Callable[[], T]) -> Future[T]:
        """A job must be fit to be pickled."""
        future: Future[T] = Future()
        try:
            future.set_result(job())
        except Exception as error:
            future.set_exception(error)
        return future

    def foresee(self, seconds: float) -> None:
        """Hears how much work is left."""

    def watch(self) -> None:
        """Is called while tasks are awaited, and raises if they can never finish."""

    def cause(self, error: BaseException) -> str:
        """Why a point failed. It raises if no other point could do better."""
        if isinstance(error, BrokenExecutor | MemoryError):
            return (
                f"a worker died or ran out of memory; run it again with fewer {argument('workers')}"
            )
        if isinstance(error, InputError):
            return str(error)
        return f"{type(error).__name__}: {error}"

    def abandon(self) -> None:
        """Gives up the tasks that are under way, so that `close` need not wait for them."""

    def close(self) -> None:
        tasks.release()


class Processes(Workers):
    """A pool that starts afresh when a worker is killed. If `lazy`, only once it is worth it."""

    def __init__(self, count: int, lazy: bool) -> None:
        if sys.platform == "win32":
            self._count = min(count, MOST_ON_WINDOWS)
        else:
            self._count = count
        self._pool: ProcessPoolExecutor | None = None
        if not lazy:
            self._start()

    def _start(self) -> ProcessPoolExecutor:
        tasks.release()
        self.slots = self._count
        self.queued = 2 * self._count
        context = multiprocessing.get_context("spawn")
        self._pool = ProcessPoolExecutor(self._count, context, _follow_parent)
        return self._pool

    def foresee(self, seconds: float) -> None:
        if not self._pool and seconds > WORTH_PROCESSES:
            self._start()

    def call(self, job: Callable[[], T]) -> Future[T]:
        if not self._pool:
            return super().call(job)
        job = with_this_spelling(job)
        with _spawning():
            try:
                return self._pool.submit(job)
            except BrokenExecutor:
                return self._start().submit(job)

    def abandon(self) -> None:
        # The pool has a method for this only from Python 3.14.
        processes = getattr(self._pool, "_processes", None) or {}
        for process in list(processes.values()):
            process.terminate()

    def close(self) -> None:
        super().close()
        if self._pool:
            self._pool.shutdown(cancel_futures=True)


@contextmanager
def _spawning() -> Iterator[None]:
    """A new worker must not run the user's script again, nor hear Ctrl-C before it is ready."""
    script = sys.modules["__main__"]
    sys.modules["__main__"] = ModuleType("__main__")
    _mask_interrupts(True)
    try:
        with _interrupts_put_off():
            yield
    finally:
        sys.modules["__main__"] = script
        _mask_interrupts(False)


@contextmanager
def _interrupts_put_off() -> Iterator[None]:
    """A mask is for one thread. Ctrl-C could reach another, and leave a worker half started."""
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return
    heard: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _: heard.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
    if heard:
        handler(signal.SIGINT, None)


def _mask_interrupts(masked: bool) -> None:
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK if masked else signal.SIG_UNBLOCK, [signal.SIGINT])


def _follow_parent() -> None:
    """Makes a worker end at once on Ctrl-C, and when the sweep is killed."""

    def watch() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    _mask_interrupts(False)
    threading.Thread(target=watch, daemon=True).start()
