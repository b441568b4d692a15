"""Runs a sweep: every scheme on the same demands, at every point of a grid."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

from emulator.runs.differences import WELL_FILLED
from emulator.support.arguments import argument
from emulator.support.errors import InputError
from emulator.support.files import check_target
from emulator.support.progress import Progress, activity
from emulator.support.quantities import count, counted
from emulator.support.text import printable
from emulator.sweeps.averages import Averages
from emulator.sweeps.grid import Grid
from emulator.sweeps.identity import BY_CONTENT, is_digested
from emulator.sweeps.results import HAS_CUTSET, Key, ResultsFile
from emulator.sweeps.rows import Row, as_row, worst_cause
from emulator.sweeps.running import Run, SweepPoint, workers_for

MOST_NOTES = 12


@dataclass
class Outcome:
    rows: list[Row] = field(default_factory=list)
    resumed: int = 0
    """The points that the file already had."""
    skipped: list[str] = field(default_factory=list)
    """Why each point that could not run did not."""
    notes: list[str] = field(default_factory=list)
    """What made a result, other than the scheme."""


def run_sweep(
    grid: Grid, out: Path | None, workers: int | None, scheduler: str | None, progress: Progress
) -> Outcome:
    with activity("laying out the points"):
        planned = list(grid.points(check_memory=scheduler is None))
    points = list({p.job.identity: p for p in planned if isinstance(p, SweepPoint)}.values())
    outcome = Outcome(skipped=[str(error) for error in planned if isinstance(error, InputError)])
    if not points:
        raise InputError(outcome.skipped[0])
    order = {row_key: _parameters(point) for point in points for row_key in _keys(point)}
    if out:
        check_target(out, overwrite=True, library=points[0].job.setup.folder_path)
    unknowable = {
        row_key
        for point in points
        for scheme, row_key in zip(point.job.schemes, _keys(point), strict=True)
        if not is_digested(point.job.setup, scheme)
    }
    file = ResultsFile(out, order, unknowable)
    todo = [rest for point in points if (rest := _unfinished(point, file)).job.schemes]
    outcome.resumed = len(points) - len(todo)

    with closing(workers_for(todo, workers, scheduler, progress)) as pool:
        notes = [*grid.notes, *dict.fromkeys(note for p in points for note in _notes(p, progress))]
        if scheduler and workers not in (None, 1):
            notes.append(
                f"{argument('workers')} has no effect with {argument('scheduler')}, whose cluster "
                f"has its own"
            )
        if len(notes) > MOST_NOTES:
            notes[MOST_NOTES:] = [f"and {len(notes) - MOST_NOTES:,} more such notes"]
        skipped = (f"skipped {reason}" for reason in outcome.skipped)
        for note in (*notes, *skipped, *file.begin()):
            progress.note(note)
        for done in Run(todo, pool, progress):
            if done.error:
                outcome.skipped.append(done.error)
                progress.note(f"skipped {done.error}")
                continue
            averages = Averages(done.point, done.sums)
            schemes = done.point.job.schemes
            file.add([as_row(done.point.columns | averages.columns(s)) for s in schemes])
            outcome.notes += (note for note in done.sums.notes if note not in outcome.notes)
    outcome.rows = file.finish()
    outcome.notes = [*_causes(outcome.rows, points), *outcome.notes[:MOST_NOTES]]
    return outcome


def _notes(point: SweepPoint, progress: Progress) -> Iterator[str]:
    yield from point.notes
    placement = point.job.setup.placement
    for note in (
        placement.surprising_choices() if progress.only_surprises else placement.explain_choices()
    ):
        yield f"{point.label}: {note}" if point.label else note


def _keys(point: SweepPoint) -> list[Key]:
    return [(point.job.identity, printable(scheme.name)) for scheme in point.job.schemes]


def _parameters(point: SweepPoint) -> Row:
    columns = {name: value for name, value in point.columns.items() if name not in BY_CONTENT}
    return columns | {HAS_CUTSET: point.job.setup.cutset(1) is not None}


def _unfinished(point: SweepPoint, file: ResultsFile) -> SweepPoint:
    """The point with only the schemes that the file lacks."""
    schemes = zip(point.job.schemes, _keys(point), strict=True)
    lacking = tuple(scheme for scheme, row_key in schemes if row_key not in file.rows)
    return replace(point, job=replace(point.job, schemes=lacking))


def _causes(rows: Sequence[Row], points: Sequence[SweepPoint]) -> Iterator[str]:
    """A line for the points whose caches are not full, and one for the others that are off."""
    if points[0].job.setup.length_is_default:
        chosen = " (the default)"
    else:
        chosen = ""
    labels = {point.job.identity: point.label for point in points}
    for empty in (True, False):
        caused = (row for row in rows if row["cause"])
        alike = [row for row in caused if ((row["cache_fill"] or 0) < WELL_FILLED) == empty]
        worst = worst_cause(alike)
        if worst:
            affected = (
                f"{len({row['point'] for row in alike}):,} of {counted(len(points), 'point')}"
            )
            if empty:
                state = "Caches are well under M"
            else:
                state = "Rates are off their closed forms"
            label = labels[worst["point"]]
            where = f"{state} at {affected}. At {label}, " if label else ""
            yield f"{where}F = {count(round(worst['file_bits']))} bits{chosen}. {worst['cause']}"
