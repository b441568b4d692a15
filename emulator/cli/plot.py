"""`ccemu plot`."""

import warnings
from pathlib import Path
from typing import Annotated

import typer

from emulator.cli import options, output
from emulator.support.errors import InputError


def plot(
    results: Annotated[Path, typer.Argument(help="The CSV of a sweep.")],
    out: Annotated[Path, options.out_option("FILE", "The figure: .png, .svg or .pdf.")],
    x: Annotated[
        str | None,
        typer.Option("--x", metavar="COLUMN", help="Or M, q, K, N, F. Default: what varies most."),
    ] = None,
    y: Annotated[
        str | None,
        typer.Option(
            "--y", metavar="NAME", help="rate, request (the rate for each), messages, or channel."
        ),
    ] = None,
    scheme: Annotated[
        str | None, typer.Option(metavar="NAMES", help="Draw only these schemes.")
    ] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=VALUES", help="Draw only these rows: users=4,8."),
    ] = None,
    title: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Default: the fixed parameters.")
    ] = None,
    log: Annotated[
        str | None, typer.Option(metavar="AXES", help="Logarithmic: x, y, xy or none.")
    ] = None,
    size: Annotated[
        str | None, typer.Option(metavar="INCHES", help="Width and height: 3.5x3.")
    ] = None,
    share_panel: Annotated[
        bool | None,
        typer.Option(help="Put the placements in one panel. Default: if each has one scheme."),
    ] = None,
    force: options.Force = False,
    json: options.Json = False,
) -> None:
    """Draw a sweep, with its closed forms and bounds."""
    from emulator.figures import plots

    conditions = {}
    for condition in where or []:
        name, equals, conditions[name] = condition.partition("=")
        if not equals:
            raise InputError(f"--where '{condition}' has no value; write it like users=8")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        plots.plot(
            results,
            out,
            x=x,
            y=y,
            scheme=scheme,
            where=conditions,
            title=title,
            log=log,
            size=size,
            share_panel=share_panel,
            force=force,
        )
    notes = list(dict.fromkeys(str(warning.message) for warning in caught))
    for note in notes:
        output.complain(note)
    if json:
        output.emit({"out": str(out), "notes": notes})
    else:
        output.say(f"Written to {out}")
