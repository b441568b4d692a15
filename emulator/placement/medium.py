"""Gives a placement another medium than one shared link: a graph of links, or several antennas."""

from copy import copy
from functools import partial
from typing import Any, TypeVar

from emulator.bits.field import field_of
from emulator.layout.links import read_links
from emulator.placement.base import Placement
from emulator.readers.links import read_link_file
from emulator.support.errors import InputError
from emulator.support.files import as_path
from emulator.support.options import Axis, Column, Option
from emulator.support.quantities import read_integer

P = TypeVar("P", bound=Placement)

MOST_ANTENNAS = 256

ANTENNAS = Option(
    "antennas",
    "L",
    "The server's antennas. The rate then counts slots of L streams.",
    partial(read_integer, least=1, most=MOST_ANTENNAS),
    axis=Axis(22),
    column=Column("Antennas, L", "L", 4, titled=True),
)
LINKS: Option[Any] = Option(
    "links",
    "FILE",
    "Who hears whom: a sender and a user on each line, like 'server 1' or '1 3'.",
    lambda links, flag: links if hasattr(links, "adj") else read_link_file(as_path(links, flag)),
)


def with_medium(placement: P, links: Any, antennas: Any) -> P:
    """A copy with these links or antennas. Either may be None."""
    if links is None and antennas is None:
        return placement
    placement, traits = copy(placement), placement.traits
    if links is not None:
        placement.links = read_links(links, placement.users)
    if antennas is not None:
        placement.antennas = read_integer(antennas, "the number of antennas", 1, MOST_ANTENNAS)
    if traits.changing and not placement.has_one_link:
        raise InputError("online caches need one shared link; leave out the links or antennas")
    if (placement.antennas or 1) > 1:
        refusals = {
            "links": placement.links is not None,
            "random caches": traits.random,
            f"a code over {placement.field}": placement.field.size not in (2, 256),
        }
        for what in (what for what, applies in refusals.items() if applies):
            raise InputError(f"antennas cannot go with {what}; leave out one of the two")
        placement.field = field_of(256)
    return placement
