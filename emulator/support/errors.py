"""The errors that bad input raises. Each message names the cause and the cure."""

import difflib
import warnings
from collections.abc import Iterable
from inspect import currentframe
from itertools import takewhile
from traceback import walk_stack
from types import UnionType
from typing import Any


class InputError(ValueError):
    """A value, file or scheme that the emulator cannot use. Its message names the cause and a cure.

    >>> import emulator as em
    >>> try:
    ...     em.Centralized(users=3, cache_fraction=2)
    ... except em.InputError as error:
    ...     print(error)
    the cache fraction is 2; it must be from 0 to 1, like 0.1, 1/3 or 25%
    """


class TooLargeError(InputError):
    """A request past a stated limit, refused before the work starts."""

    def __init__(self, cause: str, cure: str = "") -> None:
        super().__init__(f"{cause}; {cure}" if cure else cause)
        self.cause = cause


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one that is.

    >>> unknown("scheme", "codde", ["coded", "leaders"])
    InputError("unknown scheme 'codde'; did you mean 'coded'? Choose from coded, leaders")
    """
    names = list(known)
    folded = {candidate.casefold(): candidate for candidate in names}
    nearest = difflib.get_close_matches(name.casefold(), folded, n=1, cutoff=0.4)
    hint = f"; did you mean '{folded[nearest[0]]}'?" if nearest else "."
    listed = ", ".join(names[:12]) + (", …" if len(names) > 12 else "")
    return InputError(f"unknown {kind} '{name}'{hint} Choose from {listed}")


def missing_extra(feature: str, extra: str) -> InputError:
    """The error for a feature whose optional dependency is not installed."""
    return InputError(
        f"{feature} needs the '{extra}' extra; in the checkout, run: pip install '.[{extra}]'"
    )


def expect(value: object, kind: type[Any] | UnionType, what: str, like: str) -> None:
    """Refuses a Python argument of the wrong type."""
    if not isinstance(value, kind):
        raise InputError(f"{what} cannot be {value!r:.60}; give {like}")


class InputWarning(UserWarning):
    """A file was read, but what came out is unlikely to be what its owner meant."""


def doubt(text: str) -> None:
    """Warns of an unlikely reading. The commands print it, and Python shows the caller's line."""
    warnings.warn(text, InputWarning, skip_ours())


def skip_ours() -> int:
    """The `stacklevel` at which a warning from the caller points outside this package."""
    stack = (frame.f_globals.get("__name__", "") for frame, _ in walk_stack(currentframe()))
    return len(list(takewhile(lambda module: module.startswith("emulator."), stack)))
