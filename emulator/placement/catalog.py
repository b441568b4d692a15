"""Placements by name. To add one, list its class here."""

from fractions import Fraction
from typing import Any

from emulator.placement.base import Placement
from emulator.placement.decentralized import Decentralized
from emulator.placement.parity import Parity
from emulator.placement.pda import PDA
from emulator.placement.symmetric import Centralized, Prefix
from emulator.support.errors import InputError, unknown
from emulator.support.fields import field
from emulator.support.options import Axis, Column, Given, Option

_LISTED: tuple[type[Placement], ...] = (
    Centralized,  # The default.
    Decentralized,
    Prefix,
    Parity,
    PDA,
)
KINDS = {kind.name: kind for kind in _LISTED}


def _read_name(name: object, flag: str = "") -> str:
    if str(name) not in KINDS:
        raise unknown("placement", str(name), KINDS)
    return str(name)


PLACEMENT = Option(
    "placement",
    "NAME",
    f"{', '.join(KINDS)}. Default: the first.",
    _read_name,
    axis=Axis(35, None),
    column=Column("Placement", "", 30, text=True, titled=True),
)
OWN_OPTIONS = tuple(dict.fromkeys(option for kind in _LISTED for option in kind.options))


def implied(given: Given) -> Placement | None:
    """The placement whose own options say all about it, if there is one."""
    found = next(filter(None, (kind.implied(given) for kind in _LISTED)), None)
    if found and given.get(PLACEMENT, found.name) != found.name:
        raise InputError(f"{found.options[0].flag} sets the placement; leave out --placement")
    return found


def kind_of(given: Given) -> type[Placement]:
    found = implied(given)
    return type(found) if found else KINDS[given.get(PLACEMENT, _LISTED[0].name)]


def check_options(given: Given) -> None:
    """Refuses an option that belongs to another placement."""
    for option in OWN_OPTIONS:
        if option in given and option not in kind_of(given).options:
            owners = " or ".join(kind.name for kind in _LISTED if option in kind.options)
            raise InputError(f"{option.flag} is for --placement {owners}; add that, or drop it")


def from_options(users: int, cache_fraction: Fraction, given: Given) -> Placement:
    return implied(given) or kind_of(given).from_options(users, cache_fraction, given)


def from_json(fields: object) -> Placement:
    return KINDS[_read_name(field(fields, "placement", str))].from_json(fields)


def columns(placement: Placement) -> dict[str, Any]:
    """The column of every placement's own option, with None for those of the others."""
    return {option.name: None for option in OWN_OPTIONS if option.column} | placement.columns()
