"""The library: the files that the server holds."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from bitarray import bitarray

from emulator.bits.strings import WORD_BITS, Bits, file_starts
from emulator.network import folder
from emulator.support.errors import InputError
from emulator.support.machine import require_memory
from emulator.support.quantities import Number, counted, size, whole

MOST_FILES = 10_000_000
_DRAWN_WORDS = 2**16


class Library:
    """Named files of any lengths, in memory. `library[n]` is a copy of file n's bits.

    >>> library = Library.from_bytes({"a.txt": b"coded", "b.txt": b"caching"})
    >>> library.names, library.lengths, library[1].tobytes()
    (('a.txt', 'b.txt'), (40, 56), b'caching')
    """

    def __init__(self, names: Sequence[str], lengths: Sequence[int]) -> None:
        """Files of zeros, which the class methods fill."""
        if not names:
            raise InputError("the library has no files; give it at least one")
        require_memory(sum(lengths) // 8, "the library", "use fewer or smaller files")
        self.names = tuple(names)
        self.lengths = tuple(lengths)
        self.starts = file_starts(lengths)
        self.bits = Bits(int(self.starts[-1]))

    @classmethod
    def random(cls, files: int, bits: Number, seed: int = 0) -> "Library":
        """`files` files of `bits` seeded random bits each, named 1, 2, 3…"""
        files = whole(files, "the number of files", 1, MOST_FILES)
        length = size(bits, "the file size")
        require_memory(files * length // 8, counted(files, "file"), "use fewer or smaller files")
        library = cls([str(file + 1) for file in range(files)], [length] * files)
        generator = np.random.PCG64(whole(seed, "the seed"))
        words = library.bits.words[: library.bits.length // WORD_BITS]
        for at in range(0, len(words), _DRAWN_WORDS):
            words[at : at + _DRAWN_WORDS] = generator.random_raw(min(_DRAWN_WORDS, len(words) - at))
        if length % WORD_BITS:
            words.reshape(files, -1)[:, -1] &= np.uint64((1 << length % WORD_BITS) - 1)
        return library

    @classmethod
    def from_bytes(cls, files: Mapping[str, bytes]) -> "Library":
        """Files given by name, in the mapping's order."""
        library = cls(list(files), [8 * len(data) for data in files.values()])
        for file, data in enumerate(files.values()):
            library.bytes_of(file)[:] = data
        return library

    @classmethod
    def from_directory(cls, path: str | os.PathLike[str]) -> "Library":
        """The files in a folder and its subfolders, in order of name. Hidden ones are skipped."""
        entries = folder.scan(Path(path))
        library = cls([entry.name for entry in entries], [8 * entry.size for entry in entries])
        for file, entry in enumerate(entries):
            try:
                with entry.path.open("rb") as reader:
                    if reader.readinto(library.bytes_of(file)) != entry.size or reader.read(1):
                        raise folder.changed(entry.name)
            except OSError as error:
                raise folder.unreadable(error) from None
        return library

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, file: int) -> bitarray:
        start = int(self.starts[:-1][file])
        return self.bits.view()[start : start + self.lengths[file]]

    def bytes_of(self, file: int) -> memoryview:
        """A view of one file, to the end of its last byte."""
        return self.bits.bytes()[self.starts[file] // 8 :][: -(-self.lengths[file] // 8)]

    def matches(self, file: int, start: int, bits: Bits) -> bool:
        """Whether a file has these bits from `start` on, which must be the start of a word."""
        within = start + bits.length <= self.lengths[file]
        return within and bits.equals(self.bits, int(self.starts[file]) + start)
