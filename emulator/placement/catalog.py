"""Placements by name. To add one, list its class here."""

from fractions import Fraction
from typing import Any

from emulator.layout.file_sizes import FileSizes
from emulator.layout.setting import Setting
from emulator.placement import rules
from emulator.placement.access import ACCESS, read_topology
from emulator.placement.arrays.compact import Compact
from emulator.placement.arrays.parity import Parity
from emulator.placement.arrays.pda import PDA
from emulator.placement.base import MOST_USERS_IN_A_RUN, Placement
from emulator.placement.binding import ANTENNAS, bind
from emulator.placement.centralized import Centralized
from emulator.placement.code import Code
from emulator.placement.custom import PlacementFunction
from emulator.placement.decentralized import Decentralized
from emulator.placement.online.online import Online
from emulator.placement.packets import Packets
from emulator.placement.popular.by_arrays import PopularByArrays
from emulator.placement.popular.popular import Popular
from emulator.placement.popular.ranked import Top
from emulator.placement.popularity import POPULARITY
from emulator.placement.prefix import Prefix
from emulator.placement.rules import Feature
from emulator.placement.spec import PlacementSpec
from emulator.placement.unequal import Unequal
from emulator.placement.xor import Xor
from emulator.support.arguments import argument
from emulator.support.errors import InputError, unknown
from emulator.support.json_fields import field, numbers
from emulator.support.options import Axis, Option, ResultColumn
from emulator.support.quantities import read_integer
from emulator.support.user_code import Plugin

# Of two with one name, the first that the options mean is taken.
_LISTED: tuple[type[Placement], ...] = (
    Unequal,
    Centralized,
    Decentralized,
    Prefix,
    Compact,
    PopularByArrays,
    Popular,
    Top,
    Online,
    Xor,
    Parity,
    PDA,
    Code,
    Packets,
)
NAMES = [name for name in dict.fromkeys(kind.name for kind in _LISTED) if name != Packets.name]


def _read(name: Any, what: str) -> str | PlacementFunction:
    if isinstance(name, PlacementFunction):
        return name
    if callable(name) or Plugin.is_named_by(str(name)):
        return PlacementFunction.of(name)
    if name not in NAMES:
        raise unknown("placement", str(name), NAMES)
    return str(name)


PLACEMENT: Option[str | PlacementFunction] = Option(
    "placement",
    "NAME",
    f"{NAMES[0]} (default), {', '.join(NAMES[1:])} or file.py:function.",
    _read,
    axis=Axis(35, None),
    column=ResultColumn("Placement", "", 30, text=True, titled=True),
)


def options_of(kind: type[Placement] | PlacementFunction) -> tuple[Option[Any], ...]:
    """The options that are a placement's own."""
    if isinstance(kind, PlacementFunction):
        return ()
    return kind.options


PLACEMENT_OPTIONS: tuple[Option[Any], ...] = tuple(
    dict.fromkeys(option for kind in _LISTED for option in options_of(kind))
)


def kind_of(spec: PlacementSpec) -> type[Placement] | PlacementFunction:
    """The placement that the options name. With no name, its own options may imply it."""
    name = spec.placement
    if isinstance(name, PlacementFunction):
        return name
    if name is None:
        implied = (kind.name for kind in _LISTED if kind.caches_in(spec))
        name = next(implied, NAMES[0])
    return next(kind for kind in _LISTED if kind.name == name and kind.is_meant_by(spec))


def check_options(spec: PlacementSpec) -> None:
    """Refuses an option that belongs to another placement. Popularity describes any demands."""
    for option in PLACEMENT_OPTIONS:
        if getattr(spec, option.name) is not None and option not in (
            *options_of(kind_of(spec)),
            POPULARITY,
        ):
            owners = " or ".join({k.name: 0 for k in _LISTED if option in options_of(k)})
            raise InputError(
                f"{argument(option.name)} is for {argument('placement')} {owners}; use that, or "
                f"drop it"
            )


def caches_in(spec: PlacementSpec) -> int | None:
    """The number of caches, if the placement's own options give it."""
    kind = kind_of(spec)
    if isinstance(kind, PlacementFunction):
        return None
    return kind.caches_in(spec)


def from_options(caches: int, files: int, q: Fraction | None, spec: PlacementSpec) -> Placement:
    """The placement as the user wrote it, not yet bound."""
    kind = kind_of(spec)
    if isinstance(kind, PlacementFunction):
        return kind.placement(caches, files, q)
    return kind.from_options(caches, q, spec)


def columns(placement: Placement) -> dict[str, Any]:
    """The values of a placement's own options and of its topology, as the results show them."""
    if placement.topology:
        topology = {ACCESS.name: str(placement.topology)}
    else:
        topology = {}
    if placement.antennas:
        antennas = {ANTENNAS.name: placement.antennas}
    else:
        antennas = {}
    return placement.result_columns() | topology | antennas


def identity(placement: Placement) -> dict[str, Any]:
    """What tells a placement and its topology from others with the same columns."""
    if placement.topology:
        topology = {"reach": placement.topology.caches_of}
    else:
        topology = {}
    links = sorted((sender, sorted(users)) for sender, users in (placement.links or {}).items())
    return placement.result_identity() | topology | {"links": links or None}


def format_version(placement: Placement) -> int:
    """The first version of the stored formats that can hold a placement and its topology."""
    return max(placement.format_version(), 2 if placement.topology else 1)


def to_json(placement: Placement) -> dict[str, Any]:
    """A placement and its topology as they are stored. It refuses those that cannot be."""
    rules.check(placement, Feature.STORED)
    topology = placement.topology
    if not topology:
        return placement.to_json()
    caches = [cache for (cache,) in topology.caches_of]
    return placement.to_json() | {ACCESS.name: caches}


def from_json(fields: dict[str, Any], files: FileSizes) -> Placement:
    """A stored placement, bound to its files."""
    name = field(fields, "placement", str)
    found = (k.from_json(fields) for k in _LISTED if k.name == name)
    placement = next(filter(None, found), None)
    if placement is None:
        raise InputError(f"'{name}' is not a placement that can be stored")
    topology = None
    if ACCESS.name in fields:
        caches_of = [[cache] for cache in numbers(fields[ACCESS.name], ACCESS.name)]
        topology = read_topology(caches_of, placement.caches)
    users = topology.users if topology else placement.caches
    read_integer(users, "the number of users", most=MOST_USERS_IN_A_RUN)
    return bind(placement, Setting(files, topology))
