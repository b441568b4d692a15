"""What the commands show on standard error while they work. Quick work shows nothing."""

import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from time import monotonic
from typing import Any

from emulator.cli.output import complain
from emulator.support.progress import ACTIVITIES, Progress, activity

QUIET_SECONDS = 1.5
SECONDS_BETWEEN_LINES = 3.5  # At first. Each wait is a little longer than the last.

_ANYTHING = "still working"
_last_shown = [0.0]


def _is_time_for_a_line(began: float, haste: float = 1) -> bool:
    now = monotonic()
    return now - max(began, _last_shown[0]) > haste * (SECONDS_BETWEEN_LINES + (now - began) / 10)


@contextmanager
def heartbeat() -> Iterator[None]:
    """Says what is under way whenever nothing else has been shown for a while."""
    began = monotonic()
    ended = threading.Event()

    def beat() -> None:
        said = {_ANYTHING}
        while not ended.wait(0.25):
            now = monotonic()
            due = [what for what, since in list(ACTIVITIES) if now > since]
            if due and (due[-1] not in said or _is_time_for_a_line(began)):
                complain(f"{due[-1]} ({now - began:.0f} s so far)")
                said.add(due[-1])
                _last_shown[0] = now

    threading.Thread(target=beat, daemon=True).start()
    try:
        with activity(_ANYTHING, 0):
            yield
    finally:
        ended.set()


class _Shown(Progress):
    """A bar on a terminal, and elsewhere a line for each tenth of the work."""

    def __init__(self, task: str, stack: ExitStack) -> None:
        self._task = task
        self._stack = stack
        self._began = monotonic()
        self._total = self._done = self._tenths = 0
        self._bar: Any = None

    def expect(self, total: int) -> None:
        self._total = total

    def advance(self, amount: int) -> None:
        self._done += amount
        if monotonic() < self._began + QUIET_SECONDS:
            return
        share = min(1.0, self._done / (self._total or 1))
        if sys.stderr.isatty():
            self._bar = self._bar or self._start_bar()
            self._bar.update(0, completed=share)
        elif int(10 * share) > self._tenths or _is_time_for_a_line(self._began, 0.8):
            self._tenths = int(10 * share)
            print(f"{self._task}: {share:.0%}", file=sys.stderr, flush=True)
        else:
            return
        _last_shown[0] = monotonic()

    def note(self, text: str) -> None:
        complain(text)

    def _start_bar(self) -> Any:
        from rich import progress
        from rich.console import Console

        bar = progress.Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
        bar.add_task(self._task, total=1)
        return self._stack.enter_context(bar)


@contextmanager
def progress(task: str) -> Iterator[Progress]:
    with ExitStack() as stack:
        yield _Shown(task, stack)
