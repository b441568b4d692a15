"""`ccemu verify`."""

from typing import Annotated, Any

import typer

from emulator.cli import headings, options, output
from emulator.support.quantities import count, counted, plain, whole


@options.takes("scheme", "Network")
def verify(
    max_demands: Annotated[
        str, typer.Option(metavar="COUNT", help="Past this many demands, try each pattern instead.")
    ] = "5000",
    json: options.Json = False,
    **typed: Any,
) -> int:
    """Deliver all N^K demands, or else one of each pattern."""
    from emulator.runs import verification
    from emulator.runs.options import read
    from emulator.runs.setup import Setup

    setup = Setup.of(read(typed))
    schemes = setup.schemes()
    setup.memory()
    users, most = setup.placement.users, whole(max_demands, "--max-demands", 1, 10**7)
    demands, exhaustive = verification.demands_to_try(users, setup.files, most)
    network = setup.network()
    with output.progress("verify") as progress:
        if not exhaustive:
            progress.note(
                f"{setup.files}^{users} demands are too many (over --max-demands {most}); "
                f"trying one of each of the {counted(len(demands), 'pattern')}"
            )
        tallies = verification.verify(network, demands, schemes, progress)

    failures = sum(tally.failures for tally in tallies)
    failed: list[dict[str, Any]] = [
        {"scheme": tally.scheme, "demand": list(map(setup.name, demand)), "problems": problems}
        for tally in tallies
        for demand, problems in tally.examples
    ]
    if json:
        output.emit(
            setup.to_json()
            | {
                "file_bits": plain(setup.mean_length),
                "schemes": [tally.scheme for tally in tallies],
                "exhaustive": exhaustive,
                "demands": len(demands),
                "deliveries": sum(tally.deliveries for tally in tallies),
                "failures": failures,
                "failed": failed,
            }
        )
        return output.FAILED if failures else 0

    headings.network(setup)
    output.say(
        f"All {counted(len(demands), 'demand')}"
        if exhaustive
        else f"One demand for each of {counted(len(demands), 'pattern')}, as all are too many"
    )
    output.say()
    output.table(
        [
            {
                "scheme": tally.scheme,
                "deliveries": count(tally.deliveries),
                "failures": count(tally.failures),
                "highest rate": output.decimal(network.layout.in_files(tally.most_bits)),
            }
            for tally in tallies
        ]
    )
    output.say()
    for case in failed:
        output.say(f"{case['scheme']} FAILED on demand {','.join(case['demand'])}")
        output.some_lines(case["problems"], len(case["problems"]), 3)
    output.say(f"{failures:,} failed." if failures else "Every user decoded its file every time.")
    return output.FAILED if failures else 0
