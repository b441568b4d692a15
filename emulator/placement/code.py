"""The placement of a code file, which also gives the demands and their messages."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from emulator.layout.labels import label_text
from emulator.placement.base import Placement
from emulator.placement.entries import Key
from emulator.placement.packets import PacketAdvice, PacketParameters, Packets
from emulator.readers.codes import KEY, Code, parse_code
from emulator.readers.text import read_text
from emulator.support.errors import InputError
from emulator.support.files import as_path
from emulator.support.options import Given, Option
from emulator.support.quantities import counted
from emulator.support.text import abridged

MOST_TEXT_BYTES = 2_000_000


class CodeFile(Packets):
    name = "code"

    def __init__(self, code: Code, source: str) -> None:
        caches = [
            [
                {
                    Key(n) if file == KEY else (file, code.labels[n]): c
                    for (file, n), c in entry.items()
                }
                for entry in cache
                if entry
            ]
            for cache in code.caches
        ]
        super().__init__(code.labels, caches, code.field.size, len(code.keys))
        self.code, self.source = code, source

    def _layout_fields(self) -> dict[str, Any]:
        return super()._layout_fields() | {"key_labels": [label or "1" for label in self.code.keys]}


def _read(path: Any, flag: str) -> CodeFile:
    if isinstance(path, CodeFile):
        return path
    text = read_text(as_path(path, flag), "the code", MOST_TEXT_BYTES)
    try:
        return CodeFile(parse_code(text), str(path))
    except InputError as error:
        raise InputError(
            f"{path}{', ' if str(error).startswith('line') else ': '}{error}"
        ) from None


CODE = Option(
    "code",
    "FILE",
    "A worked example of a linear scheme. It sets the caches and the demands.",
    _read,
)


class _Advice(PacketAdvice, of=CodeFile):
    placement: CodeFile

    def notes(self) -> Sequence[str]:
        own, code = self.placement, self.placement.code
        labels = abridged((f"A{label_text(label)}" for label in code.labels), len(code.labels), 12)
        sizes = sorted({len(cache) for cache in own.entries})
        entries = f"{sizes[0]} to " * (len(sizes) > 1) + counted(sizes[-1], "symbol")
        return [
            f"Read {own.source} as a code over {code.field}: {counted(code.files, 'file')} of "
            f"{counted(len(code.labels), 'packet')} ({labels}), "
            + f"{counted(own.keys, 'key')}, "
            * bool(code.keys)
            + f"{counted(own.caches, 'cache')} of {entries}, and the messages for "
            f"{counted(len(code.deliveries), 'demand')}.",
            *code.notes,
        ]


class _Parameters(PacketParameters, of=CodeFile):
    placement: CodeFile
    options = (CODE,)

    @classmethod
    def caches_in(cls, given: Given) -> int | None:
        return own.caches if (own := given[CODE]) else None

    @classmethod
    def build(cls, kind: type[Any], caches: int, q: Fraction | None, given: Given) -> Placement:
        if (own := given[CODE]) is None:
            raise InputError("placement code needs its file; give --code FILE")
        if q is not None:
            raise InputError("the code sets the size of the caches; leave out -q and -M")
        return own

    def identity(self) -> dict[str, Any]:
        return super().identity() | {"deliveries": repr(self.placement.code.deliveries)}
