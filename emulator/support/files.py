"""Writes files so that a kill or a full disk leaves nothing that looks finished."""

import os
import re
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO, cast

from emulator.support.arguments import argument
from emulator.support.errors import InputError, expect

_INPUTS: ContextVar[tuple[Path, ...]] = ContextVar("inputs", default=())


@contextmanager
def reading(inputs: Iterable[Path]) -> Iterator[None]:
    """Within the block, `check_target` refuses these files, even where it may overwrite."""
    token = _INPUTS.set(tuple(inputs))
    try:
        yield
    finally:
        _INPUTS.reset(token)


@contextmanager
def staged(path: Path, durable: bool = True) -> Iterator[BinaryIO]:
    """Opens a hidden file beside `path`, which takes that name only if the block succeeds.

    A `durable` file reaches the disk before it gets its name, so it survives a power cut too.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".ccemu-{secrets.token_hex(6)}.partial")
    try:
        with partial.open("x+b") as file:
            yield file
            if durable and not file.closed:
                finish(file)
        partial.replace(path)
    except OSError as error:
        if error.filename in (None, str(partial)):
            error.filename = str(path)
        raise
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """All of it or none, in UTF-8."""
    with staged(path) as file:
        file.write(text.encode())


def finish(file: BinaryIO) -> None:
    """Puts a file on the disk, and closes it."""
    file.flush()
    os.fsync(file.fileno())
    file.close()


def nearest_folder(path: Path) -> Path:
    """The closest folder above `path` that exists."""
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder; choose another {argument('out')}")
    return folder


def check_target(path: Path, overwrite: bool, library: Path | None = None) -> None:
    """Refuses to write into the library, or over something that is there."""
    if library is not None and lies_within(path, library):
        raise InputError(
            f"{path} is inside the library {library}; choose {argument('out')} elsewhere"
        )
    nearest_folder(path)
    if path.is_file() and any(path.samefile(source) for source in _INPUTS.get()):
        raise InputError(f"{path} is an input of this command; choose another {argument('out')}")
    if path.exists() and not path.is_file():
        raise InputError(
            f"{path} is a folder or a device, not a file; choose another {argument('out')}"
        )
    if os.path.lexists(path) and not overwrite:
        raise InputError(
            f"{path} exists; choose another {argument('out')}, or add {argument('force')} to "
            f"replace it"
        )


def as_path(path: object, what: str) -> Path:
    """A path from a Python caller."""
    expect(path, str | os.PathLike, what, "a path")
    if re.search("[\0\ud800-\udc7f\udd00-\udfff]", text := os.fsdecode(cast(str, path))):
        raise InputError(f"{what} has a NUL or another character that no path can have")
    return Path(on_disk(text))


def lies_within(path: Path, folder: Path) -> bool:
    """By what the disk says, so that neither links nor a disk that ignores case can hide it."""
    path = path.resolve()
    if not folder.exists():
        return path.is_relative_to(folder.resolve())
    return any(place.exists() and place.samefile(folder) for place in (path, *path.parents))


@contextmanager
def naming(path: object) -> Iterator[None]:
    """Gives an error such as a full disk the name of the file that was being written."""
    try:
        yield
    except OSError as error:
        error.filename = error.filename or str(path)
        raise


def on_disk(name: str) -> str:
    """A stored name as a path, even where the locale has no letters for it."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return os.fsdecode(name.encode("utf-8", "surrogateescape"))
    return name
