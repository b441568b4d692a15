"""The types that the arguments of `em.sweep` and `em.compare` share."""

import os
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, Protocol, TypeAlias, TypeVar

from emulator.placement.base import Placement

T = TypeVar("T")

OneOrMore: TypeAlias = T | Iterable[T] | str
"""A value, a list of them, or the command line's text for those, like `4,8` or `0:0.5:0.1`."""

FilePath = str | os.PathLike[str]

MakesPlacement = Callable[[int, int, Fraction | None], Placement]
"""A function of the users, the files and the cache fraction."""


class DataFrame(Protocol):
    """A table of pandas, polars or Arrow."""

    @property
    def columns(self) -> Any: ...


LogSource = FilePath | DataFrame | Mapping[str, Iterable[Any]]
"""A file, a table, or a dict of columns."""
