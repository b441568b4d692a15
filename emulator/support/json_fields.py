"""The fields of stored JSON, which is not trusted."""

from typing import TypeVar, cast

from emulator.support.errors import InputError

T = TypeVar("T")


def field(fields: object, key: str, kind: type[T]) -> T:
    """One field of a JSON object, which must have this type."""
    value = fields.get(key) if isinstance(fields, dict) else None
    if type(value) is not kind:
        raise InputError(f"'{key}' is missing or has the wrong type")
    return value


def ratio(pair: object) -> str:
    """A fraction stored as [numerator, denominator], as text for `quantities` to read."""
    if not isinstance(pair, list):
        return ""
    return "/".join(map(str, pair))


def numbers(values: object, key: str, width: int | None = None) -> list[int]:
    """A list of whole numbers from 0, with `width` of them if that is given."""
    listed = isinstance(values, list) and width in (None, len(values))
    if not listed or not all(type(n) is int and 0 <= n < 2**63 for n in cast(list[object], values)):
        raise InputError(f"'{key}' is missing or has the wrong type")
    return cast(list[int], values)


def number_rows(fields: object, key: str, width: int | None = None) -> list[list[int]]:
    """A field that is a list of such lists."""
    return [numbers(row, key, width) for row in field(fields, key, list)]
