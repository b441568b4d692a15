"""`ccemu plot`."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from emulator.cli import options, output
from emulator.support.errors import InputError


@options.command()
@click.argument("results", type=options.PATH)
@options.out("FILE", "The figure: .png, .svg or .pdf.", required=True)
@click.option("--x", metavar="COLUMN", help="Or M, q, K, N, F. Default: what varies most.")
@click.option("--y", metavar="NAME", help="rate, request (the rate for each), messages or channel.")
@click.option("--scheme", metavar="NAMES", help="Draw only these schemes.")
@click.option("--where", metavar="COLUMN=VALUES", multiple=True, help="Only these rows: users=4,8.")
@click.option("--title", metavar="TEXT", help="Default: the fixed parameters.")
@click.option("--log", metavar="AXES", help="Logarithmic: x, y, xy or none.")
@click.option("--size", metavar="INCHES", help="Width and height: 3.5x3.")
@click.option(
    "--share-panel/--no-share-panel",
    default=None,
    help="Put the placements in one panel. Default: if each has one scheme.",
)
@options.force
@options.json
def plot(results: Path, out: Path, where: Sequence[str], json: bool, **settings: Any) -> None:
    """Draw a sweep, with its closed forms and bounds.

    RESULTS is the CSV that the sweep wrote.
    """
    from emulator.figures import plots

    conditions = {}
    for condition in where:
        name, equals, conditions[name] = condition.partition("=")
        if not equals:
            raise InputError(f"--where '{condition}' has no value; write it like users=8")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        plots.plot(results, out, where=conditions, **settings)
    notes = list(dict.fromkeys(str(warning.message) for warning in caught))
    for note in notes:
        output.complain(f"warning: {note}")
    if json:
        output.emit({"out": str(out), "notes": notes})
    else:
        output.say(f"Written to {out}")
