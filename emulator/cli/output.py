"""Everything that the commands print. Users' text is never taken for markup or control codes."""

import codecs
import io
import json
import os
import shutil
import sys
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

from emulator.support.errors import InputWarning
from emulator.support.quantities import short
from emulator.support.text import abridged, printable

FAILED = 1
BAD_INPUT = 2
INTERRUPTED, PIPE_CLOSED = 130, 141  # As a shell reports those signals.
NONE = "-"  # In a cell of a table.

SECRECY = (
    "That is secrecy of content, found by ranks. The demands are public, and a key serves one "
    "delivery."
)
_WIDEST_PARAGRAPH = 100
_IN_ASCII = {"⊕": "+", "→": "->", "×": "x", "…": "...", "±": "+-", "·": ".", "−": "-", "─": "-"}
_IN_ASCII |= {"≥": ">=", "∧": "^"}


def say(text: str = "") -> None:
    print(printable(text))


def paragraph(text: str) -> None:
    """Says text on lines that fit a terminal, or on one line anywhere else."""
    width = min(shutil.get_terminal_size().columns, _WIDEST_PARAGRAPH)
    text = printable(text)
    print(textwrap.fill(text, width, break_on_hyphens=False) if sys.stdout.isatty() else text)


def notes(lines: Iterable[str]) -> None:
    for line in lines:
        stop = "" if line.endswith((".", "?")) else "."
        paragraph(line[:1].upper() + line[1:] + stop)


def complain(text: str) -> None:
    with suppress(OSError):  # Then only the exit status can tell.
        print(f"ccemu: {printable(text)}", file=sys.stderr)


@contextmanager
def warnings_shown() -> Iterator[None]:
    """Prints each warning about the input once, as a line on standard error."""
    said = set[str]()
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *where: Any, **named: Any) -> None:
        if not issubclass(category, InputWarning):
            usual(message, category, *where, **named)
        elif str(message) not in said:
            said.add(str(message))
            complain(f"warning: {message}")

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show
        yield


def leaks(scheme: str, to_a_listener: int | None, to_users: Sequence[int], most: str = "") -> str:
    each = abridged((f"{bits:,}" for bits in to_users), len(to_users), 12, "; ")
    said = f"the users learn {most}these bits of files that they did not ask for: {each}."
    if to_a_listener is not None:
        said = (
            f"a listener on the link learns {most}{to_a_listener:,} bits of the files, and {said}"
        )
    return f"Under {scheme}, {said}"


def links_json(bits: Mapping[tuple[int | str, int], int]) -> list[list[int | str]]:
    """A sender, a user and the bits between them. The command line counts users from 1."""
    return [[a + 1 if isinstance(a, int) else a, b + 1, n] for (a, b), n in bits.items()]


def links(bits: Mapping[tuple[int | str, int], int]) -> str:
    return abridged((f"{a} → {b}: {n:,}" for a, b, n in links_json(bits)), len(bits), 24, "; ")


def emit(fields: Mapping[str, Any]) -> None:
    print(json.dumps(fields, allow_nan=False))


def table(rows: Sequence[Mapping[str, str]]) -> None:
    """Prints rows that share their headings. The first column is text, and the others figures."""
    from rich.cells import cell_len  # Its tables would add 30 ms to every command.

    lines = [list(rows[0]), *(list(map(printable, row.values())) for row in rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for number, cells in enumerate(lines):
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(cells, widths, strict=True)]
        print(cells[0] + gaps[0], *map(str.__add__, gaps[1:], cells[1:]), sep="  ")
        if number == 0:
            print("─" * (sum(widths) + 2 * len(widths) - 2))


def decimal(number: Fraction | float | None) -> str:
    if number is None:
        return NONE
    return f"{float(number):.4f}"


def percent(share: float | None) -> str:
    if share is None:
        return NONE
    return f"{share:z.1%}"


def share(part: float | None) -> str:
    """A percentage, if it is from 0 to 100."""
    return percent(part if part is not None and 0 <= part <= 1 else None)


def ranges(found: Sequence[tuple[Fraction, Fraction]]) -> str:
    return " and ".join(f"from {short(low)} to {short(high)}" for low, high in found)


def without_empty(rows: Sequence[dict[str, str]], *headings: str) -> list[dict[str, str]]:
    """The rows without those of these columns that have nothing to show."""
    empty = [name for name in headings if all(row[name] == NONE for row in rows)]
    return [{name: cell for name, cell in row.items() if name not in empty} for row in rows]


def exact_fields(name: str, number: Fraction | float | None) -> dict[str, Any]:
    """The JSON keys for a number, and for the same number as an exact fraction."""
    exact = str(number) if isinstance(number, Fraction) else None
    return {name: None if number is None else float(number), f"{name}_exact": exact}


def some_lines(lines: Iterable[str], total: int, most: int) -> None:
    for _, line in zip(range(most), lines, strict=False):
        say(f"  {line}")
    if total > most:
        say(f"  … and {total - most:,} more")


def prepare_streams() -> None:
    """Stands in for streams that are closed, and spells out what their encoding lacks."""
    codecs.register_error("ccemu", _in_ascii)
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open(mode))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="ccemu")


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(_IN_ASCII.get(sign) or ascii(sign)[1:-1] for sign in lacking), error.end
