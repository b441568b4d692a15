"""`ccemu run`."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import click

from emulator.cli import headings, options, output
from emulator.support.progress import activity


@options.command("scheme", "Network", "Demand", "Lost packets")
@options.out("DIR", "Write DIR/<scheme>/user-<k>/<file name>.")
@click.option("--show", is_flag=True, help="List the caches and messages.")
@click.option(
    "--draw",
    type=options.PATH,
    metavar="FILE",
    help="Draw them: .svg, .png, .pdf, or .html to step through.",
)
@click.option("--explain", metavar="USER", help="List how this user decodes.")
@click.option("--fault", metavar="KIND", help="See verification fail: flip, drop or cache.")
@options.leaks
@options.force
@options.json
def run(
    out: Path | None,
    show: bool,
    draw: Path | None,
    explain: str | None,
    fault: str | None,
    leaks: bool,
    force: bool,
    json: bool,
    **typed: Any,
) -> int:
    """Deliver one demand under each scheme, and count the bits.

    --draw and --explain show the schemes that are named, or else the one that sends least.
    """
    from emulator.cli import run_report
    from emulator.cli.show import Views
    from emulator.plans.memo import sharing
    from emulator.runs import faults
    from emulator.runs.code_notes import delivered_by_others
    from emulator.runs.options import read
    from emulator.runs.received import ReceivedFiles
    from emulator.runs.setup import Setup

    setup = Setup.of(read(typed))
    schemes = setup.schemes()
    views = Views(setup, show, explain, draw, force)
    setup.check_memory(kept_files=setup.placement.users if out else 0)
    received = out and ReceivedFiles(out, setup, [chosen.name for chosen in schemes], force)
    with activity("filling the caches"):
        network = setup.network()
    if fault is not None:
        faults.inject(fault, network, setup.demand)

    reports = []
    with sharing():
        for chosen in schemes:
            network.channel.round = 0  # So that a scheme's losses do not depend on the others.
            with activity(f"delivering with {chosen.name}"):
                report = network.deliver(setup.demand, chosen, keep_files=bool(received))
            reports.append(received.write(report) if received else report)
            views.add(network, chosen, reports[-1])
        result = run_report.RunReport(setup, network, reports, leaks)
    if fault is not None:
        result.notes += faults.unnoticed(fault, reports)

    with activity("drawing"):
        views.draw(network, fault)
    with redirect_stdout(sys.stderr if json else sys.stdout):
        if show or explain or not json:
            by_others = delivered_by_others(setup.placement, [chosen.name for chosen in schemes])
            if by_others:
                output.paragraph(by_others)
            headings.network(setup, setup.subfiles(network.layout))
            headings.demand(setup)
        views.print(network)
    if json:
        output.emit(result.to_json())
    else:
        result.print()
        if out:
            output.say(f"The decoded files are in {out}")
        if draw:
            output.say(f"The picture is in {draw}")
    if any(result.problems):
        return output.FAILED
    return 0
