"""`ccemu search`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from emulator.cli import options, output, waiting
from emulator.support.errors import InputError
from emulator.support.files import check_target, write_text
from emulator.support.quantities import counted, duration, plain, short, short_bound

if TYPE_CHECKING:
    from emulator.code_search.base import CodeSearch
    from emulator.placement.code import Code


@options.command("users", "files", "cache_files", "cache_fraction", "t", "pattern", "code", "seed")
@click.option("--rate", metavar="R", help="Stop at this worst rate. Default: go as low as it can.")
@click.option("--subfiles", metavar="COUNT", help="The packets in a file. Default: few first.")
@click.option("--field", metavar="SIZE", help="Default: 2, 3, 4 and 5, the small ones first.")
@click.option(
    "--start",
    type=options.PATH,
    metavar="FILE",
    multiple=True,
    help="A code at any M that it may share the memory with. Repeat it for more.",
)
@click.option("--from-nothing", is_flag=True, help="Do without the codes that the package has.")
@click.option("--seconds", metavar="TIME", default="60", help="The longest to search. Default: 60.")
@click.option("--orbits", is_flag=True, help="Write the symmetry, and one delivery for each orbit.")
@options.out(
    "FILE",
    "Write each better code as it is found: as LaTeX if FILE ends in .tex, and else as a code "
    "file. With -, the last goes to standard output, alone.",
    may_be_standard=True,
)
@options.workers
@options.scheduler
@options.force
@options.json
def search(
    rate: str | None,
    subfiles: str | None,
    field: str | None,
    start: tuple[Path, ...],
    from_nothing: bool,
    seconds: str,
    orbits: bool,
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

    code_search = search_for(typed, rate, subfiles, field, start, from_nothing)
    limit = float(duration(seconds, "--seconds"))
    if out == options.STANDARD_OUTPUT:
        if json:
            raise InputError("the JSON has the code, and goes to standard output; leave out --out")
    elif out:
        check_target(out, force)
        code_search.listeners.append(partial(_write, out, orbits))
    with waiting.progress("search") as progress:
        code_search.run(limit, workers, scheduler, progress)
    if json:
        output.emit(_to_json(code_search, orbits))
    elif out == options.STANDARD_OUTPUT:
        _pipe(code_search, orbits)
    else:
        _print(code_search, orbits, out)
    if code_search.was_interrupted:
        return output.INTERRUPTED
    if code_search.code:
        return 0
    return output.FAILED


def _write(out: Path, orbits: bool, code: "Code") -> None:
    write_text(out, code.latex(orbits) if out.suffix.lower() == ".tex" else code.text(orbits))


def _notes(code_search: "CodeSearch", orbits: bool) -> list[str]:
    code = code_search.code
    if orbits and code and not code.listing.symmetries:
        return [*code_search.notes, "No symmetry of this code is known, so it is written in full."]
    return code_search.notes


def _verdict(code_search: "CodeSearch") -> str:
    tried = f"{counted(code_search.candidates, 'candidate')} in {code_search.seconds:.1f} s"
    if code_search.seconds_compiling >= 1:
        tried += f", of which compiling took {code_search.seconds_compiling:.1f} s"
    if code_search.is_hopeless:
        return (
            f"No linear code goes below {short_bound(code_search.floor)} here, and we hold a "
            "proof, so the search did not start. That proves nothing about other codes."
        )
    if code_search.code is None or code_search.worst_rate is None:
        return (
            f"No code was found among {tried}. That proves nothing: one may exist. Try more "
            "--seconds or another --seed."
        )
    listing = code_search.code.listing
    rate = code_search.worst_rate
    demands = "every demand of the pattern" if code_search.pattern else "every demand"
    how = f"It was found among {tried}, and delivered in bits on {demands}."
    if code_search.origin:
        how = (
            f"It was made from {code_search.origin}, and delivered in bits on {demands}. The "
            f"search tried {tried}."
        )
    return (
        f"(M, R) = ({short(code_search.code.cache_files)}, {short(rate)}), with "
        f"{counted(listing.packets, 'packet')} in a file over {listing.field}. {how} "
        f"{code_search.known_bounds.verdict(rate)}"
    )


def _print(code_search: "CodeSearch", orbits: bool, out: Path | None) -> None:
    if code_search.code and out:
        output.say(f"The code is in {out}")
    elif code_search.code:
        lines = code_search.code.text(orbits).splitlines()
        output.some_lines(lines, len(lines), len(lines))
        output.say()
    output.notes(_notes(code_search, orbits))
    output.paragraph(_verdict(code_search))


def _pipe(code_search: "CodeSearch", orbits: bool) -> None:
    """Standard output gets the code and nothing else."""
    if code_search.code:
        for line in code_search.code.text(orbits).splitlines():
            output.say(line)
    for sentence in (*_notes(code_search, orbits), _verdict(code_search)):
        output.complain(sentence)


def _to_json(code_search: "CodeSearch", orbits: bool) -> dict[str, Any]:
    code = code_search.code
    return {
        "users": code_search.users,
        "files": code_search.files,
        "pattern": code_search.pattern and list(code_search.pattern),
        "found": code is not None,
        "cache_files": plain(code.cache_files if code else code_search.memory),
        **output.exact_fields("worst_rate", code_search.worst_rate),
        "subfiles": code.listing.packets if code else None,
        "field": code.field.size if code else None,
        "made_from": code_search.origin,
        "candidates": code_search.candidates,
        "seconds": code_search.seconds,
        "seconds_compiling": code_search.seconds_compiling,
        **output.exact_fields("best_known", code_search.known_bounds.best_known),
        **output.exact_fields("best_converse", code_search.known_bounds.best_converse),
        "code": code.text(orbits) if code else None,
        "verdict": _verdict(code_search),
        "notes": _notes(code_search, orbits),
    }
