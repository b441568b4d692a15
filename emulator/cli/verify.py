"""`ccemu verify`."""

from fractions import Fraction
from typing import TYPE_CHECKING, Any

import click

from emulator.cli import headings, options, output, waiting
from emulator.support.quantities import count, counted, plain, read_integer, short

if TYPE_CHECKING:
    from emulator.runs.tally import Tally
    from emulator.runs.verification import Verification


@options.command("scheme", "Network")
@click.option(
    "--max-demands",
    metavar="COUNT",
    default="5000",
    help="Past this many demands, try patterns or a sample. Default: 5000.",
)
@options.json
def verify(max_demands: str, json: bool, **typed: Any) -> int:
    """Deliver all N^K demands, for the worst and the mean rate."""
    from emulator.runs.options import read
    from emulator.runs.setup import Setup
    from emulator.runs.verification import Verification

    setup = Setup.of(read(typed))
    verification = Verification(setup, read_integer(max_demands, "--max-demands", 1, 10**7))
    with waiting.progress("verify") as progress:
        if verification.trials.kind != "all" and json:
            progress.note(_tried(verification))
        verification.run(progress)
    if json:
        output.emit(_to_json(verification))
    else:
        _print(verification)
    return output.FAILED if verification.failures else 0


def _tried(verification: "Verification") -> str:
    tried, placement = len(verification.trials.weights), verification.setup.placement
    too_many = f"{placement.files.count}^{placement.users} demands are too many"
    return {
        "all": f"All {counted(tried, 'demand')}",
        "patterns": f"{too_many}; one for each of the {counted(tried, 'pattern')} stands for them",
        "sample": f"{too_many}, and patterns cannot stand for them here; this is a sample of "
        f"{tried:,}, so a worse demand may exist",
    }[verification.trials.kind]


def _to_json(verification: "Verification") -> dict[str, Any]:
    setup, tallies = verification.setup, verification.tallies
    results = [
        {"scheme": tally.scheme, "failures": tally.failures}
        | output.exact_fields("worst_rate", None if tally.failures else tally.worst_rate)
        | output.exact_fields("mean_rate", None if tally.failures else tally.mean_rate)
        | {"worst_demand": None if tally.failures else setup.names(tally.worst_demand)}
        for tally in tallies
    ]
    failed = [
        {"scheme": tally.scheme, "demand": setup.names(demand), "problems": problems}
        for tally in tallies
        for demand, problems in tally.examples
    ]
    return setup.to_json() | {
        "file_bits": plain(setup.files.mean),
        "subfiles": verification.subfiles,
        "schemes": [tally.scheme for tally in tallies],
        "exhaustive": verification.trials.kind == "all",
        "sampled": verification.trials.kind == "sample",
        "demands": len(verification.trials.weights),
        "deliveries": sum(tally.deliveries for tally in tallies),
        "failures": verification.failures,
        "failed": failed,
        "results": results,
        **output.exact_fields("best_uncoded", verification.best_uncoded),
        **output.exact_fields("converse", verification.converse),
        "notes": verification.notes,
    }


def _print(verification: "Verification") -> None:
    setup = verification.setup
    headings.network(setup, verification.subfiles)
    output.paragraph(_tried(verification))
    output.say()
    output.table([_row(verification, tally) for tally in verification.tallies])
    output.say()
    for tally in verification.tallies:
        for demand, problems in tally.examples:
            output.say(f"{tally.scheme} FAILED on demand {headings.typed_demand(setup, demand)}")
            output.some_lines(problems, len(problems), 3)
    failures = verification.failures
    output.say(f"{failures:,} failed." if failures else "Every user decoded its file every time.")
    if best := verification.best:
        output.paragraph(_point(verification, best.scheme, best.worst_rate))
    output.notes(verification.notes)


def _row(verification: "Verification", tally: "Tally") -> dict[str, str]:
    counts = {"deliveries": count(tally.deliveries), "failures": count(tally.failures)}
    rates = {
        "worst rate": output.decimal(tally.worst_rate),
        "mean rate": output.decimal(tally.mean_rate),
        "worst demand": headings.typed_demand(verification.setup, tally.worst_demand, 10),
    }
    shown = dict.fromkeys(rates, output.NONE) if tally.failures else rates
    return {"scheme": tally.scheme} | counts | shown


def _point(verification: "Verification", scheme: str, rate: Fraction) -> str:
    memory = verification.setup.placement.cache_fraction * verification.setup.files.count
    sampled = verification.trials.kind == "sample"
    point = f"(M, R) = ({short(memory)}, {short(rate)}) with {scheme}"
    point += " on this sample." if sampled else "."
    if verification.converse is None or verification.best_uncoded is None:
        return f"{point} No converse is shown: it needs equal files, and an equal cache each."
    met = ", so this is optimal" if rate == verification.converse and not sampled else ""
    return (
        f"{point} The best uncoded caches give {short(verification.best_uncoded)}, and no "
        f"placement goes below the converse, {short(verification.converse)}{met}."
    )
