"""The lines that say which network and demand a command's figures are for."""

from fractions import Fraction
from typing import TYPE_CHECKING

from emulator.cli.output import paragraph
from emulator.support.quantities import count, counted, short
from emulator.support.text import abridged

if TYPE_CHECKING:
    from emulator.plans.demand import Demand
    from emulator.runs.setup import Setup


def network(setup: "Setup", subfiles: int, with_bits: bool = True) -> None:
    placement = setup.placement
    files = setup.files
    q = setup.placement.cache_fraction
    users = counted(placement.users, "user")
    library = counted(files.count, "file")
    if placement.topology:
        users += f" on {counted(placement.caches, 'cache')}"
    users += f", {counted(placement.antennas, 'antenna')}" if placement.antennas else ""
    if with_bits:
        library += f" of {count(round(files.mean))} bits{'' if files.equal else ' on average'}"
    size = f"q = {short(q)} (M = {_decimal(q * files.count)}"
    size += f", t = {_decimal(q * placement.caches)})" if placement.own_traits.uniform else ")"
    shares = placement.cache_shares()
    if len(set(shares)) > 1:
        each = (_decimal(share * files.count) for share in shares)
        size = f"caches of M = {abridged(each, len(shares), 12)}"
    paragraph(f"{users}, {library}, {setup.placement_name} placement, {size}")
    paragraph(f"Subpacketization: {counted(subfiles, 'subfile')} in a file")


def demand(setup: "Setup") -> None:
    from emulator.plans.demand import requesters

    wanted = requesters(setup.demand)
    listed = typed_demand(setup, setup.demand)
    if setup.folder or len(setup.demand) > 20:
        parts = (f"{setup.files.name(file)} ×{len(users)}" for file, users in wanted.items())
        listed = abridged(parts, len(wanted), 12)
    if None in setup.demand:
        idle = f", {counted(setup.demand.count(None), 'idle user')}"
    else:
        idle = ""
    paragraph(f"Demand: {listed} ({counted(len(wanted), 'distinct file')}{idle})")


def typed_demand(setup: "Setup", files: "Demand", most: int = 40) -> str:
    """As `--demand` takes it, up to `most` users."""
    typed = ",".join(name or "-" for name in setup.names(files[:most]))
    if setup.placement.naming and not setup.folder:
        typed = setup.placement.naming.demand(files[:most])
    return typed + (",…" if len(files) > most else "")


def _decimal(number: Fraction) -> str:
    return f"{float(number):.6g}"
