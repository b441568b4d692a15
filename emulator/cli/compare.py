"""`ccemu compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from emulator.cli import options, output, waiting
from emulator.comparison import TAKES
from emulator.support.quantities import counted, in_bytes, short
from emulator.support.text import abridged

if TYPE_CHECKING:
    from emulator.comparison.case import Case, Result
    from emulator.comparison.comparison import Comparison


@options.command(*TAKES)
@options.out("FILE", "Draw a range of -q, -M or --window.")
@click.option(
    "--known-catalog",
    is_flag=True,
    help="Let a log's objects be cached before anyone has asked for them.",
)
@options.workers
@options.force
@options.json
def compare(
    out: Path | None,
    known_catalog: bool,
    workers: int | None,
    force: bool,
    json: bool,
    **typed: Any,
) -> int:
    """Say whether coding beats a plain cache on a model or a log.

    The cache size and the window may be lists (0.05,0.1) or ranges (0:0.2:0.02). A log's users
    are spread over the caches, and its first half is only learnt from.
    """
    from emulator.comparison.comparison import Comparison
    from emulator.comparison.summary import summary

    comparison = Comparison(typed, known_catalog)
    if out:
        from emulator.figures import comparison as figures
        from emulator.figures.canvas import check_figure

        library = comparison.grid.spec.network.library
        check_figure(out, force, library.path if library else None)
        figures.check_ranges(comparison.varied)
    with waiting.progress("compare") as progress:
        comparison.run(workers, progress)
    if out:
        figures.figure_of(comparison.cases, comparison.varied[0], _title(comparison)).write(out)
    if json:
        output.emit(summary(comparison))
    else:
        _print(comparison, out)
    failures = (result.failures for case in comparison.cases for result in case.results.values())
    if any(failures):
        return output.FAILED
    return 0


def _title(comparison: "Comparison") -> str:
    case = comparison.cases[0]
    fields = comparison.grid.workload.to_json(case.model, case.spec)
    logs = [Path(str(log)).name for log in case.spec.demands.trace or ()]
    source = abridged(logs, len(logs), 2) or fields.get("popularity")
    parts = [f"{counted(case.model.users, 'cache')}, {counted(case.model.files, 'file')}"]
    parts.append(source or f"Zipf {fields['zipf']}")
    parts += [f"correlation {fields['correlation']}"] if "correlation" in fields else []
    if len({other.cache_fraction for other in comparison.cases}) == 1:
        q = case.cache_fraction
        memory = f"{float(q * case.model.files):.6g}"
        if case.file_bytes is not None:
            memory = in_bytes(round(q * case.model.files * case.file_bytes))
        parts.append(f"q = {short(q)} (M = {memory})")
    return ", ".join(parts)


def _print(comparison: "Comparison", out: Path | None) -> None:
    from emulator.comparison.strategies import CODED, PLAIN

    output.paragraph(_title(comparison))
    for heading, names in (("plain", PLAIN), ("coded", CODED)):
        rows = [
            {heading: name} | _row(comparison, case, case.results[name], names is CODED)
            for case in comparison.cases
            for name in names
            if name in case.results
        ]
        output.say()
        output.table(rows)
    first = comparison.cases[0]
    rounds = {case.rounds for case in comparison.cases}
    if len(rounds) == 1:
        over = counted(max(rounds), "round")
    else:
        over = "the same rounds in each case"
    output.say()
    output.paragraph(
        f"A rate is the files sent in a round, over {over}. 'uncoded' is the rate of the same "
        "caches without XORs, and 'fill' is the files that must be sent to fill them."
    )
    if len({case.window for case in comparison.cases}) == 1:
        output.paragraph(
            f"Savings are against none, which already saves {first.multicast_saving:z.1%} by "
            "multicast: it sends a file once to all who wait for it."
        )
    output.notes(comparison.notes)
    if out:
        output.say(f"The figure is in {out}")
    output.say()
    for line in comparison.verdict.split("\n"):
        output.paragraph(line)


def _row(comparison: "Comparison", case: "Case", result: "Result", coded: bool) -> dict[str, str]:
    from emulator.comparison.summary import setting
    from emulator.sweeps.rows import shown

    load = result.load
    row = {name.replace("_", " "): shown(setting(case)[name]) for name in comparison.varied}
    row["rate"] = output.decimal(load.rate if load else None)
    row["±"] = output.decimal(load.margin if load else None)
    row["saving"] = output.percent(case.saving(result))
    if coded:
        row["uncoded"] = output.decimal(result.uncoded.rate if load and result.uncoded else None)
    row["fill"] = f"{load.fill:,.0f}" if load else output.NONE
    if load:
        row["bits"] = "decoded" if load.is_decoded else "counted"
    else:
        row["bits"] = "FAILED" if result.failures else output.NONE
    return row
