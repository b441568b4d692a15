"""Calls an argument by the name that the user knows it by.

The library knows only the names of its Python arguments. A front end that has names of its own, as
the command line has its flags, says so with `spelled_by`.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial, wraps
from inspect import signature
from typing import ParamSpec, TypeVar

from emulator.support.errors import unknown

P = ParamSpec("P")
R = TypeVar("R")

Spelling = Callable[[str, object, bool], str]
"""Takes an argument's name, its value or None, and whether to spell it in full."""


def _in_python(name: str, value: object, in_full: bool) -> str:
    if value is None or value == "FILE":
        return f"`{name}`"
    is_literal = isinstance(value, bool | list | dict) or re.fullmatch(r"\d+(\.\d+)?", str(value))
    if is_literal:
        return f"`{name}={value}`"
    return f"`{name}={str(value)!r}`"


_spelling: ContextVar[Spelling] = ContextVar("spelling", default=_in_python)


def argument(name: str, value: object = None, *, in_full: bool = False) -> str:
    """An argument for a message, with the value to give it, if there is one.

    >>> argument("placement", "compact")
    "`placement='compact'`"
    """
    return _spelling.get()(name, value, in_full)


@contextmanager
def spelled_by(spelling: Spelling) -> Iterator[None]:
    token = _spelling.set(spelling)
    try:
        yield
    finally:
        _spelling.reset(token)


def with_this_spelling(job: Callable[[], R]) -> Callable[[], R]:
    """A job that spells arguments as they are spelled here, on whichever worker it runs."""
    return partial(_run_spelled, _spelling.get(), job)


def _run_spelled(spelling: Spelling, job: Callable[[], R]) -> R:
    with spelled_by(spelling):
        return job()


def suggests_keywords(function: Callable[P, R]) -> Callable[P, R]:
    """Decorates a function so that a misspelt keyword is an `InputError` with the nearest one."""
    known = signature(function).parameters

    @wraps(function)
    def checked(*positional: P.args, **keywords: P.kwargs) -> R:
        for name in keywords:
            if name not in known:
                raise unknown("option", name, known)
        return function(*positional, **keywords)

    return checked
