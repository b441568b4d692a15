"""The placement phase on disk: a cache file for each user, and the server's record."""

import re
from contextlib import ExitStack
from pathlib import Path

from emulator.layout.setting import Setting
from emulator.network import folder
from emulator.network.cache import CacheIndex
from emulator.network.footprint import footprint
from emulator.network.library import Library
from emulator.network.server import Server
from emulator.placement import catalog
from emulator.placement.base import Placement
from emulator.placement.binding import bind
from emulator.storage import record
from emulator.storage.cache_file import write_cache
from emulator.storage.disk import SplitFiles, digest_of
from emulator.storage.manifest import Manifest, StoredFile, encoded, placement_id
from emulator.support.arguments import argument
from emulator.support.errors import InputError
from emulator.support.files import check_target, finish, staged
from emulator.support.progress import Progress


def cache_path(home: Path, user: int) -> Path:
    return home / f"user-{user + 1}.cache"


def check_home(home: Path, users: int, library: Path, overwrite: bool) -> None:
    caches = (cache_path(home, user) for user in range(users))
    for path in (home / record.FILE_NAME, *caches, *_caches_past(home, users)):
        check_target(path, overwrite, library)


def _caches_past(home: Path, users: int) -> list[Path]:
    """Those of an earlier placement with more users, which no broadcast would serve."""
    numbered = (re.fullmatch(r"user-([0-9]+)\.cache", path.name) for path in home.glob("user-*"))
    return [home / match[0] for match in numbered if match and int(match[1]) > users]


def write_library(library: Library, path: Path, overwrite: bool) -> None:
    """Writes random files as a folder, under names that sort in their order."""
    if library.lengths[0] % 8:
        raise InputError(
            f"a file on disk is whole bytes; try {argument('file_size', 8 * library.lengths[0])}"
        )
    names = [name.zfill(len(library.names[-1])) for name in library.names]
    for other in sorted({found.name for found in path.glob("[!.]*")} - set(names)):
        raise InputError(
            f"{path / other} would join the random files; choose another {argument('out')}"
        )
    for name in names:
        check_target(path / name, overwrite)
    for number, name in enumerate(names):
        with staged(path / name) as file:
            file.write(library.bytes_of(number))


def place(
    library: Path, placement: Placement, home: Path, overwrite: bool, progress: Progress
) -> list[int]:
    """Writes the files into `home`, and gives the bits in each cache.

    No file gets its name until all are written, and the record gets its name last.
    """
    found = folder.scan(library)
    entries = found.entries
    size = footprint(bind(placement, Setting(found.file_sizes, placement.topology)))
    size.require(size.layout_bytes(caches=1))
    check_home(home, placement.users, library, overwrite)
    total = sum(entry.size for entry in entries)
    progress.expect(int(total * (1 + placement.users * size.placement.cache_fraction)))

    files = [StoredFile(e.name, e.size, digest_of(e.path, progress.advance).hex()) for e in entries]
    manifest = Manifest(size.placement, tuple(files))
    text = encoded(manifest.to_json())
    layout = manifest.layout()
    server = Server(size.placement, layout, SplitFiles(layout, [entry.path for entry in entries]))
    times = [entry.modified_ns for entry in entries]
    cache_bits = []
    with ExitStack() as unfinished:
        file = unfinished.enter_context(staged(home / record.FILE_NAME))
        file.write(record.Record(manifest, placement_id(text), library, times).to_bytes(home))
        finish(file)
        for user in range(layout.users):
            index = CacheIndex(layout, user)
            file = unfinished.enter_context(staged(cache_path(home, user)))
            write_cache(
                file,
                catalog.format_version(size.placement),
                text,
                index,
                server.store,
                progress.advance,
            )
            finish(file)
            cache_bits.append(index.length)
        record.check_at_rest(entries)
    for path in _caches_past(home, layout.users):
        path.unlink()
    return cache_bits
