"""`ccemu verify`."""

from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import click

from emulator.cli import headings, options, output, waiting
from emulator.support.quantities import count, counted, plain, read_integer, short

if TYPE_CHECKING:
    from emulator.runs.tally import PatternTally, Tally
    from emulator.runs.verification import Verification


MOST_LISTED_FAILURES = 20
MOST_SHOWN_PATTERNS = 30
MOST_SHOWN_FAILURES = 6


@options.command("scheme", "Network", "Demand")
@click.option(
    "--only",
    metavar="CLASS",
    multiple=True,
    help="Try only these demands: distinct, every-file or active:2.",
)
@click.option(
    "--max-demands",
    metavar="COUNT",
    default="5000",
    help="Past this many demands, try patterns or a sample. Default: 5000.",
)
@options.leaks
@options.json
def verify(only: tuple[str, ...], max_demands: str, leaks: bool, json: bool, **typed: Any) -> int:
    """Deliver all N^K demands, for the worst and the mean rate.

    --only, --pattern, --demand or a code file narrow the demands down.
    """
    from emulator.runs.options import read
    from emulator.runs.setup import Setup
    from emulator.runs.verification import Verification, trials_for

    spec = read(typed)
    # Where some users are idle, a pattern says nothing of K.
    some_idle = "active" in "".join(only) or (typed["links"] and typed["users"])
    setup = Setup.of(spec.having(pattern=None) if some_idle else spec)
    setup = replace(setup, spec=spec)
    setup.check_memory()
    most = read_integer(max_demands, "--max-demands", 1, 10**7)
    verification = Verification(setup, trials_for(setup, most, ",".join(only)), leaks)
    with waiting.progress("verify") as progress:
        if verification.trials.kind != "all" and json:
            progress.note(_tried(verification))
        verification.run(progress)
    if json:
        output.emit(_to_json(verification))
    else:
        _print(verification)
    if verification.failures:
        return output.FAILED
    return 0


def _tried(verification: "Verification") -> str:
    tried = len(verification.trials.weights)
    placement = verification.setup.placement
    if verification.trials.chosen:
        drawn = (
            f"The chosen demands are too many; this is a sample of {tried:,}, so a worse one may "
            "exist"
        )
        if verification.trials.kind == "sample":
            return drawn
        return f"The {counted(tried, 'chosen demand')}"
    too_many = f"{placement.files.count}^{placement.users} demands are too many"
    return {
        "all": f"All {counted(tried, 'demand')}",
        "patterns": f"{too_many}; one for each of the {counted(tried, 'pattern')} stands for them",
        "sample": f"{too_many}, and patterns cannot stand for them here; this is a sample of "
        f"{tried:,}, so a worse demand may exist",
    }[verification.trials.kind]


def _to_json(verification: "Verification") -> dict[str, Any]:
    setup = verification.setup
    tallies = verification.tallies
    known_bounds = verification.known_bounds
    results = [
        {"scheme": tally.scheme, "failures": tally.failures}
        | output.exact_fields("worst_rate", None if tally.failures else tally.worst_rate)
        | output.exact_fields("mean_rate", None if tally.failures else tally.mean_rate)
        | {"worst_demand": None if tally.failures else setup.names(tally.worst_demand)}
        | {"patterns": [_pattern_json(*item) for item in tally.by_pattern()]}
        | ({"link_bits": output.links_json(tally.link_bits)} if tally.link_bits else {})
        | {
            name: getattr(tally, name)
            for name in ("leaked_bits", "leaked_to_users")
            if verification.leaks
        }
        for tally in tallies
    ]
    failed = [
        {"scheme": tally.scheme, "demand": setup.names(demand), "problems": problems}
        for tally in tallies
        for demand, problems in tally.failed[:MOST_LISTED_FAILURES]
    ]
    return (
        setup.to_json()
        | _of_code_file(verification)
        | {
            "file_bits": plain(setup.files.mean),
            "subfiles": verification.subfiles,
            "schemes": [tally.scheme for tally in tallies],
            "exhaustive": verification.trials.kind == "all",
            "chosen": verification.trials.chosen,
            "sampled": verification.trials.kind == "sample",
            "demands": len(verification.trials.weights),
            "deliveries": sum(tally.deliveries for tally in tallies),
            "failures": verification.failures,
            "failed": failed,
            "results": results,
            **output.exact_fields("best_uncoded", verification.best_uncoded),
            **output.exact_fields("converse", verification.converse),
            **output.exact_fields("best_known", known_bounds and known_bounds.best_known),
            **output.exact_fields("best_converse", known_bounds and known_bounds.best_converse),
            "notes": verification.notes,
        }
    )


