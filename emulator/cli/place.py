"""`ccemu place`."""

from pathlib import Path
from typing import Any

from emulator.cli import headings, options, output, waiting
from emulator.support.quantities import counted, in_bytes, plain


@options.command("Network")
@options.out("DIR", "The folder for the caches and server.json.", required=True)
@options.force
@options.json
def place(out: Path, force: bool, json: bool, **typed: Any) -> None:
    """Fill a cache file for each user.

    Random files are written to DIR/library.
    """
    from emulator.placement import catalog
    from emulator.runs.differences import fill, underfill
    from emulator.runs.options import read
    from emulator.runs.setup import Setup
    from emulator.storage import place as storage

    setup = Setup.of(read(typed))
    placement = setup.placement
    library = setup.folder_path or out / "library"
    catalog.to_json(placement)  # Refuses what cannot be stored, before anything is written.
    if not setup.folder:
        if setup.length_is_default and setup.files.mean % 8:
            setup = Setup.of(setup.spec.having(file_size=8 * int(setup.files.mean)))
        setup.check_memory()
        storage.check_home(out, placement.users, library, force)
        storage.write_library(setup.library(), library, force)
    with waiting.progress("place") as progress:
        cache_bits = storage.place(library, setup.placement, out, force, progress)
    caches = [storage.cache_path(out, user) for user in range(len(cache_bits))]
    if placement.topology:
        cache_bits_once = [cache_bits[users[0]] for users in placement.topology.users_at if users]
    else:
        cache_bits_once = cache_bits
    notes = [
        *setup.notes_for_one_demand,
        *filter(None, [underfill(setup.placement, fill(setup.placement, cache_bits_once))]),
    ]
    if json:
        output.emit(
            setup.to_json()
            | {"file_bits": plain(setup.files.mean), "cache_bits": cache_bits}
            | {"caches": list(map(str, caches)), "notes": notes}
        )
        return
    headings.network(setup, setup.subfiles())
    sizes = {path.stat().st_size for path in caches}
    largest = ("up to " if max(sizes) > 1.01 * min(sizes) else "") + in_bytes(max(sizes))
    output.say(f"Wrote server.json and {counted(len(caches), 'cache file')} of {largest} to {out}")
    output.notes(notes)
