"""Some rounds of one point, on their way to a worker, which keeps the network for the next."""

import gc
import io
import pickle
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import _lru_cache_wrapper, cached_property, lru_cache
from typing import Any
from uuid import uuid4

from emulator.support.arrays import Ints
from emulator.support.errors import InputError
from emulator.support.user_code import PLUGIN_PREFIX
from emulator.sweeps.measure import Job, PointRunner
from emulator.sweeps.totals import Totals

LARGE_BYTES = 300_000_000


class PickledJob:
    """A job, which is pickled once however many tasks carry it, and opened only when needed."""

    def __init__(self, job: Job) -> None:
        self.key = uuid4()
        self._job = job
        self.run_bytes = 0 if job.theory_only else job.setup.run_bytes()

    def __getstate__(self) -> dict[str, object]:
        return {"key": self.key, "run_bytes": self.run_bytes, "pickled": self.pickled}

    @cached_property
    def pickled(self) -> bytes:
        """By value, since workers cannot import what a notebook or a user's file defines."""
        import cloudpickle

        for name, module in list(sys.modules.items()):
            if name.startswith(PLUGIN_PREFIX):
                cloudpickle.register_pickle_by_value(module)

        class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
            def reducer_override(self, value: Any) -> Any:
                return _cached_by_value(value) or super().reducer_override(value)

        try:
            pickled = io.BytesIO()
            Pickler(pickled).dump(self._job)
        except Exception as error:
            raise InputError(
                f"your scheme or placement cannot be sent to a worker ({error}); use one worker"
            ) from error
        return pickled.getvalue()

    def opened(self) -> Job:
        job: Job = vars(self).get("_job") or pickle.loads(self.pickled)
        return job


def _cached_by_value(value: Any) -> Any:
    """A function under `functools.cache` goes by its name, which a worker may not know."""
    if not isinstance(value, _lru_cache_wrapper) or value.__module__.startswith("emulator."):
        return None
    return _cached, (value.__wrapped__, value.cache_parameters())


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


@dataclass(frozen=True)
class Task:
    """These demands start at number `first` of the point's `rounds`."""

    packed: PickledJob
    first: int
    rounds: int
    demands: Ints

    def run(self) -> Totals:
        runner = take(self.packed)
        sums = runner.measure(self.first, self.rounds, self.demands)
        if not runner.job.history:
            keep(self.packed, runner)
        return sums


_idle: list[tuple[PickledJob, PointRunner]] = []
_lock = threading.Lock()


def take(packed: PickledJob) -> PointRunner:
    """A kept network serves one thread at a time. Those of other points go first."""
    with _lock:
        large = any(kept.run_bytes > LARGE_BYTES for kept, _ in _idle)
        _idle[:] = [entry for entry in _idle if entry[0].key == packed.key]
        if _idle:
            return _idle.pop()[1]
    if large:
        gc.collect()
    return PointRunner(packed.opened())


def keep(packed: PickledJob, runner: PointRunner) -> None:
    with _lock:
        _idle.append((packed, runner))


def release() -> None:
    with _lock:
        _idle.clear()
