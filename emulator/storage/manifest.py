"""The manifest: a placement and the files that it was made for, with no content.

The server and every cache hold the same one. Its digest ties a broadcast to them.
"""

import hashlib
import json
import os
import re
from dataclasses import dataclass
from typing import Any, cast

from emulator.layout.file_sizes import FileSizes
from emulator.layout.layout import Layout
from emulator.network.footprint import footprint
from emulator.placement import catalog
from emulator.placement.base import Placement
from emulator.support.errors import InputError
from emulator.support.json_fields import field
from emulator.support.quantities import read_integer

MOST_LIBRARY_BYTES = 2**56


@dataclass(frozen=True)
class StoredFile:
    name: str
    size: int
    sha256: str


@dataclass(frozen=True)
class Manifest:
    placement: Placement
    files: tuple[StoredFile, ...]

    def layout(self, planning: bool = False) -> Layout:
        """The layout, if there is memory for it, and for a plan too when `planning`."""
        size = footprint(self.placement)
        size.require(size.layout_bytes(caches=1) + planning * size.plan_bytes)
        return self.placement.layout()

    def to_json(self) -> dict[str, Any]:
        files = [{"name": f.name, "bytes": f.size, "sha256": f.sha256} for f in self.files]
        return catalog.to_json(self.placement) | {"files": files}

    @classmethod
    def from_json(cls, fields: object) -> "Manifest":
        """Raises `InputError` with the cause alone if the fields are not a manifest."""
        files = tuple(map(_stored_file, field(fields, "files", list)))
        read_integer(len(files), "the number of files", 1)
        read_integer(sum(file.size for file in files), "the library's size", 0, MOST_LIBRARY_BYTES)
        sizes = FileSizes.of([8 * file.size for file in files], [file.name for file in files])
        return cls(catalog.from_json(cast(dict[str, Any], fields), sizes), files)


def encoded(fields: object) -> bytes:
    """The one way that a manifest is written in a cache file."""
    return json.dumps(fields, sort_keys=True, separators=(",", ":")).encode("ascii")


def placement_id(manifest: bytes) -> bytes:
    return hashlib.sha256(manifest).digest()


def decoded(text: str | bytes) -> object:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise InputError("it is not valid JSON") from None


def _stored_file(fields: object) -> StoredFile:
    name = field(fields, "name", str)
    sha256 = field(fields, "sha256", str)
    # A library has no hidden files, so no part starts with a dot. That rules out `..` too.
    parts = re.split(r"[/\\:]" if os.name == "nt" else "/", name)
    unwritable = re.search("[\x00\ud800-\udc7f\udd00-\udfff]", name)
    if unwritable or any(not part or part.startswith(".") for part in parts):
        raise InputError(f"the file name '{name}' is hidden, or leads outside its folder")
    if not re.fullmatch("[0-9a-f]{64}", sha256):
        raise InputError(f"the digest of '{name}' is not a SHA-256")
    return StoredFile(name, read_integer(field(fields, "bytes", int), "a file's size"), sha256)
