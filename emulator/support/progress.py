"""How long jobs report their progress."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from emulator.support.errors import skip_ours

ACTIVITIES: list[tuple[str, float]] = []
"""What is under way, innermost last, each with the time from which it is worth a mention."""


@contextmanager
def activity(what: str, quiet_seconds: float = 3) -> Iterator[None]:
    """Marks work that cannot report progress, so that the command line can say what is slow."""
    entry = what, monotonic() + quiet_seconds
    ACTIVITIES.append(entry)
    try:
        yield
    finally:
        ACTIVITIES.remove(entry)


class Progress:
    """Ignores all reports. The command line has one that shows them."""

    only_surprises = False

    def expect(self, total: int) -> None:
        """Says how much work there is."""

    def advance(self, amount: int) -> None:
        """Says that some more of it is done."""

    def note(self, text: str) -> None:
        """Says something that the user should know."""


class Warnings(Progress):
    """Gives notes to a Python caller as warnings, at its own line."""

    only_surprises = True

    def note(self, text: str) -> None:
        warnings.warn(text, stacklevel=skip_ours())
