"""`ccemu place`."""

from pathlib import Path
from typing import Annotated, Any

from emulator.cli import headings, options, output
from emulator.support.quantities import counted, in_bytes, plain


@options.takes("Network")
def place(
    out: Annotated[Path, options.out_option("DIR", "The folder for the caches and server.json.")],
    force: options.Force = False,
    json: options.Json = False,
    **typed: Any,
) -> None:
    """Fill a cache file for each user. Random files are written to DIR/library."""
    from emulator.runs.options import read
    from emulator.runs.setup import Setup
    from emulator.storage import place as storage

    setup = Setup.of(read(typed))
    library = setup.folder_path or out / "library"
    if not setup.folder:
        setup.memory()
        storage.check_home(out, setup.placement.users, library, force)
        storage.write_library(setup.library(), library, force)
    with output.progress("place") as progress:
        cache_bits = storage.place(library, setup.placement, out, force, progress)
    caches = [storage.cache_path(out, user) for user in range(len(cache_bits))]
    if json:
        output.emit(
            setup.to_json()
            | {"file_bits": plain(setup.mean_length), "cache_bits": cache_bits}
            | {"caches": list(map(str, caches))}
        )
        return
    headings.network(setup)
    largest = in_bytes(max(path.stat().st_size for path in caches))
    output.say(f"Wrote server.json and {counted(len(caches), 'cache file')} of {largest} to {out}")
