"""Reads a certificate. With `checker.py`, it is all that a proof's truth depends on."""

import re
from collections.abc import Mapping
from fractions import Fraction
from math import factorial
from string import ascii_uppercase
from typing import Any, NamedTuple

from emulator.support.errors import InputError

MOST_RELABELLINGS = 20_000
MOST_STEPS = 20_000

Variable = tuple[str, Any]
"""("W", file), ("Z", user), ("X", demand), or ("C", two sets) for their common information."""
Variables = frozenset[Variable]


class Step(NamedTuple):
    """`weight` times I(a; b | given) ≥ 0."""

    weight: Fraction
    a: Variables
    b: Variables
    given: Variables


class Certificate(NamedTuple):
    """It claims R ≥ intercept − slope × M."""

    files: int
    users: int
    slope: Fraction
    intercept: Fraction
    steps: list[Step]
    pattern: tuple[int, ...] | None
    linear: bool


def read_certificate(fields: object) -> Certificate:
    """From the value of its JSON. It raises `InputError` if that is malformed."""
    files = _entry(fields, "files", int)
    users = _entry(fields, "users", int)
    assert isinstance(fields, Mapping)
    if not (1 <= files <= 7 and 1 <= users <= 7) or (
        factorial(files) * factorial(users) > MOST_RELABELLINGS
    ):
        raise InputError(f"N and K must be 1 or more, with N!·K! at most {MOST_RELABELLINGS:,}")
    linear = "linear" in fields and _entry(fields, "linear", bool)
    names = _Names(files, users)
    for common in _entry(fields, "common", list) if "common" in fields else ():
        if not linear:
            raise InputError('it has common informations, so it must say "linear": true')
        names.add_common(common)
    listed = _entry(fields, "steps", list)
    if len(listed) > MOST_STEPS:
        raise InputError(f"it has over {MOST_STEPS:,} steps, the limit")
    steps = []
    for number, step in enumerate(listed, 1):
        try:
            sets = [names.set_in(step, key) for key in ("a", "b", "given")]
            steps.append(Step(_fraction(step, "weight"), *sets))
        except InputError as error:
            raise InputError(f"step {number}: {error}") from None
    slope = _fraction(fields, "slope")
    intercept = _fraction(fields, "intercept")
    return Certificate(files, users, slope, intercept, steps, _pattern(fields), linear)


class _Names:
    def __init__(self, files: int, users: int) -> None:
        self._users = users
        self._files = {letter: file for file, letter in enumerate(ascii_uppercase[:files])}
        self._plain: dict[str, Variable] = {name: ("W", n) for name, n in self._files.items()}
        self._plain |= {f"Z{user + 1}": ("Z", user) for user in range(users)}
        self._common: dict[str, Variable] = {}

    def add_common(self, fields: object) -> None:
        name = _entry(fields, "name", str)
        if not re.fullmatch("C[0-9]+", name) or name in self._common:
            raise InputError("each common information needs a name of its own, like C1")
        sets = self.set_in(fields, "a"), self.set_in(fields, "b")
        if any(kind == "C" for kind, _ in sets[0] | sets[1]):
            raise InputError(f"{name} must be of files, caches and messages alone")
        self._common[name] = "C", sets

    def set_in(self, fields: object, key: str) -> Variables:
        return frozenset(map(self._variable, _entry(fields, key, list)))

    def _variable(self, name: object) -> Variable:
        text = str(name).replace(" ", "")
        named = self._plain.get(text) or self._common.get(text)
        if named:
            return named
        asked = text[2:-1].split(",")
        is_message = text.startswith("X(") and text.endswith(")") and len(asked) == self._users
        if is_message and all(letter in self._files for letter in asked):
            return "X", tuple(self._files[letter] for letter in asked)
        example = ",".join("A" * self._users)
        raise InputError(f"{name!r:.40} is no variable of this network, like A, Z1 or X({example})")


def _entry(fields: object, key: str, *kinds: type) -> Any:
    if not isinstance(fields, Mapping) or key not in fields:
        raise InputError(f"'{key}' is missing")
    if type(fields[key]) not in kinds:
        wanted = {int: "a whole number", bool: "true or false", list: "a list", str: "text"}
        raise InputError(f"'{key}' must be {wanted[kinds[0]]}")
    return fields[key]


def _fraction(fields: object, key: str) -> Fraction:
    text = str(_entry(fields, key, str, int)).strip()
    if not re.fullmatch(r"-?[0-9]{1,2000}(/0*[1-9][0-9]{0,2000}|\.[0-9]{1,2000})?", text):
        raise InputError(f"'{key}' must be a fraction, like \"3/2\"")
    return Fraction(text)


def _pattern(fields: Mapping[str, Any]) -> tuple[int, ...] | None:
    if fields.get("pattern") is None:
        return None
    counts = _entry(fields, "pattern", list)
    are_counts = all(type(count) is int and count > 0 for count in counts)
    if not are_counts or sum(counts) != fields["users"] or len(counts) > fields["files"]:
        raise InputError("'pattern' must list how many of the users want each file, like [2, 1]")
    return tuple(sorted(counts, reverse=True))
