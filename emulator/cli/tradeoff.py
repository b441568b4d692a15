"""`ccemu tradeoff`."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from emulator.cli import options, output
from emulator.support.files import check_target, write_text
from emulator.support.quantities import counted, short, short_bound
from emulator.support.text import abridged

if TYPE_CHECKING:
    from emulator.runs.tradeoff import Tradeoff
    from emulator.theory.converses import Converse
    from emulator.theory.envelopes import Point

MOST_CORNERS_SHOWN = 24
MOST_LINES_SHOWN = 40


@options.command("users", "files", "pattern")
@click.option("--code", metavar="FILE", multiple=True, help="Verify a code, and add its point.")
@click.option("--range", "memories", metavar="LOW:HIGH", help="Only this range of M.")
@options.out("FILE", "A plot in .png, .svg or .pdf, a table in .csv, or pgfplots in .tex.")
@options.force
@options.json
def tradeoff(
    code: Sequence[str],
    memories: str | None,
    out: Path | None,
    force: bool,
    json: bool,
    **typed: Any,
) -> None:
    """Give the best known rates, the best converse, and the gaps.

    They are for the worst demand, with N equal files and K equal caches. --code may be repeated.
    """
    from emulator.placement.code import Code
    from emulator.runs.options import read
    from emulator.runs.tradeoff import Tradeoff

    spec = read(typed)
    write = _writer(out, force) if out else None
    found = Tradeoff.of(spec, list(map(Code.from_file, code)), memories)
    if write:
        write(found)
    if json:
        output.emit(_to_json(found))
        return
    _print(found)
    if out:
        output.say(f"The {'table' if out.suffix.lower() == '.csv' else 'figure'} is in {out}")


def _writer(out: Path, force: bool) -> Callable[["Tradeoff"], None]:
    """It refuses the path before any work is done."""
    from emulator.figures.tradeoff_sources import as_csv, as_pgfplots

    as_text = {".csv": as_csv, ".tex": as_pgfplots}.get(out.suffix.lower())
    if as_text is None:
        from emulator.figures.canvas import check_figure
        from emulator.figures.tradeoff import figure_of

        check_figure(out, force, more=".csv, .tex")
        return lambda found: figure_of(found).write(out)
    check_target(out, force)
    return lambda found: write_text(out, as_text(found))


def _to_json(found: "Tradeoff") -> dict[str, Any]:
    def fields(point: "Point") -> dict[str, Any]:
        numbers = output.exact_fields("cache_files", point.cache_files)
        numbers |= output.exact_fields("rate", point.rate)
        return numbers | ({"source": point.source} if point.source else {})

    return {
        "users": found.curves.users,
        "files": found.curves.files,
        "pattern": found.curves.pattern and list(found.curves.pattern),
        "lines": list(map(_line_json, found.lines)),
        "linear_lines": list(map(_line_json, found.linear_lines)),
        "linear_gaps": [[float(low), float(high)] for low, high in found.linear_gaps],
        "points": list(map(fields, found.points)),
        "converse": list(map(fields, found.converse)),
        "gaps": [[float(low), float(high)] for low, high in found.gaps],
        "codes": list(map(fields, found.codes)),
        "notes": found.notes,
    }


def _line_json(converse: "Converse") -> dict[str, Any]:
    return {
        "slope": str(converse.line.slope),
        "intercept": str(converse.line.height),
        "source": converse.source,
        "proved": converse.proved,
    }


def _print(found: "Tradeoff") -> None:
    from emulator.theory.envelopes import rate_at

    curves = found.curves
    heading = f"{counted(curves.files, 'file')}, {counted(curves.users, 'user')}, worst demand"
    if curves.pattern:
        heading += f" of the pattern {','.join(map(str, curves.pattern))}"
    output.paragraph(heading)
    output.say()
    output.table(
        [
            {"best known": source or "memory sharing", "M": short(memory), "R": short(rate)}
            | {"converse": short_bound(rate_at(curves.converse, memory))}
            for memory, rate, source in found.known
        ]
    )
    _print_lines("best converse", found.lines)
    _print_lines("for linear codes only", found.linear_lines)
    output.say()
    corners = (f"({short(point.cache_files)}, {short(point.rate)})" for point in found.converse)
    listed = abridged(corners, len(found.converse), MOST_CORNERS_SHOWN)
    output.paragraph(f"The best converse has the corners {listed}.")
    output.paragraph(_on_gaps(found))
    output.paragraph("The literature has more points and bounds than these.")
    for note in found.notes:
        output.paragraph(note)


def _print_lines(heading: str, lines: Sequence["Converse"]) -> None:
    if not lines:
        return
    output.say()
    output.table(
        [
            {
                heading: str(one.line),
                "source": one.source,
                "proof held": "yes" if one.proved else "no",
            }
            for one in lines[:MOST_LINES_SHOWN]
        ]
    )
    if len(lines) > MOST_LINES_SHOWN:
        output.say(f"… and {len(lines) - MOST_LINES_SHOWN:,} more lines, which --json lists")


def _on_gaps(found: "Tradeoff") -> str:
    if not found.gaps:
        is_whole = found.high - found.low == found.curves.files
        return f"The two curves meet everywhere{'' if is_whole else ' in this range'}."
    sentence = f"The gap is open for M {output.ranges(found.gaps)}."
    if not found.linear_gaps:
        return f"{sentence} For linear codes it is closed."
    if found.linear_gaps != found.gaps:
        return f"{sentence} For linear codes it is open {output.ranges(found.linear_gaps)}."
    return sentence
