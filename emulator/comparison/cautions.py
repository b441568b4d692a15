"""What could overturn a verdict: columns that were not used, doubts on the log, and the wait."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from emulator.demands.traces import Timing
from emulator.readers.logs import Log
from emulator.readers.profile import Column
from emulator.support.arguments import argument
from emulator.support.notes import Note
from emulator.support.quantities import counted, in_seconds


class Wait(NamedTuple):
    """The seconds from a round's first request to its last."""

    median: float
    p95: float

    @classmethod
    def of(cls, timing: Timing) -> "Wait":
        return cls(*np.percentile(timing.spans, (50, 95)).tolist())


def cautions(
    log: Log | None, timing: Timing | None, window: Fraction | None, has_sizes: bool
) -> Iterator[Note]:
    """`has_sizes` says whether the files have their sizes."""
    unused = log.unused if log else {}
    if "sizes" in unused and not has_sizes:
        (sizes,) = unused["sizes"]
        cure = argument("size_column", sizes.name)
        said = f"The log has sizes in {sizes}, which were not used; add {cure} to count bytes."
        yield Note(said, kind="sizes")
    if "clients" in unused:
        (clients,) = unused["clients"]
        yield Note(_unused_clients(clients), kind="clients")
    for note in log.cautions if log else ():
        yield Note(f"{note[:1].upper()}{note[1:]}.", note.kind)
    yield Note(_wait(timing, window, unused.get("times", ())), kind="wait")


def _unused_clients(clients: Column) -> str:
    count = len(clients.values)
    said = f"The log names {counted(count, 'client')} in {clients}, which was not used"
    said += ": the requests were dealt to the caches in turn"
    if count == 1:
        said += ", though one client gains nothing from coding"
    return f"{said}; add {argument('user_column', clients.name)}."


def _wait(timing: Timing | None, window: Fraction | None, unused: Sequence[Column]) -> str:
    if timing and window:
        return f"No request waits more than {in_seconds(float(window))}{if_guessed(timing)}."
    if timing:
        wait = Wait.of(timing)
        return (
            f"A round takes {in_seconds(wait.median)} to gather at the median, and "
            f"{in_seconds(wait.p95)} at the 95th percentile{if_guessed(timing)}."
        )
    if not unused:
        return "The wait to gather a round is unknown, since the requests have no times."
    names = [column.name for column in unused]
    cure = argument("time_column", names if len(names) > 1 else names[0])
    return f"The wait to gather a round is unknown; add {cure}."


def if_guessed(timing: Timing) -> str:
    return ", if the times are seconds" if timing.unit_is_guessed else ""