def _of_code_file(verification: "Verification") -> dict[str, Any]:
    from emulator.placement.code import Code

    code = verification.setup.placement
    if not isinstance(code, Code):
        return {}
    return {"skipped": [stretch._asdict() for stretch in code.listing.skipped]}


def _pattern_json(pattern: tuple[int, ...], pattern_tally: "PatternTally") -> dict[str, Any]:
    counts = {
        "pattern": list(pattern),
        "demands": pattern_tally.demands,
        "failures": pattern_tally.failures,
    }
    return counts | output.exact_fields(
        "worst_rate", None if pattern_tally.failures else pattern_tally.worst_rate
    )


def _print_patterns(verification: "Verification", tally: "Tally") -> None:
    """The results by pattern, and the first failure of each of a few."""
    from emulator.plans.demand import pattern

    rows = [
        {f"{tally.scheme}, by pattern": ",".join(map(str, pattern_counts)) or "nobody asks"}
        | {"demands": count(found.demands), "failures": count(found.failures)}
        | {"worst rate": output.NONE if found.failures else short(found.worst_rate or Fraction(0))}
        for pattern_counts, found in tally.by_pattern()
    ]
    output.table(rows[:MOST_SHOWN_PATTERNS])
    if len(rows) > MOST_SHOWN_PATTERNS:
        output.say(f"… and {len(rows) - MOST_SHOWN_PATTERNS:,} more patterns, which --json lists")
    output.say()
    first = {pattern(failed.demand): failed for failed in reversed(tally.failed)}
    for demand, problems in sorted(first.values(), key=tally.failed.index)[:MOST_SHOWN_FAILURES]:
        output.say(
            f"{tally.scheme} FAILED on demand {headings.typed_demand(verification.setup, demand)}"
        )
        output.some_lines(problems, len(problems), 3)


def _print(verification: "Verification") -> None:
    from emulator.runs.code_notes import delivered_by_others

    setup = verification.setup
    by_others = delivered_by_others(setup.placement, [one.scheme for one in verification.tallies])
    if by_others:
        output.paragraph(by_others)
    headings.network(setup, verification.subfiles)
    output.paragraph(_tried(verification))
    output.say()
    output.table([_row(verification, tally) for tally in verification.tallies])
    output.say()
    for tally in verification.tallies:
        if tally.failures or verification.trials.chosen or len(verification.tallies) == 1:
            _print_patterns(verification, tally)
    failures = verification.failures
    if failures:
        output.say(f"{failures:,} failed.")
    elif by_others:
        output.say("With messages that are not the file's, every user decoded its file every time.")
    else:
        output.say("Every user decoded its file every time.")
    best = verification.best
    if best:
        output.paragraph(_point(verification, best.scheme, best.worst_rate))
    else:
        output.say(
            f"The caches hold M = {short(setup.placement.cache_fraction * setup.files.count)}."
        )
    for tally in verification.tallies:
        if tally.link_bits and not tally.failures:
            each = output.links(tally.link_bits)
            output.paragraph(f"The most bits on each link under {tally.scheme}: {each}.")
        if verification.leaks:
            leaked = tally.leaked_bits, tally.leaked_to_users
            output.paragraph(output.leaks(tally.scheme, *leaked, "at most "))
    output.notes(
        [*verification.notes, output.SECRECY] if verification.leaks else verification.notes
    )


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
    chosen = verification.trials.chosen
    point += " on this sample." if sampled else " on these demands." if chosen else "."
    if verification.converse is None or verification.best_uncoded is None:
        cause = verification.setup.why_no_converse() or "it is for all demands"
        return f"{point} No converse is shown: {cause}."
    uncoded = f"The best uncoded caches give {short(verification.best_uncoded)}"
    if verification.known_bounds and not sampled:
        return f"{point} {verification.known_bounds.verdict(rate)} {uncoded}."
    if rate == verification.converse and not sampled:
        met = ", so this is optimal"
    else:
        met = ""
    return (
        f"{point} {uncoded}, and no placement goes below the converse, "
        f"{short(verification.converse)}{met}."
    )
