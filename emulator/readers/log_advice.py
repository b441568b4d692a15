"""Finds the columns of a log that no option names, and that would change a result.

Each is checked against its values, so that following the advice gives the right answer.
"""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from emulator.readers.profile import Column
from emulator.readers.times import read_times
from emulator.support.errors import InputError

_DATE = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.](\d\d?|[A-Za-z]{3})[-/.]\d{4}"
_CLOCK = r"\d\d?:\d\d(:\d\d([.,]\d+)?)?( ?[AaPp][Mm])?"
_WHOLE_BYTES = r"\d{1,18}(\.0*)?|-1"


def likely_sizes(profile: Sequence[Column]) -> list[Column]:
    """The column of the responses' sizes, if any. Of several, that is the one with the largest."""
    candidates = [column for column in profile if column.kind == "sizes"]
    for before, column in pairwise(profile):  # Servers and proxies write it next after the status.
        if before.kind == "statuses" and not column.title:
            candidates.append(column)
    sized = [column for column in candidates if column.share_of(_WHOLE_BYTES) == 1]
    sized = [column for column in sized if max(map(float, column.values)) > 0]
    if not sized:
        return []
    return [max(sized, key=lambda column: median(map(float, column.values.elements())))]


def likely_times(profile: Sequence[Column]) -> list[Column]:
    """The column of the times, or those of the date and the time of day."""
    dates = [column for column in profile if is_date(column)]
    clocks = [column for column in profile if is_clock(column)]
    if dates and clocks:
        return [dates[0], clocks[0]]
    for column in profile:
        if column.kind == "times" and _tells_time(column):
            return [column]
    return []


def is_date(column: Column) -> bool:
    return column.share_of(_DATE) > 0.9


def is_clock(column: Column) -> bool:
    return column.share_of(_CLOCK) > 0.9


def _tells_time(column: Column) -> bool:
    try:
        times, _ = read_times(list(column.values))
    except (InputError, OverflowError, ValueError):
        return False
    return len(set(times)) > 1
