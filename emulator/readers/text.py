"""A text file, in whatever encoding it was saved."""

import codecs
import re
import sys
import unicodedata
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any, cast

from emulator.support.errors import InputError, TooLargeError, missing_extra
from emulator.support.pipes import read_all
from emulator.support.quantities import in_bytes

STANDARD_INPUT = Path("standard input")
"""This very object stands for the pipe, and a file of that name does not."""


_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PACKED: dict[bytes, Callable[[], Any]] = {
    rb"\x1f\x8b": lambda: import_module("zlib").decompressobj(31),
    rb"BZh[1-9](1AY&SY|\x17rE8P)": lambda: import_module("bz2").BZ2Decompressor(),
    rb"\xfd7zXZ": lambda: import_module("lzma").LZMADecompressor(),
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": lambda: _zstandard().ZstdDecompressor(),
}
_PACKED_BLOCK = 2**16
_NOT_TEXT = {
    b"PK\x03\x04": "a spreadsheet or zip archive; save it as CSV or plain text",
    b"\xd0\xcf\x11\xe0": "an Excel or Word file; save it as CSV or plain text",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it first",
    b"PAR1\x15": "a Parquet file; export it as CSV, or in Python give its DataFrame as trace=",
    b"%PDF-": "a PDF; paste its text into a plain text file",
}
# A byte that is not UTF-8 is read as Windows-1252, whose five unassigned bytes are kept apart.
# Names in any code page then stay distinct, which is all that a log or a graph needs of them.
_WINDOWS = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
_PASTED = {"\ufeff": "", "\u200b": "", "\xa0": " "}


def read_text(path: Path, what: str, most_bytes: int) -> str:
    """A text file, packed or not, with `\\n` line ends and composed accents."""
    data = _read(path, what, most_bytes)
    for start, cause in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"{what} {path} is {cause}")
    try:
        text = _decode(data)
    except UnicodeDecodeError as error:
        raise InputError(
            f"{what} {path} is damaged {error.encoding.upper()} at byte {error.start}; "
            "save it again as UTF-8"
        ) from None
    text = text.rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError(f"{what} {path} holds binary data; save it as plain text")
    return _tidy(text)


def _read(path: Path, what: str, most_bytes: int) -> bytes:
    over = f"over the limit of {in_bytes(most_bytes)}; cut it"
    try:
        data = _bytes_of(path, most_bytes)
    except OSError as error:
        raise InputError(f"cannot read {what} {path}: {error.strerror}; check the path") from None
    if data is None or len(data) > most_bytes:
        raise TooLargeError(f"{what} {path} is {over}")
    packer = next((make for mark, make in _PACKED.items() if re.match(mark, data)), None)
    if packer:
        try:
            data = _unpacked(data, packer, most_bytes + 1)
        except (MemoryError, InputError):
            raise
        except Exception as error:  # Each packer has errors of its own.
            raise InputError(f"{what} {path} cannot be unpacked ({error}); get it again") from None
        if len(data) > most_bytes:
            raise TooLargeError(f"{what} {path} unpacks to {over}")
    if data[257:263] in (b"ustar\0", b"ustar "):
        raise InputError(f"{what} {path} is a tar archive; take the file out of it first")
    return data


def _bytes_of(path: Path, most_bytes: int) -> bytes | None:
    """Up to one byte past the limit. It is None for a file that is known to be longer."""
    if path is STANDARD_INPUT:
        if sys.stdin.isatty():
            raise InputError("- reads from standard input; pipe something in")
        return read_all(sys.stdin.buffer, most_bytes + 1)
    with path.open("rb") as file:
        if path.stat().st_size > most_bytes:
            return None
        return read_all(file, most_bytes + 1)


def _zstandard() -> Any:
    try:
        return import_module(
            "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
        )
    except ImportError:
        raise missing_extra("reading a .zst file", "zstd") from None


def _unpacked(data: bytes, unpacker: Callable[[], Any], most_bytes: int) -> bytes:
    """Every stream of a packed file. The standard readers stop in silence at a damaged one."""
    parts = []
    at = 0
    padding = re.compile(b"\0*")
    while at < len(data) and most_bytes:
        stream = unpacker()
        while not stream.eof and most_bytes:
            block = data[at : at + _PACKED_BLOCK]
            if not block:
                raise EOFError("it ends within a stream")
            parts.append(stream.decompress(block, most_bytes))
            at = at + len(block) - len(stream.unused_data)
            most_bytes = most_bytes - len(parts[-1])
        at = cast(re.Match[bytes], padding.match(data, at)).end()
    return b"".join(parts)


def _tidy(text: str) -> str:
    if "\r" in text:
        text = re.sub("\r+\n|\r", "\n", text.replace("\r\n", "\n"))
    for unseen, meant in _PASTED.items():
        text = text.replace(unseen, meant)
    if text.lstrip().startswith("```"):  # A block copied from Markdown.
        text = re.sub(r"^```\w*$", "", text, flags=re.MULTILINE)
    return unicodedata.normalize("NFC", text)


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    even = data[0:2000:2].count(0)
    odd = data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 8 + 4 * min(even, odd):
        return data.decode("utf-16-be" if even > odd else "utf-16-le")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("utf-8", "surrogateescape").translate(_WINDOWS)
