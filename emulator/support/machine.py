"""The cores and the memory that this process may use."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import ContextVar
from functools import cache
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import TypeVar

from emulator.support.errors import TooLargeError
from emulator.support.quantities import in_bytes, size

T = TypeVar("T")
R = TypeVar("R")

MOST_THREADS = 4  # XOR is bound by memory, and each thread holds a decoded file.
CONTROL_GROUPS = Path("/sys/fs/cgroup")
PROCESS_GROUPS = Path("/proc/self/cgroup")

allowance: ContextVar[int | None] = ContextVar("allowance", default=None)
"""The memory for a run, where it is not this machine's that counts."""


def cores() -> int:
    """Those that it may run on, and that its CPU quota pays for."""
    allowed: int | None
    if hasattr(os, "sched_getaffinity"):
        allowed = len(os.sched_getaffinity(0))
    else:
        allowed = os.cpu_count()
    return min([allowed or 1, *_cpu_quotas()])


def threads() -> int:
    return min(cores(), MOST_THREADS)


def each(job: Callable[[T], R], items: Sequence[T], threaded: bool) -> list[R]:
    """The job's result for each item, in order."""
    if not threaded or threads() == 1:
        return [job(item) for item in items]
    with ThreadPoolExecutor(threads()) as pool:
        return list(pool.map(job, items))


def memory_limit() -> int:
    """The bytes that a run may plan to use: `CCEMU_MEMORY`, or 80% of the machine's."""
    allowed = allowance.get()
    if allowed is not None:
        return allowed
    setting = os.environ.get("CCEMU_MEMORY")
    if setting:
        return size(setting, "CCEMU_MEMORY") // 8
    return _installed_memory() * 4 // 5


def require_memory(needed: int, what: str, cure: str) -> None:
    """Refuses `what` if it needs more bytes than the limit."""
    if needed > memory_limit():
        raise TooLargeError(
            f"{what} would need about {in_bytes(needed)} of memory, "
            f"and the limit here is {in_bytes(memory_limit())}",
            cure,
        )


@cache
def _installed_memory() -> int:
    import psutil

    limits = chain(_settings("", "memory.max"), _settings("memory", "memory.limit_in_bytes"))
    return min([int(psutil.virtual_memory().total), *(limit for (limit,) in limits)])


@cache
def _cpu_quotas() -> list[int]:
    quotas = chain(
        _settings("", "cpu.max"), _settings("cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us")
    )
    return [-(-quota // period) for quota, period in quotas if quota > 0]


def _settings(controller: str, *files: str) -> Iterator[list[int]]:
    """The numbers in these files, for this process's control group and each one above it.

    SLURM and systemd put their limits at any depth. Version 2 has the controller "".
    """
    group = PurePosixPath("/")
    with suppress(OSError, ValueError):
        for line in PROCESS_GROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if controller in controllers.split(","):
                group = PurePosixPath(path)
    for level in (group, *group.parents):
        folder = CONTROL_GROUPS.joinpath(controller, *level.parts[1:])
        with suppress(OSError, ValueError):  # Also where the limit is `max`.
            yield [int(word) for file in files for word in (folder / file).read_text().split()]
