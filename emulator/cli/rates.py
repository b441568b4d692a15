"""`ccemu rates`."""

from fractions import Fraction
from typing import Any

from emulator.cli import headings, options, output
from emulator.support.quantities import plain, portable

_LONGEST_FRACTION = 10**15


@options.command("scheme", "Network", "Demand")
@options.json
def rates(json: bool, **typed: Any) -> None:
    """Give the closed forms, for networks too large to emulate.

    With --popularity and no demand, each is the mean over independent requests.
    """
    from emulator.placement import catalog
    from emulator.runs.closed_forms import ClosedForms
    from emulator.runs.options import read
    from emulator.runs.setup import Setup

    setup = Setup.of(read(typed), ideal=True)
    forms = ClosedForms(setup)
    subfiles = setup.subfiles()
    if json:
        results = [
            {
                "scheme": name,
                **output.exact_fields("theory", rate),
                "gap_closed": forms.gap_closed(name),
            }
            for name, rate in forms.rates.items()
        ]
        bits: int | float | None
        if setup.files.ideal:
            bits = setup.spec.network.file_size
        else:
            bits = plain(setup.files.mean)
        output.emit(
            setup.to_json()
            | {"file_bits": bits, "subfiles": portable(subfiles)}
            | catalog.columns(setup.placement)
            | {"demand": None if forms.popularity else setup.names(setup.demand)}
            | output.exact_fields("cutset", forms.cutset)
            | output.exact_fields("converse", forms.converse)
            | output.exact_fields("peak_rate", forms.peak)
            | {"results": results, "notes": forms.notes}
        )
        return
    headings.network(setup, subfiles, with_bits=setup.folder is not None)
    if forms.popularity:
        output.paragraph(
            f"Means over independent requests, with popularity {forms.popularity.label}"
        )
    else:
        headings.demand(setup)
    rows = [
        {
            "scheme": name,
            "closed form": output.decimal(rate),
            "exactly": _exactly(rate),
            "gap closed": output.share(forms.gap_closed(name)),
        }
        for name, rate in forms.rates.items()
    ]
    output.say()
    output.table(output.without_empty(rows, "exactly", "gap closed"))
    output.say()
    landmarks = {"Cut-set bound": forms.cutset}
    if not forms.popularity:
        landmarks["Peak rate of coded, with all files distinct"] = forms.peak
        landmarks["Converse, below which no placement's peak rate lies"] = forms.converse
    for what, rate in landmarks.items():
        if rate is not None:
            output.say(f"{what}: {output.decimal(rate)}")
    output.notes(forms.notes)


def _exactly(rate: Fraction | float | None) -> str:
    if not isinstance(rate, Fraction):
        return output.NONE
    if rate.denominator < _LONGEST_FRACTION:
        return str(rate)
    return "see --json"
