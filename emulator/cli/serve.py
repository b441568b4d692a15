"""`ccemu serve`."""

import sys
from contextlib import nullcontext, redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from emulator.cli import options, output, waiting
from emulator.support.errors import InputError
from emulator.support.files import check_target, staged
from emulator.support.quantities import count, counted


@options.command("Demand")
@click.argument("network", type=options.PATH)
@click.option("--out", metavar="FILE", required=True, help="The broadcast; - is standard output.")
@click.option("--scheme", metavar="NAME", default="auto", help="auto (default), or any one scheme.")
@click.option("--library", type=options.PATH, metavar="DIR", help="The library, if it has moved.")
@options.force
@options.json
def serve(
    network: Path,
    out: str,
    scheme: str,
    library: Path | None,
    force: bool,
    json: bool,
    **typed: Any,
) -> int:
    """Encode one demand into a broadcast for all the users.

    NETWORK is the folder that `ccemu place` wrote.
    """
    from emulator.demands.patterns import most_distinct
    from emulator.runs.checks import failure_text
    from emulator.runs.options import read
    from emulator.runs.setup import given_demand
    from emulator.schemes import catalog
    from emulator.storage.record import Record
    from emulator.storage.serve import StoredDelivery

    piped = out == "-"
    if piped and (json or sys.stdout.isatty()):
        raise InputError("--out - needs standard output to itself; pipe it, and leave out --json")
    chosen = catalog.resolve(scheme)
    record = Record.read(network)
    record = replace(record, library=library or record.library)
    names = [file.name for file in record.manifest.files]
    users = record.manifest.placement.users
    demand = given_demand(read(typed), names) or most_distinct(users, len(names))
    if not piped:
        check_target(Path(out), force, record.library)

    delivery = StoredDelivery(record, demand, chosen)
    if not chosen.built_in and (failures := delivery.failures()):
        for failure in failures:
            output.complain(
                f"nothing was sent, since {failure_text(failure, delivery.plan.layout)}"
            )
        return output.FAILED
    target = nullcontext(sys.stdout.buffer) if piped else staged(Path(out))
    with waiting.progress("serve") as progress, target as file:
        size = delivery.write(file, progress)
        file.flush()

    plan = delivery.plan
    wanted = [None if file is None else names[file] for file in demand]
    overhead = 8 * size - plan.bits
    rate = plan.layout.in_files(plan.bits)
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
