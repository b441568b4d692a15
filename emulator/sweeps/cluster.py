"""Runs a sweep's tasks on a Dask cluster, whose workers may come and go."""

import gc
import logging
import os
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from importlib.metadata import version
from time import monotonic, sleep
from typing import Any

from emulator.network.footprint import PROCESS_BYTES
from emulator.storage.disk import digest_of
from emulator.support.arguments import argument, with_this_spelling
from emulator.support.errors import InputError, missing_extra
from emulator.support.machine import allowance, memory_limit
from emulator.support.progress import Progress
from emulator.support.quantities import duration
from emulator.sweeps import tasks
from emulator.sweeps.measure import PointRunner
from emulator.sweeps.tasks import Task
from emulator.sweeps.totals import Totals
from emulator.sweeps.workers import T, Workers

CONNECT_SECONDS = 10
DEFAULT_WAIT = "60s"  # For a first worker. It is half as long when all are gone.
USABLE = 0.7  # Of a worker's memory limit. At 0.8 Dask pauses the worker.
_PACKAGE = "coded-caching-emulator"


class Cluster(Workers):
    """Submits tasks before any worker is there, since an adaptive cluster grows by its queue."""

    def __init__(self, address: str, progress: Progress) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise missing_extra(argument("scheduler"), "cluster") from None
        self._address = address
        self._progress = progress
        self._version = version(_PACKAGE)
        self._wait = float(duration(os.environ.get("CCEMU_WAIT") or DEFAULT_WAIT, "CCEMU_WAIT"))
        self._threads = -1
        self._looked = 0.0
        self._staffed = monotonic()
        with ExitStack() as stack:
            stack.enter_context(_quiet())
            try:
                self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
            except Exception as error:
                raise _unreachable(str(address), error) from None
            stack.callback(self._disconnect)
            self._check_versions()
            self._executor = self._client.get_executor(pure=False)
            self.watch()
            self._open = stack.pop_all()

    def submit(self, task: Task) -> Future[Totals]:
        _ = task.packed.pickled
        return self.call(partial(_run_on_worker, task))

    def call(self, job: Callable[[], T]) -> Future[T]:
        job = with_this_spelling(job)
        with self._talking():
            future: Future[T] = self._executor.submit(_in_this_version, job, self._version)
        return future

    def watch(self) -> None:
        if monotonic() < self._looked + 0.5:
            return
        with self._talking():
            threads = sum(self._client.nthreads().values())
        before = self._threads
        self._threads = threads
        self._looked = monotonic()
        self.slots = max(1, threads)
        self.queued = 2 * threads + 8
        where = f"the Dask scheduler at {self._address}"
        gone = before > 0
        if threads:
            self._staffed = monotonic()
        elif before:
            self._wait /= 1 + gone
            if gone:
                self._lack = f"all the workers of {where} are gone"
            else:
                self._lack = f"{where} has no workers"
            self._progress.note(f"{self._lack}; waiting up to {self._wait:g} s for some")
        elif monotonic() > self._staffed + self._wait:
            raise InputError(f"{self._lack}; start some, or set CCEMU_WAIT to wait longer")

    def cause(self, error: BaseException) -> str:
        self._looked = 0
        self.watch()
        if type(error).__name__ == "KilledWorker":
            return "the workers that ran it died; give them more memory"
        if isinstance(error, InputError | MemoryError):
            return super().cause(error)
        sleep(0.6)  # A scheduler that is closing fails tasks in odd ways before it goes silent.
        self.watch()
        raise InputError(
            f"a worker could not run ccemu ({_brief(error)}); install the same versions of ccemu, "
            "Python and Dask here, on the scheduler and on the workers"
        )

    def close(self) -> None:
        self._open.close()

    def _disconnect(self) -> None:
        with suppress(Exception):
            if self._client.status == "running":
                self._client.run(tasks.release, on_error="ignore", callback_timeout=5)
        with suppress(Exception):
            self._client.close(timeout=2)

    @contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            if self._client.status != "running":
                raise ConnectionError
            yield
        except Exception:
            raise InputError(
                f"lost the Dask scheduler at {self._address}; when it is back, run the sweep "
                f"again, and it carries on from {argument('out')}"
            ) from None

    def _check_versions(self) -> None:
        with self._talking():
            found = self._client.get_versions(check=False)
        ours = found["client"]["packages"]
        for place, theirs in {"the scheduler": found["scheduler"], **found["workers"]}.items():
            for name, parts in (("python", 2), ("distributed", 3)):
                here = ours[name]
                there = str(theirs["packages"].get(name))
                if here.split(".")[:parts] != there.split(".")[:parts]:
                    raise InputError(
                        f"version mismatch: {name} is {here} here, and {there} at {place}; "
                        "install the same on all"
                    )


def _unreachable(address: str, error: Exception) -> InputError:
    if address.startswith(("tls:", "wss:")) and not isinstance(error, OSError):
        return InputError(
            f"{address} needs TLS credentials; set distributed.comm.tls in Dask's configuration"
        )
    return InputError(
        f"no Dask scheduler answers at {address} ({_brief(error)}); start one of this version, "
        "or check the address"
    )


def _brief(error: BaseException) -> str:
    return f"{type(error).__name__}: {' '.join(str(error).split()):.120}"


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs tracebacks and tables for what is reported here in one line."""
    loggers = [
        logging.getLogger(name)
        for name in ("distributed", "distributed.client", "tornado", "asyncio")
    ]
    levels = [logger.level for logger in loggers]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="distributed")
        try:
            for logger in loggers:
                logger.setLevel(logging.CRITICAL + 1)
            yield
        finally:
            for logger, level in zip(loggers, levels, strict=True):
                logger.setLevel(level)


# What follows runs on the workers.

_room = threading.Condition()
_in_use: list[int] = []


def _in_this_version(job: Callable[[], T], expected: str) -> T:
    if version(_PACKAGE) != expected:
        raise RuntimeError(f"it has version {version(_PACKAGE)}, not {expected}")
    return job()


def _run_on_worker(task: Task) -> Totals:
    from distributed import get_worker

    worker_limit: Any = get_worker().memory_manager.memory_limit
    limit = int(USABLE * worker_limit) if worker_limit else memory_limit()
    needs = task.packed.run_bytes - PROCESS_BYTES
    large = 4 * needs > limit - PROCESS_BYTES
    token = allowance.set(limit)
    with _room:  # Threads take turns when their networks would not fit together.
        _room.wait_for(lambda: not _in_use or PROCESS_BYTES + sum(_in_use) + needs <= limit)
        _in_use.append(needs)
    try:
        return _measure(task, kept=not large)
    finally:
        allowance.reset(token)
        if large:
            gc.collect()
        with _room:
            _in_use.remove(needs)
            _room.notify_all()


def _measure(task: Task, kept: bool) -> Totals:
    runner = tasks.take(task.packed)
    if runner.job.digests and "network" not in vars(runner):
        _check_library(runner)
    sums = runner.measure(task.first, task.rounds, task.demands)
    if kept:
        tasks.keep(task.packed, runner)
    return sums


def _check_library(runner: PointRunner) -> None:
    folder = runner.job.setup.folder
    assert folder is not None and runner.job.digests is not None
    for entry, (_, digest) in zip(folder.entries, runner.job.digests, strict=True):
        with suppress(OSError):
            if digest_of(entry.path).hex() == digest:
                continue
        raise InputError(
            f"a worker lacks {entry.path}, or has another file there; give every worker the same "
            "library at that path"
        )
