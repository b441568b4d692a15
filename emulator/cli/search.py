"""`ccemu search`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from emulator.cli import options, output, waiting
from emulator.support.files import check_target, staged
from emulator.support.quantities import counted, duration, plain, short

if TYPE_CHECKING:
    from emulator.code_search.base import CodeSearch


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
    from emulator.code_search.searching import search_for

    code_search = search_for(typed, rate, subfiles, field)
    limit = float(duration(seconds, "--seconds"))
    is_latex = bool(out and out.suffix.lower() == ".tex")
    if out:
        check_target(out, force)
    with waiting.progress("search") as progress:
        code_search.run(limit, workers, scheduler, progress)
    if out and code_search.code:
        with staged(out) as file:
            file.write((code_search.code.latex() if is_latex else code_search.code.text()).encode())
    if json:
        output.emit(_to_json(code_search))
    else:
        _print(code_search, out)
    if code_search.was_interrupted:
        return output.INTERRUPTED
    if code_search.code:
        return 0
    return output.FAILED


def _verdict(code_search: "CodeSearch") -> str:
    tried = f"{counted(code_search.candidates, 'candidate')} in {code_search.seconds:.1f} s"
    if code_search.code is None or code_search.worst_rate is None:
        return (
            f"No code was found among {tried}. That proves nothing: one may exist. Try more "
            "--seconds or another --seed."
        )
    listing = code_search.code.listing
    rate = code_search.worst_rate
    return (
        f"(M, R) = ({short(code_search.code.cache_files)}, {short(rate)}), with "
        f"{counted(listing.packets, 'packet')} in a file over {listing.field}. It was found among "
        f"{tried}, and delivered in bits on every demand. {code_search.known_bounds.verdict(rate)}"
    )


def _print(code_search: "CodeSearch", out: Path | None) -> None:
    if code_search.code and out:
        output.say(f"The code is in {out}")
    elif code_search.code:
        lines = code_search.code.text().splitlines()
        output.some_lines(lines, len(lines), len(lines))
        output.say()
    output.notes(code_search.notes)
    output.paragraph(_verdict(code_search))


def _to_json(code_search: "CodeSearch") -> dict[str, Any]:
    code = code_search.code
    return {
        "users": code_search.users,
        "files": code_search.files,
        "found": code is not None,
        "cache_files": plain(code.cache_files if code else code_search.memory),
        **output.exact_fields("worst_rate", code_search.worst_rate),
        "subfiles": code.listing.packets if code else None,
        "field": code.field.size if code else None,
        "candidates": code_search.candidates,
        "seconds": code_search.seconds,
        **output.exact_fields("best_known", code_search.known_bounds.best_known),
        **output.exact_fields("best_converse", code_search.known_bounds.best_converse),
        "code": code.text() if code else None,
        "verdict": _verdict(code_search),
        "notes": code_search.notes,
    }
