"""The times in a log, as whole microseconds."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np

from emulator.readers.profile import are_whole
from emulator.support.arguments import argument
from emulator.support.arrays import Ints, ints
from emulator.support.errors import InputError
from emulator.support.quantities import duration

SECOND = 1_000_000

_UNITS = {
    Fraction(1): "seconds",
    Fraction(1, 10**3): "milliseconds",
    Fraction(1, 10**6): "microseconds",
    Fraction(1, 10**9): "nanoseconds",
}
_WINDOWS_TICKS = (122 * 10**15, 142 * 10**15), (627 * 10**15, 647 * 10**15)  # From 1990 to 2050.
GUESSED = "seconds, unless"
_SPELLINGS = {
    "s": ("s", "sec", "secs", "seconds"),
    "ms": ("ms", "msec", "millis", "milliseconds"),
    "us": ("us", "µs", "usec", "micros", "microseconds"),
    "ns": ("ns", "nsec", "nanos", "nanoseconds"),
}
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_TICK = timedelta(microseconds=1)
_SPREADSHEET_DAYS = range(32_874, 54_789)  # From 1990 to 2049.
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_NUMBER = re.compile(r"\d{1,19}([.,]\d+)?((e[-+]?|E-?)\d\d?)?")  # E+ is a spreadsheet's rounding.
_COMPACT = re.compile(r"((?:19|20)\d\d)([01]\d)([0-3]\d)(\d{6})?")
_CLOCK = r"(?:[ T:,]+(\d\d?):(\d\d)(:\d\d(?:[.,]\d+)?)? ?([AaPp][Mm])? ?(Z|UTC|GMT|[-+][\d:]+)?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_CLOCK}")
_NAMED_MONTH = re.compile(rf"(?:\w{{3}}, )?(\d\d?)[-/ ]([A-Za-z]{{3}})[a-z]*[-/ ](\d{{4}}){_CLOCK}")
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.](\d{{4}}){_CLOCK}")


class TimeError(InputError):
    def __init__(self, cell: str, cause: str) -> None:
        super().__init__(f"the time '{cell[:40]}' {cause}")
        self.cell = cell


def read_times(cells: Sequence[str], unit: Fraction | None = None) -> tuple[Ints, str]:
    """The times in a column, and what they were taken for.

    All must be in one form. A time with no zone is in UTC. `unit` is the seconds that 1 stands for.
    """
    whole = are_whole(cells, 19)
    texts = cells if whole else [cell.strip("[] ") for cell in cells]
    are_numbers = whole or all(map(_NUMBER.fullmatch, texts))
    if are_numbers and (unit or not all(map(_COMPACT.fullmatch, texts))):
        if whole:
            return _whole_numbers(np.fromiter(map(int, texts), np.int64, len(texts)), unit)
        return _decimals([Decimal(text.replace(",", ".")) for text in texts], unit)
    distinct = list(dict.fromkeys(cells))
    times, form = _dates(distinct)
    return ints(list(map(dict(zip(distinct, times, strict=True)).__getitem__, cells))), form


def _dates(cells: Sequence[str]) -> tuple[list[int], str]:
    texts = [cell.strip("[] ") for cell in cells]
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


def time_unit(name: object, what: str) -> Fraction:
    """In seconds, from `ms` or any duration like `100ns`."""
    return duration(f"1{name}" if str(name).isalpha() else str(name), what)


def unit_in(heading: str) -> Fraction | None:
    """The unit that a heading such as `timestamp_ms` or `time (us)` names."""
    last = "".join(re.findall(r"[A-Z]?[a-zµ]+|[A-Z]+", heading)[1:][-1:]).lower()
    return next((time_unit(unit, "") for unit, names in _SPELLINGS.items() if last in names), None)


def is_unix_time_in_another_unit(cells: Sequence[str], unit: Fraction) -> bool:
    """Whether numbers are dates from 2001 to 2039 in some unit, and in this unit are not."""
    sample = [cell.strip() for cell in (*cells[:100], *cells[-100:])]
    if not all(map(_NUMBER.fullmatch, sample)):
        return False
    numbers = [float(text.replace(",", ".")) for text in sample]

    def are_dates(seconds: Fraction) -> bool:
        return all(1e9 <= number * seconds < 2.2e9 for number in numbers)

    return not are_dates(unit) and any(map(are_dates, _UNITS))


def _whole_numbers(numbers: Ints, unit: Fraction | None) -> tuple[Ints, str]:
    high = int(numbers.max())
    unit, form = _unit(int(numbers.min()), high, unit)
    times, over = (unit * SECOND).as_integer_ratio()
    if max(high, 1) * times < 2**63:
        return numbers * times // over, form
    return ints([number * times // over for number in numbers.tolist()]), form


def _decimals(numbers: Sequence[Decimal], unit: Fraction | None) -> tuple[Ints, str]:
    unit, form = _unit(min(numbers), max(numbers), unit)
    times, over = (unit * SECOND).as_integer_ratio()
    return ints([int(number * times // over) for number in numbers]), form


def _unit(low: int | Decimal, high: int | Decimal, unit: Fraction | None) -> tuple[Fraction, str]:
    """As seconds, 10^11 is in the year 5138, so larger numbers are in a smaller unit."""
    if unit:
        form = _UNITS.get(unit, f"in units of {float(unit):g} seconds")
    elif any(first <= low and high < last for first, last in _WINDOWS_TICKS):
        unit = Fraction(1, 10**7)
        form = "Windows' ticks of 100 ns"
    elif high >= 10**11 and 10**9 <= low < high / 100:
        raise TimeError(str(low), "is in another unit than the later ones")
    else:
        unit = list(_UNITS)[sum(high >= 10**digits for digits in (11, 14, 17))]
        if high >= 10**8:
            form = _UNITS[unit]
        else:
            form = f"{GUESSED} {argument('time_unit')} says otherwise"
        if int(low) in _SPREADSHEET_DAYS and int(high) in _SPREADSHEET_DAYS:
            form += f"; a spreadsheet's days need {argument('time_unit')} d"
    return unit, form


def _aware(time: datetime) -> datetime:
    if time.tzinfo:
        return time
    return time.replace(tzinfo=UTC)


def _by_pattern(pattern: re.Pattern[str], order: str) -> Callable[[str], datetime]:
    def read(text: str) -> datetime:
        found = pattern.fullmatch(text)
        if not found:
            raise ValueError(text)
        year, month, day = (found[1 + order.index(part)] for part in "ymd")
        hour, minute, second, half, zone = found.groups("")[3:]
        if month.isdecimal():
            number = int(month)
        else:
            number = _MONTHS.index(month.lower()) + 1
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
