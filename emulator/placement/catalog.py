"""Placements by name. To add one, list its class here."""

from fractions import Fraction
from typing import Any

from emulator.placement.access import ACCESS, Access
from emulator.placement.arrays.parity import Parity
from emulator.placement.arrays.pda import PDA
from emulator.placement.base import Placement
from emulator.placement.custom import PlacementAuthor
from emulator.placement.decentralized import Decentralized
from emulator.placement.packets import Packets
from emulator.placement.popular.ranked import Popular, Top
from emulator.placement.popularity import POPULARITY
from emulator.placement.reached import Reached
from emulator.placement.symmetric import Centralized, Prefix
from emulator.placement.unequal import Unequal
from emulator.placement.xor import Xor
from emulator.support.authors import Plugin
from emulator.support.errors import InputError, unknown
from emulator.support.json_fields import field, numbers
from emulator.support.options import Axis, Column, Given, Option

# Of two with one name, the first that the options mean is taken.
_LISTED: tuple[type[Placement], ...] = (
    Unequal,
    Centralized,
    Decentralized,
    Prefix,
    Popular,
    Top,
    Xor,
    Parity,
    PDA,
    Packets,
)
NAMES = [name for name in dict.fromkeys(kind.name for kind in _LISTED) if name != Packets.name]


def _read(name: Any, flag: str) -> str | PlacementAuthor:
    if isinstance(name, PlacementAuthor):
        return name
    if callable(name) or Plugin.is_named_by(str(name)):
        return PlacementAuthor.of(name)
    if name not in NAMES:
        raise unknown("placement", str(name), NAMES)
    return str(name)


PLACEMENT = Option(
    "placement",
    "NAME",
    f"{NAMES[0]} (default), {', '.join(NAMES[1:])} or file.py:function.",
    _read,
    axis=Axis(35, None),
    column=Column("Placement", "", 30, text=True, titled=True),
)
OWN_OPTIONS = tuple(dict.fromkeys(option for kind in _LISTED for option in kind.options))


def kind_of(given: Given) -> type[Placement] | PlacementAuthor:
    """With no name, options that give the caches' number say which placement they are for."""
    name = given[PLACEMENT]
    if isinstance(name, PlacementAuthor):
        return name
    name = name or next((kind.name for kind in _LISTED if kind.users_in(given)), NAMES[0])
    return next(kind for kind in _LISTED if kind.name == name and kind.is_meant_by(given))


def check_options(given: Given) -> None:
    """Refuses an option that belongs to another placement. Popularity describes any demands."""
    for option in OWN_OPTIONS:
        if option in given and option not in (*kind_of(given).options, POPULARITY):
            owners = " or ".join(kind.name for kind in _LISTED if option in kind.options)
            raise InputError(f"{option.flag} is for --placement {owners}; use that, or drop it")


def caches_in(given: Given) -> int | None:
    """The number of caches, if the placement's own options give it."""
    kind = kind_of(given)
    return None if isinstance(kind, PlacementAuthor) else kind.users_in(given)


def from_options(caches: int, files: int, q: Fraction | None, given: Given) -> Placement:
    kind, access = kind_of(given), given[ACCESS]
    if isinstance(kind, PlacementAuthor):
        placement = kind.placement(caches, files, q)
    else:
        placement = kind.from_options(caches, q, given)
    return Reached(placement, access) if access else placement


def from_json(fields: dict[str, Any]) -> Placement:
    name = field(fields, "placement", str)
    found = (kind.from_json(fields) for kind in _LISTED if kind.name == name)
    if (placement := next(filter(None, found), None)) is None:
        raise InputError(f"'{name}' is not a placement that can be stored")
    if ACCESS.name not in fields:
        return placement
    reach = [[cache] for cache in numbers(fields[ACCESS.name], ACCESS.name)]
    return Reached(placement, Access(reach, placement.users))
