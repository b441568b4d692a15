"""`ccemu rates`."""

from fractions import Fraction
from typing import Any

from emulator.cli import headings, options, output
from emulator.support.errors import TooLargeError
from emulator.support.quantities import plain

_LONGEST_FRACTION = 30


@options.takes("scheme", "Network", "Demand")
def rates(json: options.Json = False, **typed: Any) -> None:
    """Give the closed forms, for networks too large to emulate."""
    from emulator import theory
    from emulator.runs.differences import gap_closed
    from emulator.runs.options import read
    from emulator.runs.setup import Setup

    setup = Setup.of(read(typed))
    placement, notes = setup.placement, []
    found: dict[str, Fraction | None] = {}
    for chosen in setup.schemes(with_formula=True):
        try:
            found[chosen.name] = setup.closed_form(chosen.name, setup.demand)
            if found[chosen.name] is None:
                notes.append(f"{chosen.name} has no closed form here; measure it with `ccemu run`")
        except TooLargeError as error:
            if chosen.name != "adaptive":
                raise
            found[chosen.name] = None
            notes.append(str(error))
    coded = setup.closed_form("coded", setup.demand)
    cutset = setup.cutset(len(set(setup.demand)))
    peak = None
    if coded is not None:
        peak = theory.peak_rate(placement.name, placement.users, placement.cache_fraction)

    if json:
        sized = setup.folder or typed["file_size"] is not None
        results = [
            {"scheme": name, **output.exact_fields("theory", rate)}
            | {"gap_closed": gap_closed(rate, coded, cutset)}
            for name, rate in found.items()
        ]
        output.emit(
            setup.to_json()
            | {"file_bits": plain(setup.mean_length) if sized else None}
            | {"demand": [setup.name(file) for file in setup.demand]}
            | output.exact_fields("cutset", cutset)
            | output.exact_fields("peak_rate", peak)
            | {"results": results, "notes": notes}
        )
        return
    headings.network(setup, with_bits=setup.folder is not None)
    headings.demand(setup)
    output.say()
    output.table(
        [
            {
                "scheme": name,
                "closed form": output.decimal(rate),
                "exactly": _exactly(rate),
                "gap closed": output.percent(gap_closed(rate, coded, cutset)),
            }
            for name, rate in found.items()
        ]
    )
    output.say()
    output.say(f"Cut-set bound: {output.decimal(cutset)}")
    if peak is not None:
        output.say(f"Peak rate of coded, with all files distinct: {output.decimal(peak)}")
    for note in notes:
        output.paragraph(note)


def _exactly(rate: Fraction | None) -> str:
    if rate is None:
        return output.NONE
    return str(rate) if len(str(rate)) <= _LONGEST_FRACTION else "see --json"
