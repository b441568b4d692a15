"""Finds the files of a library that is a folder."""

import stat
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from emulator.layout.file_sizes import FileSizes
from emulator.support.errors import InputError
from emulator.support.quantities import counted
from emulator.support.text import abridged


@dataclass(frozen=True)
class Entry:
    name: str
    """The path within the folder, with `/` between its parts."""
    path: Path
    size: int
    modified_ns: int


@dataclass(frozen=True)
class Folder:
    """A library of real files, listed but not yet read."""

    path: Path
    entries: tuple[Entry, ...]
    dangling: tuple[str, ...] = ()
    """The links that lead nowhere."""

    @cached_property
    def names(self) -> list[str]:
        return [entry.name for entry in self.entries]

    @cached_property
    def file_sizes(self) -> FileSizes:
        return FileSizes.of([8 * entry.size for entry in self.entries], self.names)

    @property
    def notes(self) -> list[str]:
        links = len(self.dangling)
        listed = abridged(self.dangling, links, 5)
        return [f"Skipped {counted(links, 'dangling link')} in the library: {listed}"] * bool(links)


def scan(folder: Path) -> Folder:
    """The files in a folder and its subfolders, in order of name, without the hidden ones."""
    if not folder.is_dir():
        cause = "is not a folder" if folder.exists() else "does not exist"
        raise InputError(f"library {folder} {cause}; name a folder of files")
    try:
        found = list(_walk(folder, "", {folder.resolve()}))
    except OSError as error:
        raise unreadable(error) from None
    entries = sorted((e for e in found if isinstance(e, Entry)), key=lambda entry: entry.name)
    if not entries:
        raise InputError(f"library {folder} is empty, hidden files aside; put files in it")
    return Folder(folder, tuple(entries), tuple(sorted(e for e in found if isinstance(e, str))))


def read_into(entry: Entry, buffer: memoryview) -> None:
    try:
        with entry.path.open("rb") as reader:
            if reader.readinto(buffer) != entry.size or reader.read(1):
                raise changed(entry.name)
    except OSError as error:
        raise unreadable(error) from None


def unreadable(error: OSError) -> InputError:
    return InputError(
        f"cannot read {error.filename} in the library: {error.strerror}; "
        "make it readable, or move it out"
    )


def changed(name: str) -> InputError:
    return InputError(f"{name} changed while it was being read; try again when it is at rest")


def _walk(folder: Path, prefix: str, ancestors: set[Path]) -> Iterator[Entry | str]:
    """Each file, and the name of each dangling link."""
    for path in folder.iterdir():
        if path.name.startswith("."):
            continue
        if path.is_symlink() and not path.exists():
            yield prefix + path.name
            continue
        facts = path.stat()
        if stat.S_ISREG(facts.st_mode):
            yield Entry(prefix + path.name, path, facts.st_size, facts.st_mtime_ns)
        elif stat.S_ISDIR(facts.st_mode) and path.resolve() not in ancestors:
            yield from _walk(path, f"{prefix}{path.name}/", ancestors | {path.resolve()})
