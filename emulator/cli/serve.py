"""`ccemu serve`."""

import sys
from contextlib import nullcontext, redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from emulator.cli import options, output, waiting
from emulator.support.errors import InputError
from emulator.support.files import check_target, staged
from emulator.support.quantities import count, counted


@options.takes("Demand")
def serve(
    network: Annotated[Path, typer.Argument(help="The folder that `ccemu place` wrote.")],
    out: Annotated[str, options.out_option("FILE", "The broadcast, or - for standard output.")],
    scheme: Annotated[
        str, typer.Option(metavar="NAME", help="One scheme, or file.py:function.")
    ] = "auto",
    library: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the library is, if it has moved.")
    ] = None,
    force: options.Force = False,
    json: options.Json = False,
    **typed: Any,
) -> int:
    """Encode one demand into a broadcast for all the users."""
    from emulator.demands.patterns import most_distinct
    from emulator.runs.checks import failure_text
    from emulator.runs.options import read
    from emulator.runs.setup import given_demand
    from emulator.schemes import catalog
    from emulator.storage.record import Record
    from emulator.storage.serve import Delivery

    piped = out == "-"
    if piped and (json or sys.stdout.isatty()):
        raise InputError("--out - needs standard output to itself; pipe it, and leave out --json")
    chosen, record = catalog.resolve(scheme), Record.read(network)
    record = replace(record, library=library or record.library)
    names = [file.name for file in record.manifest.files]
    users = record.manifest.placement.users
    demand = given_demand(read(typed), names) or most_distinct(users, len(names))
    if not piped:
        check_target(Path(out), force, record.library)

    delivery = Delivery(record, demand, chosen)
    if not chosen.built_in and (failures := delivery.failures()):
        for failure in failures:
            output.complain(f"nothing was sent, since {failure_text(failure, names)}")
        return output.FAILED
    target = nullcontext(sys.stdout.buffer) if piped else staged(Path(out))
    with waiting.progress("serve") as progress, target as file:
        size = delivery.write(file, progress)
        file.flush()

    plan, wanted = delivery.plan, [None if file is None else names[file] for file in demand]
    overhead, rate = 8 * size - plan.bits, plan.layout.in_files(plan.bits)
    if json:
        output.emit(
            {"scheme": chosen.name, "chosen": plan.chosen, "demand": wanted}
            | {"bits": plan.bits, "overhead_bits": overhead}
            | {"messages": plan.messages, "rate": float(rate), "notes": plan.notes}
        )
        return 0
    with redirect_stdout(sys.stderr if piped else sys.stdout):
        output.say(
            f"{plan.chosen or chosen.name}: {counted(plan.messages, 'message')}, "
            f"{counted(plan.bits, 'bit')} (rate {output.decimal(rate)}), "
            f"and {count(overhead)} bits of overhead"
        )
        output.notes(plan.notes)
    return 0
