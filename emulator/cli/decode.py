"""`ccemu decode`."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from emulator.cli import options, output, waiting
from emulator.support.errors import InputError
from emulator.support.quantities import in_bytes


def decode(
    cache: Annotated[Path, typer.Argument(help="One user's cache file.")],
    broadcast: Annotated[str, typer.Argument(help="The broadcast, or - for standard input.")],
    out: Annotated[Path, options.out_option("DIR", "Write DIR/<file name>.")],
    force: options.Force = False,
    json: options.Json = False,
) -> int:
    """Rebuild a user's file from its cache and a broadcast alone."""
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
    file, user = received.file, received.user + 1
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
