"""`ccemu demands`."""

from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import Any

from emulator.cli import options, output
from emulator.support.files import check_target, staged
from emulator.support.quantities import counted


@options.command(
    "users", "files", "popularity", "weight_column", "seed", "Many rounds", "Request logs"
)
@options.out("FILE", "Write them as CSV, which --trace reads back.")
@options.force
@options.json
def demands(out: Path | None, force: bool, json: bool, **typed: Any) -> None:
    """Draw demands from a model or a log, and describe them."""
    from emulator.demands.diagnostics import summarize
    from emulator.demands.gibbs import Gibbs
    from emulator.demands.traces import Trace, written
    from emulator.runs.options import read
    from emulator.runs.workload import Workload

    spec = read(typed)
    workload = Workload.read(spec, default="zipf")
    model = workload.model(spec)
    blocks = model.blocks(workload.rounds_of(model, spec))
    with ExitStack() as stack:
        if out:
            check_target(out, force)
            blocks = written(model, blocks, stack.enter_context(staged(out)))
        summary = summarize(model, blocks)

    fields = {"users": model.users, "files": model.files, "seed": spec.network.seed}
    fields |= workload.to_json(model, spec) | asdict(summary)
    notes = workload.notes(model, spec)
    if isinstance(model, Trace):
        fields |= {"requests": model.requests, "left_out": sum(model.left_out.values())}
    if isinstance(model, Gibbs):
        fields["edges"] = model.edges
    if json:
        output.emit(fields | {"notes": notes})
        for note in notes:
            output.complain(note)
        return
    output.say(
        f"{counted(summary.rounds, 'round')} of {fields['model']} demands, "
        f"{counted(model.users, 'user')}, {counted(model.files, 'file')}"
    )
    output.say(f"Distinct files in a round: {summary.mean_distinct:.3f} on average")
    if summary.mean_correlation is not None:
        output.say(
            f"Correlation of two users' requests: {summary.mean_correlation:.3f} on average, "
            f"{summary.max_correlation:.3f} at most"
        )
    if fields.get("converged"):
        output.say(f"Burn-in: {counted(fields['burn_in'], 'round')}, R-hat {fields['r_hat']:.4f}")
    output.notes(notes)
    if out:
        output.say(f"Written to {out}")
