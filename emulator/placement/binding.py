"""Binds a placement to its setting. It is the one way from what the user wrote to a layout."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from emulator.layout.file_sizes import FileSizes
from emulator.layout.links import NetworkxGraph, read_links
from emulator.layout.setting import MOST_ANTENNAS, Setting
from emulator.placement import rules
from emulator.placement.access import Access, read_topology
from emulator.placement.base import Placement
from emulator.readers.links import read_link_file
from emulator.support.arguments import argument
from emulator.support.errors import InputError
from emulator.support.files import as_path
from emulator.support.options import Axis, Option, ResultColumn
from emulator.support.quantities import counted, read_integer

read_antennas = partial(read_integer, least=1, most=MOST_ANTENNAS)

MOST_ADVISED_BITS = 2**33
MOST_SIZES_TRIED = 3

FurtherParts = Callable[[Placement], int]
"""How many times longer than a placement's even length files must be, for a scheme to cut them."""

ANTENNAS = Option(
    "antennas",
    "L",
    "The server's antennas. The rate then counts slots of L streams.",
    read_antennas,
    axis=Axis(22),
    column=ResultColumn("Antennas, L", "L", 4, titled=True),
)
LINKS: Option[Any] = Option(
    "links",
    "FILE",
    "Who hears whom: a sender and a user on each line, like 'server 1' or '1 3'.",
    lambda links, what: links if hasattr(links, "adj") else read_link_file(as_path(links, what)),
)


def setting_for(
    placement: Placement,
    files: FileSizes,
    access: Access | None,
    links: NetworkxGraph | None,
    antennas: int | None,
) -> Setting:
    """From a caller's arguments. For None, a placement from another network keeps what it had."""
    if access is None:
        topology = placement.topology
    else:
        topology = read_topology(access, placement.caches)
    users = topology.users if topology else placement.caches
    return Setting(
        files,
        topology,
        placement.links if links is None else read_links(links, users),
        placement.antennas if antennas is None else read_antennas(antennas, "antennas"),
    )


def bind(placement: Placement, setting: Setting) -> Placement:
    """A copy that has made its choices for this setting. The user's own placement never changes.

    A copy that is bound again starts from the user's own, so its past cannot matter.
    """
    if placement.setting and placement.setting.is_like(setting):
        return placement
    unbound = placement.origin or placement
    topology = setting.topology
    if topology and topology.caches != unbound.caches:
        raise InputError(
            f"the placement fills {counted(unbound.caches, 'cache')}, but the access is to "
            f"{topology.caches}; make them agree"
        )
    bound = unbound.copy_in(setting)
    rules.check(bound)
    return bound.fit() or bound


def with_length(placement: Placement, bits: int) -> Placement:
    """A bound placement in the same setting, but for files of this length."""
    assert placement.setting is not None
    return bind(placement, replace(placement.setting, files=replace(placement.files, bits=bits)))


def even_size(placement: Placement, further_parts: FurtherParts) -> str | None:
    """Names a file size that divides evenly. A placement may choose anew at another size."""
    if not placement.files.equal:
        return None
    for tried in range(MOST_SIZES_TRIED):
        unit = placement.even_bits() * further_parts(placement)
        if unit > MOST_ADVISED_BITS:
            break
        length = unit * max(1, -(-placement.files.mean // unit))
        is_settled = tried > 0 and length == placement.files.mean
        if is_settled or not placement.goes_by_length:
            return f"{argument('file_size', length)} divides evenly"
        placement = with_length(placement, length)
    return None
