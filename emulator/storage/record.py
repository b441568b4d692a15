"""`server.json`: what the server keeps between placement and delivery."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from unicodedata import normalize

from emulator.network import folder
from emulator.placement import catalog
from emulator.readers.text import read_text
from emulator.storage.container import VERSION, newer_version
from emulator.storage.disk import Advance, digest_of
from emulator.storage.manifest import Manifest, decoded, encoded, placement_id
from emulator.support.arguments import argument
from emulator.support.errors import InputError
from emulator.support.files import as_path, on_disk
from emulator.support.json_fields import field

FILE_NAME = "server.json"
_FORMAT = "ccemu-server"
_MOST_BYTES = 2_000_000_000


@dataclass(frozen=True)
class Record:
    manifest: Manifest
    placement_id: bytes
    library: Path
    modified_ns: Sequence[int]

    def to_bytes(self, home: Path) -> bytes:
        """The record as it is kept in the folder `home`."""
        library = self.library.resolve()
        home = home.resolve()
        fields = {
            "format": _FORMAT,
            "version": catalog.format_version(self.manifest.placement),
            "library": str(library.relative_to(home) if library.is_relative_to(home) else library),
            "placement_id": self.placement_id.hex(),
            "manifest": self.manifest.to_json(),
            "modified_ns": list(self.modified_ns),
        }
        return json.dumps(fields, indent=1).encode() + b"\n"

    @classmethod
    def read(cls, path: Path) -> "Record":
        """Reads `server.json`, or the one in a folder."""
        path = path / FILE_NAME if path.is_dir() else path
        if not path.exists():
            raise InputError(f"{path} does not exist; name the folder that `ccemu place` wrote")
        text = read_text(path, "the server's record", _MOST_BYTES)
        try:
            fields = decoded(text)
            if field(fields, "format", str) != _FORMAT:
                raise InputError("it is of another format")
            version = field(fields, "version", int)
            if version <= VERSION:
                return cls._from_json(fields, path.parent)
        except InputError as error:
            raise InputError(f"{path} is damaged: {error}; run `ccemu place` again") from None
        raise newer_version(path, version)

    @classmethod
    def _from_json(cls, fields: object, home: Path) -> "Record":
        stored = field(fields, "manifest", dict)
        identity = placement_id(encoded(stored))
        if identity.hex() != field(fields, "placement_id", str):
            raise InputError("its manifest does not match its digest")
        manifest = Manifest.from_json(stored)
        times = field(fields, "modified_ns", list)
        if len(times) != len(manifest.files):
            raise InputError("'modified_ns' does not have a time for each file")
        return cls(
            manifest, identity, home / as_path(field(fields, "library", str), "its library"), times
        )

    def entry(self, file: int) -> folder.Entry:
        """A file as it is now, which must have the size that it was placed with."""
        if not self.library.is_dir():
            raise InputError(
                f"the library is no longer at {self.library}; give it with {argument('library')}"
            )
        placed = self.manifest.files[file]
        forms = (placed.name, *(normalize(form, placed.name) for form in ("NFC", "NFD")))
        path = next(filter(Path.is_file, (self.library / on_disk(name) for name in forms)), None)
        if path is None or (facts := path.stat()).st_size != placed.size:
            raise _changed(placed.name, "has another size" if path else "is gone")
        return folder.Entry(placed.name, path, facts.st_size, facts.st_mtime_ns)

    def check_content(self, file: int, entry: folder.Entry, advance: Advance) -> None:
        if digest_of(entry.path, advance).hex() != self.manifest.files[file].sha256:
            raise _changed(entry.name, "has other content")


def check_at_rest(entries: Sequence[folder.Entry]) -> None:
    """Refuses to finish a file that was made while the library was being written to."""
    for entry in entries:
        facts = entry.path.stat()
        if (facts.st_size, facts.st_mtime_ns) != (entry.size, entry.modified_ns):
            raise folder.changed(entry.name)


def _changed(name: str, how: str) -> InputError:
    return InputError(
        f"the library has changed since it was placed: {name} {how}; "
        "undo that, or run `ccemu place` again"
    )
