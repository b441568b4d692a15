"""`ccemu tradeoff`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from emulator.cli import options, output
from emulator.support.quantities import counted, short
from emulator.support.text import abridged

if TYPE_CHECKING:
    from emulator.runs.tradeoff import Tradeoff
    from emulator.theory.tradeoff import Point

MOST_CORNERS_SHOWN = 24


@options.command("users", "files")
@click.option("--code", metavar="FILE", multiple=True, help="Verify a code, and add its point.")
@options.out("FILE", "Plot it: .png, .svg or .pdf.")
@options.force
@options.json
def tradeoff(code: Sequence[str], out: Path | None, force: bool, json: bool, **typed: Any) -> None:
    """Give the best known rates, the best converse, and the gaps.

    They are for the worst demand, with N equal files and K equal caches. --code may be repeated.
    """
    from emulator.placement.code import Code
    from emulator.runs.options import read
    from emulator.runs.tradeoff import Tradeoff

    spec = read(typed)
    if out:
        from emulator.figures.canvas import check_figure
        from emulator.figures.tradeoff import figure_of

        check_figure(out, force)
    found = Tradeoff.of(spec.network.users, spec.network.files, list(map(Code.from_file, code)))
    if out:
        figure_of(found).write(out)
    if json:
        output.emit(_to_json(found))
        return
    _print(found)
    if out:
        output.say(f"The figure is in {out}")


def _to_json(found: "Tradeoff") -> dict[str, Any]:
    def fields(point: "Point") -> dict[str, Any]:
        numbers = output.exact_fields("cache_files", point.cache_files)
        numbers |= output.exact_fields("rate", point.rate)
        return numbers | ({"source": point.source} if point.source else {})

    return {
        "users": found.users,
        "files": found.files,
        "points": list(map(fields, found.points)),
        "converse": list(map(fields, found.converse)),
        "gaps": [[float(low), float(high)] for low, high in found.gaps],
        "codes": list(map(fields, found.codes)),
        "notes": found.notes,
    }


def _print(found: "Tradeoff") -> None:
    from emulator.theory import best_converse

    output.paragraph(
        f"{counted(found.files, 'file')}, {counted(found.users, 'user')}, worst demand"
    )
    output.say()
    output.table(
        [
            {"best known": source, "M": short(memory), "R": short(rate)}
            | {"converse": short(best_converse(found.users, found.files, memory / found.files))}
            for memory, rate, source in found.points
        ]
    )
    output.say()
    corners = (f"({short(point.cache_files)}, {short(point.rate)})" for point in found.converse)
    listed = abridged(corners, len(found.converse), MOST_CORNERS_SHOWN)
    output.paragraph(f"The best converse has the corners {listed}.")
    gaps = " and ".join(f"from {short(low)} to {short(high)}" for low, high in found.gaps)
    output.paragraph(
        f"The gap is open for M {gaps}." if gaps else "The two curves meet everywhere."
    )
    output.paragraph("The literature has more points and bounds than these.")
    for note in found.notes:
        output.paragraph(note)
