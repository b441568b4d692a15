"""`ccemu run`."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated, Any

import typer

from emulator.cli import options, output


@options.takes("scheme", "Network", "Demand", "Lost packets")
def run(
    out: Annotated[
        Path | None, options.out_option("DIR", "Write DIR/<scheme>/user-<k>/<file name>.")
    ] = None,
    show: Annotated[bool, typer.Option("--show", help="List the caches and messages.")] = False,
    fault: Annotated[
        str | None,
        typer.Option(metavar="KIND", help="See verification fail: flip, drop or cache."),
    ] = None,
    force: options.Force = False,
    json: options.Json = False,
    **typed: Any,
) -> int:
    """Deliver one demand under each scheme, and count the bits."""
    from emulator.cli import headings, run_report
    from emulator.cli import show as listing
    from emulator.runs import faults
    from emulator.runs.options import read
    from emulator.runs.received import ReceivedFiles
    from emulator.runs.setup import Setup

    setup = Setup.of(read(typed))
    schemes = setup.schemes()
    setup.memory(kept_files=setup.placement.users if out else 0)
    received = out and ReceivedFiles(out, setup, [chosen.name for chosen in schemes], force)
    network = setup.network()
    if fault is not None:
        faults.inject(fault, network, setup.demand)

    reports, plans = [], []
    for chosen in schemes:
        network.channel.round = 0  # So that a scheme's losses do not depend on the others.
        report = network.deliver(setup.demand, chosen, keep_files=bool(received))
        reports.append(received.write(report) if received else report)
        if show and network.channel.last_plan:
            plans.append(network.channel.last_plan)
    result = run_report.Result(setup, network, reports)

    with redirect_stdout(sys.stderr if json else sys.stdout):
        if show or not json:
            headings.network(setup)
            headings.demand(setup)
        if show:
            listing.caches(network)
            for chosen, plan in zip(schemes, plans, strict=True):
                listing.messages(chosen.name, plan)
    if json:
        output.emit(result.to_json())
    else:
        result.print()
        if out:
            output.say(f"The decoded files are in {out}")
    return output.FAILED if any(result.problems) else 0
