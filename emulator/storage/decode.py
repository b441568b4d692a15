"""One user on disk: a cache file and a stream in, the wanted file out."""

import hashlib
import os
import stat
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO

from emulator.bits.windows import streamed
from emulator.network.user import DecodingError, User
from emulator.storage import container
from emulator.storage.arrival import Arriving
from emulator.storage.cache_file import CacheFile
from emulator.storage.disk import DiskBits, digest_of
from emulator.storage.manifest import StoredFile
from emulator.storage.stream import Stream
from emulator.support.arguments import argument
from emulator.support.errors import InputError
from emulator.support.files import check_target, naming, nearest_folder, on_disk, staged
from emulator.support.progress import Progress


@dataclass(frozen=True)
class Received:
    user: int
    file: StoredFile | None = None
    """None for a user who was idle."""
    path: Path | None = None


def decode(
    cache_path: Path, source: BinaryIO, name: str, out: Path, overwrite: bool, progress: Progress
) -> Received:
    """Decodes the stream `source` into the folder `out`. Scratch files go on that disk too."""
    with ExitStack() as open_files, naming(f"a scratch file for {out}"):

        def scratch() -> BinaryIO:
            return open_files.enter_context(TemporaryFile(dir=nearest_folder(out / "file")))

        stored = CacheFile.read(open_files.enter_context(cache_path.open("rb")), str(cache_path))
        if _is_a_file(source):
            heard = container.Envelope(source, container.BROADCAST, name)
        else:
            heard = open_files.enter_context(Arriving(source, scratch(), name))
        stream = Stream.read(heard, name, stored.placement_id)
        if stream.is_idle(stored.user, stored.manifest.placement.users):
            for envelope in (stored.envelope, stream.envelope):
                envelope.body(8 * envelope.body_bytes, progress.advance)  # Checks its digest.
            return Received(stored.user)
        stored.check_lengths(stream.envelope.body_bytes)
        inputs = stored.envelope.body_bytes + stream.envelope.body_bytes
        progress.expect(inputs + max(file.size for file in stored.manifest.files))

        user = User(stored.user, stored.cache(progress.advance))
        user.received = stream.broadcast(user.layout, progress.advance)
        decoder = user.decoder()
        wanted = stored.manifest.files[decoder.file]
        path = _target(out, wanted, overwrite)

        parts = streamed(decoder.length, user.decoding_steps(decoder))
        if user.layout.reorders:
            split_form = scratch()
            split_form.writelines(parts)
            step = user.reordering_step(decoder, DiskBits(split_form))
            parts = streamed(decoder.length, [step])
        with staged(path) as file:
            digest = hashlib.sha256()
            for part in parts:
                file.write(part)
                digest.update(part)
                progress.advance(len(part))
            heard.finish()
            if digest.hexdigest() != wanted.sha256:
                raise DecodingError(f"the decoded bits do not match the digest of {wanted.name}")
    return Received(stored.user, wanted, path)


def _target(out: Path, file: StoredFile, overwrite: bool) -> Path:
    path = out / on_disk(file.name)
    if not path.parent.resolve().is_relative_to(out.resolve()):
        raise InputError(
            f"a link leads {path} outside {out}; remove it, or choose another {argument('out')}"
        )
    check_target(path, overwrite or (path.is_file() and digest_of(path).hex() == file.sha256))
    return path


def _is_a_file(source: BinaryIO) -> bool:
    """`seekable` will not do, since Windows says that of a pipe."""
    try:
        return stat.S_ISREG(os.fstat(source.fileno()).st_mode)
    except OSError:
        return False
