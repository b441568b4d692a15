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
from emulator.support.user_code import Plugin, running_user_code, where


@dataclass(frozen=True)
class PlacementFunction:
    """It is called where the options are read, and never by a sweep's workers."""

    name: str
    source: Plugin | Callable[..., Any]

    @classmethod
    def of(cls, named: Any) -> "PlacementFunction":
        if callable(named):
            return cls(getattr(named, "__name__", type(named).__name__), named)
        return cls(str(named), Plugin.named(str(named), "placement"))

    def __str__(self) -> str:
        return self.name

    def placement(self, users: int, files: int, cache_fraction: Fraction | None) -> Placement:
        if isinstance(self.source, Plugin):
            function = self.source.load()
        else:
            function = self.source
        try:
            signature(function).bind(users, files, cache_fraction)
        except TypeError:
            raise InputError(
                f"{where(function)} must take (users, files, cache_fraction)"
            ) from None
        with running_user_code():
            placement = function(users, files, cache_fraction)
        if not isinstance(placement, Placement):
            raise InputError(
                f"{where(function)} gave {placement!r:.60}; return a placement, like em.Packets(…)"
            )
        if placement.users != users:
            raise InputError(
                f"{where(function)} filled {counted(placement.users, 'cache')}, and there are "
                f"{users}"
            )
        try:
            bind(placement, setting_for(placement, FileSizes(files), None, None, None))
        except InputError as error:
            raise InputError(f"{where(function)} gave a placement in which {error}") from None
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
