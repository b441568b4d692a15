"""`ccemu decode`."""

import sys
from contextlib import nullcontext
from pathlib import Path

import click

from emulator.cli import options, output, waiting
from emulator.support.errors import InputError
from emulator.support.quantities import in_bytes


@options.command()
@click.argument("cache", type=options.PATH)
@click.argument("broadcast")
@options.out("DIR", "Write DIR/<file name>.", required=True)
@options.force
@options.json
def decode(cache: Path, broadcast: str, out: Path, force: bool, json: bool) -> int:
    """Rebuild a user's file from its cache and a broadcast alone.

    CACHE is one user's cache file. BROADCAST is a file, or - for standard input.
    """
    from emulator.network.user import DecodingError
    from emulator.storage import decode as storage

    piped = broadcast == "-"
    if piped and sys.stdin.isatty():
        raise InputError("- reads the broadcast from standard input; pipe one in")
    name = "on standard input" if piped else broadcast
    source = nullcontext(sys.stdin.buffer) if piped else Path(broadcast).open("rb")  # noqa: SIM115
    try:
        with source as stream, waiting.progress("decode") as progress:
            received = storage.decode(cache, stream, name, out, force, progress)
    except DecodingError as error:
        output.complain(f"{cache} cannot decode this broadcast: {error}; nothing was written")
        return output.FAILED
    file = received.file
    user = received.user + 1
    if file is None and json:
        output.emit({"user": user} | dict.fromkeys(("file", "bytes", "sha256", "path")))
    elif file is None:
        output.say(f"User {user} asked for nothing in this round, so nothing was written")
    elif json:
        output.emit(
            {"user": user, "file": file.name, "bytes": file.size, "sha256": file.sha256}
            | {"path": str(received.path)}
        )
    else:
        output.say(
            f"User {user} decoded {received.path} ({in_bytes(file.size)}); its digest matches"
        )
    return 0
