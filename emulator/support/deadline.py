"""Lets long work be told that its time is up. Time spent compiling does not count."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf
from time import monotonic
from typing import Any, TypeVar

T = TypeVar("T")

WATCH_SECONDS = 0.05

_deadline: ContextVar[float] = ContextVar("deadline", default=inf)


class OutOfTimeError(Exception):
    """Ends the work of a block that was given only so long."""


class _Clock:
    """It stands still while a loop is compiled."""

    def __init__(self) -> None:
        self.seconds_stopped = 0.0
        self._stopped_at: float | None = None

    def now(self) -> float:
        return (self._stopped_at or monotonic()) - self.seconds_stopped

    @contextmanager
    def stopped(self) -> Iterator[None]:
        self._stopped_at = began = monotonic()
        try:
            yield
        finally:
            self.seconds_stopped += monotonic() - began
            self._stopped_at = None


CLOCK = _Clock()


@contextmanager
def within(seconds: float) -> Iterator[None]:
    """In the block, `check_time` raises once so long has passed."""
    token = _deadline.set(CLOCK.now() + seconds)
    try:
        yield
    finally:
        _deadline.reset(token)


def in_time(seconds: float, job: Callable[[], T]) -> T | None:
    """What a job gives, or None if it ran out of time."""
    try:
        with within(seconds):
            return job()
    except OutOfTimeError:
        return None


def check_time() -> None:
    if CLOCK.now() > _deadline.get():
        raise OutOfTimeError


@contextmanager
def flagging(row: Any, place: int) -> Iterator[None]:
    """Sets `row[place]` when the time is up, for a compiled loop, which cannot ask a clock."""
    deadline = _deadline.get()
    ended = threading.Event()

    def watch() -> None:
        while not ended.wait(WATCH_SECONDS):
            if CLOCK.now() > deadline:
                row[place] = 1

    check_time()
    if deadline < inf:
        threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        ended.set()
    if row[place]:
        raise OutOfTimeError
