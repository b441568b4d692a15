"""Reads numbers exactly, as people type them, and writes them for people to read."""

import math
import operator
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, SupportsIndex

from emulator.support.errors import InputError, TooLargeError

Number = str | int | float | Fraction

MOST_RANGE_VALUES = 10_000

_DECIMAL = r"[-+]?(?:\d{1,30}\.?\d{0,30}|\.\d{1,30})(?:[eE][-+]?\d{1,2})?"
_FRACTION = re.compile(rf"({_DECIMAL})(?:\s*/\s*({_DECIMAL}))?\s*(%?)")
_SIZE = re.compile(rf"(?:2\^(\d\d?)|({_DECIMAL}))\s*(?:([kKMGT]i?)?(bits?|B|bytes?))?")
_SECONDS: dict[str, int | Fraction] = {"": 1, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600}
_SECONDS |= {"d": 86_400, "ms": Fraction(1, 1000), "us": Fraction(1, 10**6)}
_SECONDS |= {"µs": Fraction(1, 10**6), "ns": Fraction(1, 10**9)}


class InBits(Fraction):
    """An amount that was given with a unit, where a bare number means something else."""

    def __str__(self) -> str:
        if self % 8:
            return f"{self.numerator} bits"
        return in_bytes(self.numerator // 8)


def fraction(value: Number, what: str) -> Fraction:
    """An exact number. A float stands for the simple fraction that it rounds from.

    >>> [str(fraction(q, "q")) for q in ("0.1", "1/3", "25%", 1 / 3)]
    ['1/10', '1/3', '1/4', '1/3']
    """
    if isinstance(value, Fraction):
        return value
    if isinstance(value, float) and math.isfinite(value):
        simple = Fraction(value).limit_denominator(10**6)
        if math.isclose(simple, value, rel_tol=1e-14):
            return simple
    match = _FRACTION.fullmatch(str(value).strip())
    if not match or Fraction(match[2] or 1) == 0:
        raise InputError(f"{what} '{value}' is not a number; write it like 0.1, 1/3 or 25%")
    return Fraction(match[1]) / Fraction(match[2] or 1) / (100 if match[3] else 1)


def share(value: Number, what: str) -> Fraction:
    """An exact number from 0 to 1."""
    exact = fraction(value, what)
    if not 0 <= exact <= 1:
        raise InputError(f"{what} is {value}; it must be from 0 to 1, like 0.1, 1/3 or 25%")
    return exact


def read_integer(
    value: Number | SupportsIndex, what: str, least: int = 0, most: int = 2**63 - 1
) -> int:
    """A whole number from `least` to `most`."""
    if isinstance(value, int | SupportsIndex):  # Asking a protocol is slow, so `int` comes first.
        number = operator.index(value)
    elif re.fullmatch(_DECIMAL, str(value).strip()) and Fraction(str(value)).denominator == 1:
        number = int(Fraction(str(value)))
    else:
        raise InputError(f"{what} '{value}' is not a whole number; give one like {max(least, 3)}")
    if number < least:
        raise InputError(f"{what} is {number}; it must be at least {least}")
    if number > most:
        raise TooLargeError(f"{what} is {count(number)}; it can be at most {count(most)}")
    return number


def size(value: Number, what: str, least: int = 0) -> int:
    """A size in bits: bits when bare or with `bit`, bytes with `B`.

    >>> [size(text, "F") for text in ("840", "64kbit", "7000B", "1MiB", "2^20")]
    [840, 64000, 56000, 8388608, 1048576]
    """
    match = _SIZE.fullmatch(str(value).strip())
    if not match:
        raise InputError(
            f"{what} '{value}' is not a size; write bits like 840 or 64kbit, "
            "or bytes like 7000B, 8MB or 1MiB"
        )
    power, number, prefix, unit = match.groups()
    bits = Fraction(2 ** int(power) if power else number)
    if prefix:
        bits *= (1024 if prefix.endswith("i") else 1000) ** ("KMGT".index(prefix[0].upper()) + 1)
    if unit and not unit.startswith("bit"):
        bits *= 8
    if bits.denominator != 1:
        raise InputError(f"{what} '{value}' is not a whole number of bits; round it")
    return read_integer(int(bits), f"{what} in bits", least, most=10**400)


def files_or_size(value: Number, what: str) -> Fraction:
    """A number of files when bare, and `InBits` with a unit.

    >>> str(files_or_size("2.5", "-M")), str(files_or_size("10GB", "-M"))
    ('5/2', '10 GB')
    """
    has_unit = isinstance(value, str) and re.fullmatch(r"[\d.eE+ ]*\d *[a-zA-Z]+ *", value)
    if has_unit:
        return InBits(size(value, what))
    return fraction(value, what)


def steps(first: Fraction, last: Fraction, step: Fraction, what: str) -> list[Fraction]:
    """From `first` up to `last`, which is included when a step lands on it."""
    if step <= 0 or last < first:
        raise InputError(f"the range of {what} must rise: write first:last:step, like 0:0.5:0.025")
    values = (last - first) // step + 1
    if values > MOST_RANGE_VALUES:
        raise TooLargeError(
            f"the range of {what} has {count(values)} values, over the limit of "
            f"{MOST_RANGE_VALUES:,}; take a larger step"
        )
    return [first + index * step for index in range(values)]


def count(number: int) -> str:
    """A count with separators, or in powers of ten when it is too long to read."""
    if number < 10**21:
        return f"{number:,}"
    return f"{Decimal(number):.2e}"


def counted(number: int, noun: str) -> str:
    """A count with its noun: `1 user`, `2,000 users`."""
    return f"{count(number)} {noun}{'' if number == 1 else 's'}"


def in_bytes(number: int) -> str:
    """A number of bytes in the unit that suits it, such as `1.5 GB`."""
    for power, unit in enumerate(("bytes", "kB", "MB", "GB", "TB", "PB")):
        if number < 999.5 * 1000**power:
            return f"{number / 1000**power:.3g} {unit}"
    return f"{Decimal(number):.1e} bytes"


def in_bits_a_second(pace: float) -> str:
    """A bit rate in the unit that suits it.

    >>> in_bits_a_second(1.25e7)
    '12.5 Mbit/s'
    """
    for power, prefix in enumerate(("", "k", "M", "G")):
        if pace < 999.5 * 1000**power:
            return f"{pace / 1000**power:.3g} {prefix}bit/s"
    return f"{pace / 1000**4:.3g} Tbit/s"


def plain(number: Fraction) -> int | float:
    """The nearest JSON number: an int when whole."""
    if number.denominator == 1:
        return int(number)
    return float(number)


def portable(count: int) -> int | None:
    """None for a count that not every reader of JSON or CSV would take."""
    if count < 10**308:
        return count
    return None


def several(values: object) -> list[Any]:
    """The items of a list, or of text with commas between. Anything else is one item."""
    if isinstance(values, str):
        return values.split(",")
    if isinstance(values, Iterable):
        return list(values)
    return [values]


def spaced(value: object) -> str:
    """An option's value as the results show it, with spaces between its parts.

    >>> spaced((Fraction(1, 4), 2))
    '0.25 2'
    """
    if isinstance(value, tuple):
        return " ".join(map(spaced, value))
    return str(plain(value) if type(value) is Fraction else value)


def short(number: Fraction) -> str:
    """As a fraction if that is short, and otherwise as a decimal.

    >>> short(Fraction(11, 6)), short(Fraction(3001, 3000))
    ('11/6', '1.00033')
    """
    if number.denominator < 1000:
        return str(number)
    return f"{float(number):.6g}"


def short_bound(number: Fraction) -> str:
    """As `short`, but a decimal is rounded down, so that a lower bound stays true.

    >>> short_bound(Fraction(1999, 3001)), short_bound(Fraction(2, 3))
    ('0.66611', '2/3')
    """
    if number.denominator < 1000:
        return str(number)
    return f"{number * 10**5 // 1 / 10**5:.5f}"


def duration(value: Number, what: str) -> Fraction:
    """A time in seconds: seconds when bare.

    >>> [str(duration(text, "the wait")) for text in ("10s", "250ms", "2 min", "1h")]
    ['10', '1/4', '120', '3600']
    """
    number, unit = re.findall(r"(?s)^(.*?)\s*([a-zµ]*)$", str(value).strip())[0]
    if unit not in _SECONDS or not _FRACTION.fullmatch(number) or fraction(number, what) <= 0:
        raise InputError(
            f"{what} '{value}' is not a time above 0; write it like 500ms, 10s or 5min"
        )
    return fraction(number, what) * _SECONDS[unit]


def in_seconds(seconds: float) -> str:
    """A rough time, in the unit that suits it."""
    for unit, length in (("day", 86_400), ("hour", 3600), ("minute", 60)):
        if seconds >= 2 * length:
            return counted(round(seconds / length), unit)
    if 0 < seconds < 10 and seconds % 1:
        if seconds >= 0.1:
            return f"{seconds:.2g} seconds"
        return f"{seconds * 1000:.2g} ms"
    return counted(round(seconds), "second")


def portion(part: Fraction) -> str:
    """A share of something: a simple fraction, or else a percentage.

    >>> portion(Fraction(1, 3)), portion(Fraction(1, 67))
    ('1/3', '1.5%')
    """
    if part.denominator <= 20:
        return str(part)
    return f"{float(part):.1%}"
