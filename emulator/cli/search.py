"""`ccemu search`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from emulator.cli import options, output, waiting
from emulator.support.files import check_target, staged
from emulator.support.quantities import counted, duration, plain, short

if TYPE_CHECKING:
    from emulator.code_search.base import Hunt


@options.command("users", "files", "cache_files", "cache_fraction", "t", "code", "seed")
@click.option("--rate", metavar="R", help="Stop at this worst rate. Default: go as low as it can.")
@click.option("--subfiles", metavar="COUNT", help="The packets in a file. Default: few first.")
@click.option("--field", metavar="SIZE", help="Default: 2, 3, 4 and 5, the small ones first.")
@click.option("--seconds", metavar="TIME", default="60", help="The longest to search. Default: 60.")
@options.out("FILE", "Write the code: as LaTeX if FILE ends in .tex, and else as a code file.")
@options.workers
@options.scheduler
@options.force
@options.json
def search(
    rate: str | None,
    subfiles: str | None,
    field: str | None,
    seconds: str,
    out: Path | None,
    workers: int | None,
    scheduler: str | None,
    force: bool,
    json: bool,
    **typed: Any,
) -> int:
    """Find caches and all their deliveries, and verify them in bits.

    With --code it keeps that file's caches and messages, and fills in the other demands. Ctrl-C
    keeps the best so far.
    """
    from emulator.code_search.searching import hunt_for

    hunt, limit = hunt_for(typed, rate, subfiles, field), float(duration(seconds, "--seconds"))
    is_latex = bool(out and out.suffix.lower() == ".tex")
    if out:
        check_target(out, force)
    with waiting.progress("search") as progress:
        hunt.run(limit, workers, scheduler, progress)
    if out and hunt.code:
        with staged(out) as file:
            file.write((hunt.code.latex() if is_latex else hunt.code.text()).encode())
    if json:
        output.emit(_to_json(hunt))
    else:
        _print(hunt, out)
    if hunt.was_interrupted:
        return output.INTERRUPTED
    return 0 if hunt.code else output.FAILED


def _verdict(hunt: "Hunt") -> str:
    tried = f"{counted(hunt.candidates, 'candidate')} in {hunt.seconds:.1f} s"
    if hunt.code is None or hunt.worst_rate is None:
        return (
            f"No code was found among {tried}. That proves nothing: one may exist. Try more "
            "--seconds or another --seed."
        )
    listing, rate = hunt.code.listing, hunt.worst_rate
    return (
        f"(M, R) = ({short(hunt.code.cache_files)}, {short(rate)}), with "
        f"{counted(listing.packets, 'packet')} in a file over {listing.field}. It was found among "
        f"{tried}, and delivered in bits on every demand. {hunt.standing.verdict(rate)}"
    )


def _print(hunt: "Hunt", out: Path | None) -> None:
    if hunt.code and out:
        output.say(f"The code is in {out}")
    elif hunt.code:
        lines = hunt.code.text().splitlines()
        output.some_lines(lines, len(lines), len(lines))
        output.say()
    output.notes(hunt.notes)
    output.paragraph(_verdict(hunt))


def _to_json(hunt: "Hunt") -> dict[str, Any]:
    code = hunt.code
    return {
        "users": hunt.users,
        "files": hunt.files,
        "found": code is not None,
        "cache_files": plain(code.cache_files if code else hunt.memory),
        **output.exact_fields("worst_rate", hunt.worst_rate),
        "subfiles": code.listing.packets if code else None,
        "field": code.field.size if code else None,
        "candidates": hunt.candidates,
        "seconds": hunt.seconds,
        **output.exact_fields("best_known", hunt.standing.best_known),
        **output.exact_fields("best_converse", hunt.standing.best_converse),
        "code": code.text() if code else None,
        "verdict": _verdict(hunt),
        "notes": hunt.notes,
    }
