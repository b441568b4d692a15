"""Lets schemes share their work on one demand: `auto` and `greedy` build on the others' plans."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from emulator.layout.layout import Layout
from emulator.plans.demand import Demand

T = TypeVar("T")

MOST_PIECES = 400_000  # Larger plans are made again, since keeping them all costs too much memory.

_kept: ContextVar[dict[object, Any] | None] = ContextVar("kept", default=None)


@contextmanager
def sharing() -> Iterator[None]:
    """Within this block, `shared` does each piece of work once."""
    kept = _kept.get()
    token = _kept.set({} if kept is None else kept)
    try:
        yield
    finally:
        _kept.reset(token)


def shared(work: Callable[[Layout, Demand], T], layout: Layout, demand: Demand) -> T:
    kept = _kept.get()
    key = work, layout, demand
    if kept is None:
        return work(layout, demand)
    result: T = kept[key] if key in kept else work(layout, demand)
    if isinstance(result, int) or layout.users * layout.most_subfiles <= MOST_PIECES:
        kept[key] = result
    return result
