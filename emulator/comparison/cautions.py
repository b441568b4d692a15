"""What a verdict must say beside its gain: its unit, the traffic in bytes, and the wait."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from emulator.demands.traces import Timing
from emulator.readers.logs import Log
from emulator.support.arguments import argument
from emulator.support.notes import Note
from emulator.support.quantities import counted, in_bytes, in_seconds

DAY = 86_400


class Wait(NamedTuple):
    """The seconds from a round's first request to its last."""

    median: float
    p95: float

    @classmethod
    def of(cls, timing: Timing | None) -> "Wait | None":
        return timing and cls(*np.percentile(timing.spans, (50, 95)).tolist())


def cautions(log: Log | None, timing: Timing | None, has_sizes: bool) -> Iterator[Note]:
    """Whatever could overturn a verdict. `has_sizes` says whether the files have their sizes."""
    unused = log.unused if log else {}
    if "sizes" in unused and not has_sizes:
        sizes = unused["sizes"]
        yield Note(
            f"The log has sizes in {sizes}, which were not used; add "
            f"{argument('size_column', sizes.name)} to count bytes.",
            kind="sizes",
        )
    for note in log.cautions if log else ():
        yield Note(f"{note[:1].upper()}{note[1:]}.", note.kind)
    if timing and (wait := Wait.of(timing)):
        said = (
            f"A round takes {in_seconds(wait.median)} to gather at the median, and "
            f"{in_seconds(wait.p95)} at the 95th percentile{_if_guessed(timing)}."
        )
    elif "times" in unused:
        said = (
            f"The wait to gather a round is unknown; add "
            f"{argument('time_column', unused['times'].name)}."
        )
    else:
        said = "The wait to gather a round is unknown, since the requests have no times."
    yield Note(said, kind="wait")


def traffic(coded: float, plain: float, rounds: int, timing: Timing | None) -> str:
    """From the bytes that each of the two sends in so many rounds."""

    def both(scale: float) -> str:
        return f"{in_bytes(round(coded * scale))} against {in_bytes(round(plain * scale))}"

    said = f"That counts bytes: about {both(1)} over {counted(rounds, 'round')}"
    if timing and timing.duration:
        said += f", or {both(DAY / timing.duration)} a day at the log's pace{_if_guessed(timing)}"
    return f"{said}."


def _if_guessed(timing: Timing) -> str:
    if not timing.unit_is_guessed:
        return ""
    return ", if the times are seconds"
