"""The times in a log, as whole microseconds."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from decimal import Decimal

from emulator.support.errors import InputError, unknown

SECOND = 1_000_000

UNITS = {
    "s": ("seconds", 10**9),
    "ms": ("milliseconds", 10**6),
    "us": ("microseconds", 10**3),
    "ns": ("nanoseconds", 1),
    "min": ("minutes", 60 * 10**9),
    "h": ("hours", 3600 * 10**9),
    "d": ("days", 86_400 * 10**9),
}
GUESSED = "seconds, unless --time-unit says otherwise"
_SPELLINGS = {
    "s": ("s", "sec", "secs", "seconds"),
    "ms": ("ms", "msec", "millis", "milliseconds"),
    "us": ("us", "µs", "usec", "micros", "microseconds"),
    "ns": ("ns", "nsec", "nanos", "nanoseconds"),
}
_EPOCH, _TICK = datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)
_SPREADSHEET_DAYS = range(32_874, 54_789)  # From 1990 to 2049.
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_NUMBER = re.compile(r"\d{1,19}([.,]\d+)?")
_COMPACT = re.compile(r"((?:19|20)\d\d)([01]\d)([0-3]\d)(\d{6})?")
_CLOCK = r"(?:[ T:,]+(\d\d?):(\d\d)(:\d\d(?:[.,]\d+)?)? ?([AaPp][Mm])? ?(Z|UTC|GMT|[-+][\d:]+)?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_CLOCK}")
_NAMED_MONTH = re.compile(rf"(?:\w{{3}}, )?(\d\d?)[-/ ]([A-Za-z]{{3}})[a-z]*[-/ ](\d{{4}}){_CLOCK}")
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.](\d{{4}}){_CLOCK}")


class TimeError(InputError):
    def __init__(self, cell: str, cause: str) -> None:
        super().__init__(f"the time '{cell[:40]}' {cause}")
        self.cell = cell


def read_times(cells: Sequence[str], unit: str | None = None) -> tuple[list[int], str]:
    """The times of a column's distinct cells, and what they were taken for.

    All must be in one form. A time with no zone is in UTC. Numbers are in `unit`, if one is given.
    """
    texts = [cell.strip("[] ") for cell in cells]
    if all(map(_NUMBER.fullmatch, texts)) and (unit or not all(map(_COMPACT.fullmatch, texts))):
        return _numbers(texts, unit)
    readings: dict[str, list[int]] = {}
    farthest = 0
    for form, read in _FORMS.items():
        times: list[int] = []
        with suppress(ValueError, OverflowError):
            times += ((_aware(read(text)) - _EPOCH) // _TICK for text in texts)
            readings[form] = times
        farthest = max(farthest, len(times))
    if len({tuple(times) for times in readings.values()}) > 1:
        one, other = list(readings.values())[:2]
        cell = next(cell for cell, a, b in zip(cells, one, other, strict=True) if a != b)
        raise TimeError(cell, "could have its day or its month first; write dates like 2024-03-01")
    if not readings:
        odd = next((n for n, text in enumerate(texts) if not _NUMBER.fullmatch(text)), 0)
        raise TimeError(
            cells[max(farthest, odd)],
            "is not like the others, or in no known form; use Unix time, or 2024-03-01 10:00:00",
        )
    return next((times, form) for form, times in readings.items())


def time_unit(name: object, flag: str) -> str:
    if str(name) not in UNITS:
        raise unknown(flag, str(name), UNITS)
    return str(name)


def unit_in(heading: str) -> str | None:
    """The unit that a heading such as `timestamp_ms` or `time (us)` names."""
    last = re.findall(r"[A-Z]?[a-zµ]+|[A-Z]+", heading)[1:][-1:]
    return next(
        (unit for unit, names in _SPELLINGS.items() if "".join(last).lower() in names), None
    )


def _numbers(texts: list[str], unit: str | None) -> tuple[list[int], str]:
    """As seconds, 10^11 is in the year 5138, so larger numbers are in a smaller unit."""
    numbers = [int(text) if text.isdecimal() else Decimal(text.replace(",", ".")) for text in texts]
    low, high = min(numbers), max(numbers)
    steps = sum(high >= 10**digits for digits in (11, 14, 17))
    if not unit and steps and 10**9 <= low < high / 100:
        raise TimeError(texts[numbers.index(low)], "is in another unit than the later ones")
    if not unit and int(low) in _SPREADSHEET_DAYS and int(high) in _SPREADSHEET_DAYS:
        return _numbers(texts, "s")[0], f"{GUESSED}; a spreadsheet's days need --time-unit d"
    name, nanoseconds = UNITS[unit or list(UNITS)[steps]]
    form = name if unit or high >= 10**8 else GUESSED
    return [int(number * nanoseconds // 1000) for number in numbers], form


def _aware(time: datetime) -> datetime:
    return time if time.tzinfo else time.replace(tzinfo=UTC)


def _by_pattern(pattern: re.Pattern[str], order: str) -> Callable[[str], datetime]:
    def read(text: str) -> datetime:
        if not (found := pattern.fullmatch(text)):
            raise ValueError(text)
        year, month, day = (found[1 + order.index(part)] for part in "ymd")
        hour, minute, second, half, zone = found.groups("")[3:]
        number = int(month) if month.isdecimal() else _MONTHS.index(month.lower()) + 1
        hours = int(hour or 0) % (12 if half else 99) + 12 * (half.lower() == "pm")
        clock = f"{hours:02}:{minute or '00'}{second}{'' if zone.isalpha() else zone}"
        return datetime.fromisoformat(f"{year}-{number:02}-{int(day):02}T{clock}")

    return read


def _iso(text: str) -> datetime:
    if text.isdecimal():
        if not _COMPACT.fullmatch(text):
            raise ValueError(text)
        return datetime.fromisoformat(f"{text[:8]}T{text[8:] or '00'}")
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        return _by_pattern(_YEAR_FIRST, "ymd")(text)


_FORMS: dict[str, Callable[[str], datetime]] = {
    "ISO dates": _iso,
    "dates with the month's name": _by_pattern(_NAMED_MONTH, "dmy"),
    "dates with the day first": _by_pattern(_YEAR_LAST, "dmy"),
    "dates with the month first": _by_pattern(_YEAR_LAST, "mdy"),
}
