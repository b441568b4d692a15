"""The fields of stored JSON, which is not trusted."""

from typing import TypeVar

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
    return "/".join(map(str, pair)) if isinstance(pair, list) else ""
