"""The library: the files that the server holds."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache, partial
from typing import SupportsIndex

import numpy as np
from bitarray import bitarray

from emulator.bits.field import Field
from emulator.bits.strings import WORD_BITS, Bits, FileByFile, Source, file_starts
from emulator.layout.file_sizes import FileSizes
from emulator.network import folder
from emulator.support.arrays import Ints
from emulator.support.errors import InputError, expect
from emulator.support.files import as_path
from emulator.support.machine import memory_limit, require_memory
from emulator.support.quantities import Number, counted, in_bytes, read_integer, size
from emulator.support.text import abridged, printable

MOST_FILES = 10_000_000
SMALL_BITS = 8 * 2**25
SHORT_FILE_BITS = 2**17
MOST_SHORT_BITS = 8 * 2**30
_DRAWN_WORDS = 2**16
_CURE = "use fewer or smaller files"

Fill = Callable[[range, Bits], None]
"""Writes some files, end to end on word boundaries, into a string of zeros."""


def resident(files: FileSizes, touched: int) -> int:
    """The bits of a library that are kept in memory, when caches hold parts of `touched` bits.

    A large library that is mostly cached nowhere makes or reads each file when it is needed. For
    short files that takes far longer than making them all, so those stay if there is room.
    """
    small = SMALL_BITS
    if files.mean <= SHORT_FILE_BITS:
        small = max(small, min(MOST_SHORT_BITS, memory_limit()))  # An eighth of the limit.
    if files.total <= max(small, 2 * touched):
        return files.total
    return touched + SMALL_BITS


class Library:
    """The N files that the server holds, with their names. They may have any lengths.

    Make one with `random`, `from_bytes` or `from_directory`. `names` and `lengths` list the files,
    with lengths in bits, and `library[n]` is a copy of the bits of a file, by number or by name.

    >>> library = Library.from_bytes({"a.txt": b"coded", "b.txt": b"caching"})
    >>> library.names, library.lengths, library[1].tobytes()
    (('a.txt', 'b.txt'), (40, 56), b'caching')
    """

    def __init__(
        self, names: Sequence[str], lengths: Sequence[int], fill: Fill | None = None
    ) -> None:
        """The class methods say how to `fill` the files."""
        if not names:
            raise InputError("the library has no files; give it at least one")
        require_memory(max(lengths) // 8, "a file", _CURE)
        self.names = tuple(names)
        self.lengths = tuple(lengths)
        self.starts = file_starts(lengths)
        self._fill = fill
        self._on_demand: _OnDemand | None = None
        self._seed: int | None = None

    @classmethod
    def random(cls, files: int, bits: Number, seed: int = 0) -> "Library":
        """`files` files of `bits` seeded random bits each, named 1, 2, 3…

        Args:
            files: N, how many there are.
            bits: F, in bits or like `"8MB"`.
            seed: It fixes the bits.
        """
        files = read_integer(files, "the number of files", 1, MOST_FILES)
        return cls.drawn(FileSizes(files, size(bits, "the file size")), seed)

    @classmethod
    def drawn(cls, files: FileSizes, seed: int) -> "Library":
        """Seeded random files of these lengths."""
        read_integer(files.count, "the number of files", 1, MOST_FILES)
        require_memory(max(files.histogram) // 8, "a file", _CURE)
        read_integer(files.total, "the library's size in bits", most=2**62)
        lengths = files.lengths
        seed = read_integer(seed, "the seed")
        starts = file_starts(lengths.tolist())
        fill = partial(_draw, starts, lengths, seed)
        library = cls(list(map(files.name, range(files.count))), lengths.tolist(), fill)
        library._seed = seed
        return library

    @classmethod
    def from_bytes(cls, files: Mapping[str, bytes]) -> "Library":
        """Files given by name, in the mapping's order."""
        expect(files, Mapping, "the files", "a dict from names to bytes")
        for name, data in files.items():
            expect(name, str, "a file's name", "text")
            expect(data, bytes | bytearray | memoryview, f"the content of {name}", "bytes")
        library = cls(list(files), [8 * len(data) for data in files.values()])
        for file, data in enumerate(files.values()):
            library.bytes_of(file)[:] = data
        return library

    @classmethod
    def from_directory(cls, path: str | os.PathLike[str]) -> "Library":
        """The files in a folder and its subfolders, in order of name. Hidden ones are skipped."""
        found = folder.scan(as_path(path, "the library's folder"))
        for note in found.notes:
            warnings.warn(note, stacklevel=2)
        library = cls.listed(found)
        _ = library.bits
        return library

    @classmethod
    def listed(cls, found: folder.Folder) -> "Library":
        """A folder's files, which are read when they are first needed."""
        lengths = [8 * entry.size for entry in found.entries]
        return cls(found.names, lengths, partial(_read, found.entries, file_starts(lengths)))

    def __repr__(self) -> str:
        total = in_bytes(-(-self.file_sizes.total // 8))
        listed = printable(abridged(self.names, len(self), 3))
        return f"<Library: {counted(len(self), 'file')}, {total} in all: {listed}>"

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, file: int | str) -> bitarray:
        if isinstance(file, str):
            file = self.file_sizes.number(file)
        expect(file, SupportsIndex, "the file", "its number or its name")
        file = range(len(self))[file]
        bits, start = self._whereabouts(file)
        return bits.view()[start : start + self.lengths[file]]

    @cached_property
    def file_sizes(self) -> FileSizes:
        return FileSizes.of(self.lengths, self.names)

    @cached_property
    def bits(self) -> Bits:
        """All the files, at `starts`."""
        require_memory(int(self.starts[-1]) // 8, "the library", _CURE)
        return self._made(range(len(self)))

    def over(self, field: Field) -> "Library":
        """The library as symbols of a field. Where bytes are no vectors, each holds one symbol."""
        if field.fills_bytes or (
            self._seed is None and max(self.bits.bytes(), default=0) < field.size
        ):
            return self
        if self._seed is None:
            raise InputError(
                f"real files are not made of symbols of {field}; use random files, or the field "
                "of 2, 4, 16 or 256"
            )
        symbols = Library(self.names, self.lengths)
        symbols._seed = self._seed
        for file, length in enumerate(self.lengths):
            symbols.bytes_of(file)[: length // 8] = _symbols(
                length // 8, field, self._seed, 3, file
            )
        return symbols

    def keys(self, bits: int, field: Field) -> Bits:
        """Seeded random symbols that have nothing to do with the files."""
        return Bits.from_bytes(_symbols(-(-bits // 8), field, self._seed or 0, 4), bits)

    def source(self, touched: int) -> Source:
        """All the files at `starts`, made on demand if caches hold parts of few `touched` bits."""
        total = self.file_sizes.total
        room = resident(self.file_sizes, touched)
        if "bits" in vars(self) or room == total:
            return self.bits
        kept = max(1, room * len(self) // total)
        self._on_demand = _OnDemand(self.starts, lambda n: self._made(range(n, n + 1)), kept)
        return self._on_demand

    def bytes_of(self, file: int) -> memoryview:
        """A view of one file, to the end of its last byte."""
        bits, start = self._whereabouts(file)
        return bits.bytes()[start // 8 :][: -(-self.lengths[file] // 8)]

    def matches(self, file: int, start: int, bits: Bits) -> bool:
        """Whether a file has these bits from `start` on, which must be the start of a word."""
        whole, at = self._whereabouts(file)
        return start + bits.length <= self.lengths[file] and bits.equals(whole, at + start)

    def _whereabouts(self, file: int) -> tuple[Bits, int]:
        if self._on_demand and "bits" not in vars(self):
            return self._on_demand.file(file), 0
        return self.bits, int(self.starts[file])

    def _made(self, files: range) -> Bits:
        bits = Bits(int(self.starts[files.stop] - self.starts[files.start]))
        if self._fill:
            self._fill(files, bits)
        return bits


class _OnDemand(FileByFile):
    """Keeps the `kept` files that were used last."""

    def __init__(self, starts: Ints, make: Callable[[int], Bits], kept: int) -> None:
        super().__init__(starts)
        self.file = lru_cache(kept)(make)

    def _xor_file(self, file: int, destination: Bits, table: Ints) -> None:
        self.file(file).xor_into(destination, table)


def _draw(starts: Ints, lengths: Ints, seed: int, files: range, bits: Bits) -> None:
    """The library is one stream of random words, so a file is the same however it is reached."""
    generator = np.random.PCG64(seed).advance(int(starts[files.start]) // WORD_BITS)
    words = bits.words[: bits.length // WORD_BITS]
    for at in range(0, len(words), _DRAWN_WORDS):
        words[at : at + _DRAWN_WORDS] = generator.random_raw(min(_DRAWN_WORDS, len(words) - at))
    drawn = slice(files.start, files.stop)
    ends = starts[drawn] + lengths[drawn] - starts[files.start]
    last, used = np.divmod(ends[ends % WORD_BITS > 0], WORD_BITS)
    words[last] &= (np.uint64(1) << used.astype(np.uint64)) - np.uint64(1)


def _symbols(count: int, field: Field, seed: int, *stream: int) -> bytes:
    generator = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=stream))
    return generator.integers(
        0, 256 if field.fills_bytes else field.size, count, np.uint8
    ).tobytes()


def _read(entries: Sequence[folder.Entry], starts: Ints, files: range, bits: Bits) -> None:
    for file in files:
        at = (starts[file] - starts[files.start]) // 8
        folder.read_into(entries[file], bits.bytes()[at : at + entries[file].size])
