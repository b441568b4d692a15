"""The lines that say which network and demand a command's figures are for."""

from fractions import Fraction
from typing import TYPE_CHECKING

from emulator.cli.output import paragraph
from emulator.support.quantities import count, counted

if TYPE_CHECKING:
    from emulator.runs.setup import Setup


def network(setup: "Setup", with_bits: bool = True) -> None:
    placement, q = setup.placement, setup.placement.cache_fraction
    files = counted(setup.files, "file")
    if with_bits:
        files += f" of {count(round(setup.mean_length))} bits"
        files += " on average" if len(setup.lengths) > 1 else ""
    paragraph(
        f"{counted(placement.users, 'user')}, {files}, {placement.name} placement, "
        f"q = {q} (M = {_short(q * setup.files)}, t = {_short(q * placement.users)})"
    )


def demand(setup: "Setup") -> None:
    from emulator.plans.demand import requesters
    from emulator.plans.notation import abridged

    wanted = requesters(setup.demand)
    if setup.folder or len(setup.demand) > 20:
        parts = (f"{setup.name(file)} ×{len(users)}" for file, users in wanted.items())
        listed = abridged(parts, len(wanted), 12)
    else:
        listed = ",".join(map(setup.name, setup.demand))
    paragraph(f"Demand: {listed} ({counted(len(wanted), 'distinct file')})")


def _short(number: Fraction) -> str:
    return f"{float(number):.6g}"
