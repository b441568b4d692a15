"""Users' own placements: functions of (users, files, cache_fraction) that give any placement."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from inspect import signature
from typing import Any

from emulator.layout.file_sizes import FileSizes
from emulator.placement.base import Placement
from emulator.placement.binding import bind, setting_for
from emulator.support.errors import InputError
from emulator.support.quantities import counted, short
from emulator.support.user_code import Plugin, authors_code, where


@dataclass(frozen=True)
class PlacementAuthor:
    """It is called where the options are read, and never by a sweep's workers."""

    name: str
    source: Plugin | Callable[..., Any]

    @classmethod
    def of(cls, named: Any) -> "PlacementAuthor":
        if callable(named):
            return cls(getattr(named, "__name__", type(named).__name__), named)
        return cls(str(named), Plugin.named(str(named), "placement"))

    def __str__(self) -> str:
        return self.name

    def placement(self, users: int, files: int, cache_fraction: Fraction | None) -> Placement:
        author = self.source.load() if isinstance(self.source, Plugin) else self.source
        try:
            signature(author).bind(users, files, cache_fraction)
        except TypeError:
            raise InputError(f"{where(author)} must take (users, files, cache_fraction)") from None
        with authors_code():
            placement = author(users, files, cache_fraction)
        if not isinstance(placement, Placement):
            raise InputError(
                f"{where(author)} gave {placement!r:.60}; return a placement, like em.Packets(…)"
            )
        if placement.users != users:
            raise InputError(
                f"{where(author)} filled {counted(placement.users, 'cache')}, and there are {users}"
            )
        try:
            bind(placement, setting_for(placement, FileSizes(files), None, None, None))
        except InputError as error:
            raise InputError(f"{where(author)} gave a placement in which {error}") from None
        return placement

    def check_size(self, placement: Placement, cache_fraction: Fraction) -> None:
        """Refuses the first cache that holds more than was allowed."""
        files = placement.files.count
        for cache, held in enumerate(placement.cache_shares()):
            if held > cache_fraction:
                raise InputError(
                    f"{self} puts M = {short(held * files)} in cache {cache + 1} "
                    f"(caches[{cache}]), over the given M = {short(cache_fraction * files)}; "
                    "raise it, or hold less"
                )
