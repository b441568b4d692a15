"""`ccemu sweep`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from emulator.cli import options, output, waiting
from emulator.support.quantities import counted

MOST_ROWS_SHOWN = 60


@options.command(
    "scheme", "Network", "Demand", "Many rounds", "Request logs", "Lost packets", sweeps=True
)
@options.out("FILE", "The CSV to write, or to carry on with.")
@click.option("--theory-only", is_flag=True, help="Give the closed forms, and move no bits.")
@options.workers
@options.scheduler
@options.json
def sweep(
    out: Path | None,
    theory_only: bool,
    workers: int | None,
    scheduler: str | None,
    json: bool,
    **typed: Any,
) -> int:
    """Run every combination of some parameters, into a CSV file.

    Numbers may be lists (4,8) or ranges with both ends (0:0.5:0.025). Placements may be lists.
    Repeat --pattern, --loss, --cache-sizes or --access for several of those.
    """
    from emulator.sweeps.grid import Grid
    from emulator.sweeps.sweep import run_sweep

    grid = Grid(typed, theory_only)
    with waiting.progress("sweep") as progress:
        outcome = run_sweep(grid, out, workers, scheduler, progress)
    rows = outcome.rows
    points = len({row["point"] for row in rows})
    failures = sum(row["failures"] for row in rows)
    if json:
        output.emit(
            {"points": points, "resumed": outcome.resumed, "skipped": outcome.skipped}
            | {"failures": failures, "rows": rows, "notes": outcome.notes}
        )
    else:
        if rows and (not out or len(rows) <= MOST_ROWS_SHOWN):
            _print_rows(rows)
        summary = counted(points, "point") + (f" in {out}" if out else "")
        summary += f", {outcome.resumed:,} of them there already" if outcome.resumed else ""
        summary += f"; {len(outcome.skipped):,} skipped" if outcome.skipped else ""
        summary += f"; FAILED to decode {counted(failures, 'time')}" if failures else ""
        output.say(f"{summary}.")
        output.notes(outcome.notes)
    if failures:
        return output.FAILED
    if outcome.skipped:
        return output.BAD_INPUT
    return 0


def _print_rows(rows: Sequence[dict[str, Any]]) -> None:
    from emulator.sweeps.rows import floor_of, shown, varying

    names = varying(rows)
    lossy = any(row["loss"] is not None for row in rows)
    windowed = any(row["window"] is not None for row in rows)
    cells = [
        {"scheme": row["scheme"]}
        | {name.replace("_", " "): shown(row[name]) for name in names}
        | ({"requests": output.decimal(row["mean_requests"])} if windowed else {})
        | {
            "rate": output.decimal(row["mean_rate"]),
            "±": output.decimal(row["ci_high"] and row["ci_high"] - row["mean_rate"]),
            "closed form": output.decimal(row["mean_theory"]),
            "cut-set": output.decimal(floor_of(row)),
        }
        | ({"all traffic": output.decimal(row["mean_channel_rate"])} if lossy else {})
        | {"failures": str(row["failures"])}
        for row in rows
    ]
    output.table(output.without_empty(cells, "±", "cut-set"))
    output.say()
