"""`ccemu compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from emulator.cli import options, output, waiting
from emulator.support.quantities import counted, plain, short

if TYPE_CHECKING:
    from emulator.compare.comparison import Case, Comparison


@options.command(
    *("users", "files", "file_size", "library", "cache_fraction", "cache_files", "popularity"),
    *("weight_column", "seed", "Many rounds", "Request logs"),
)
@options.out("FILE", "Draw a range of -q, -M or --window.")
@options.workers
@options.force
@options.json
def compare(out: Path | None, workers: int | None, force: bool, json: bool, **typed: Any) -> int:
    """Say whether coding beats a plain cache on a model or a log.

    The cache size and the window may be lists (0.05,0.1) or ranges (0:0.2:0.02). A log's users
    are spread over the caches, and its first half is only learnt from.
    """
    from emulator.compare.comparison import Comparison
    from emulator.runs.options import LIBRARY

    comparison = Comparison(typed)
    if out:
        from emulator.figures import comparison as figures
        from emulator.figures.canvas import check_figure

        library = comparison.grid.given[LIBRARY]
        check_figure(out, force, library.path if library else None)
        figures.check_ranges(comparison.varied)
    with waiting.progress("compare") as progress:
        comparison.run(workers, progress)
    if out:
        figures.figure_of(comparison.cases, comparison.varied[0], _title(comparison)).write(out)
    if json:
        output.emit(_to_json(comparison))
    else:
        _print(comparison, out)
    failures = (result.failures for case in comparison.cases for result in case.results.values())
    return output.FAILED if any(failures) else 0


def _setting(case: "Case") -> dict[str, Any]:
    return {
        "cache_fraction": plain(case.cache_fraction),
        "cache_files": plain(case.cache_fraction * case.model.files),
        "window": case.window and plain(case.window),
    }


def _to_json(comparison: "Comparison") -> dict[str, Any]:
    first = comparison.cases[0]
    results = [
        {"strategy": result.strategy, "scheme": result.scheme, "rate": result.rate}
        | dict(zip(("ci_low", "ci_high"), result.interval, strict=True))
        | {"saving": case.saving(result), "measured": result.measured, "rounds": result.rounds}
        | {"choice": result.choice, "failures": result.failures, **_setting(case)}
        for case in comparison.cases
        for result in case.results.values()
    ]
    cases = [
        _setting(case)
        | {"rounds": case.rounds, "measured_requests": case.requests}
        | {"gain": case.gain, "pays": case.pays, "verdict": case.verdict}
        for case in comparison.cases
    ]
    return {
        "users": first.model.users,
        "files": first.model.files,
        "requests": getattr(first.model, "requests", first.requests),
        "left_out": sum(getattr(first.model, "left_out", {}).values()),
        "results": results,
        "cases": cases,
        "verdict": comparison.verdict,
        "notes": list(comparison.notes),
    }


def _title(comparison: "Comparison") -> str:
    case = comparison.cases[0]
    fields = comparison.grid.workload.to_json(case.model, case.given)
    source = Path(fields["trace"]).name if "trace" in fields else fields.get("popularity")
    parts = [f"{counted(case.model.users, 'cache')}, {counted(case.model.files, 'file')}"]
    parts.append(source or f"Zipf {fields['zipf']}")
    parts += [f"correlation {fields['correlation']}"] if "correlation" in fields else []
    if len({other.cache_fraction for other in comparison.cases}) == 1:
        q = case.cache_fraction
        parts.append(f"q = {short(q)} (M = {float(q * case.model.files):.6g})")
    return ", ".join(parts)


def _print(comparison: "Comparison", out: Path | None) -> None:
    from emulator.sweeps.rows import shown

    output.paragraph(_title(comparison))
    rows = [
        {"strategy": result.strategy}
        | {name.replace("_", " "): shown(_setting(case)[name]) for name in comparison.varied}
        | {
            "scheme": result.scheme or output.NONE,
            "rate": output.decimal(result.rate),
            "±": output.decimal(result.margin),
            "saving": output.percent(case.saving(result)),
            "rounds": f"{result.rounds:,}",
            "measured": "FAILED" if result.failures else "yes" if result.measured else "no",
        }
        for case in comparison.cases
        for result in case.results.values()
    ]
    output.say()
    output.table(rows)
    output.say()
    output.say("A rate is the files sent in a round. Lru is counted; the others are decoded bits.")
    output.notes(comparison.notes)
    if out:
        output.say(f"The figure is in {out}")
    output.say()
    output.paragraph(comparison.verdict)
