"""Delimited text: read as people save it, in any encoding and separator."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from emulator.readers.text import read_text
from emulator.support.errors import InputError

_DELIMITERS = ",;\t|"
_HEAD_ROWS = 200
_HEAD_CHARACTERS = 2_000_000

Row = list[str]


def heading(cell: str) -> str:
    """A column's name without regard to case, spacing or a comment mark."""
    return re.sub(r"[\s_-]+", "_", cell.strip().lstrip("#").strip()).casefold()


def width(row: Row) -> int:
    """The number of cells up to the last one that is not blank."""
    return next((len(row) - back for back, cell in enumerate(reversed(row)) if cell.strip()), 0)


class Table:
    """A file's rows. `head` is its first rows that are not blank, each with its line number.

    The separator is the one that gives a row with the `columns` named, and failing that the one
    that gives the most regular rows.
    """

    def __init__(self, path: Path, what: str, most_bytes: int, columns: Sequence[str] = ()) -> None:
        self.path = path
        self._columns = {heading(name) for name in columns}
        self._text = read_text(path, what, most_bytes)
        if hint := re.match(r'"?sep=(.)"?\n', self._text, re.IGNORECASE):
            self._text = self._text[hint.end() - 1 :]
        heads = {mark: self._head(mark) for mark in (hint[1] if hint else _DELIMITERS + " ")}
        self.delimiter = max(heads, key=lambda mark: self._score(mark, heads[mark]))
        self.head = heads[self.delimiter]
        self.header = self._header_in(self.head)
        if not self.head:
            raise InputError(f"{what} {path} has no rows; check that it is the right file")
        self.line = 0
        """The line on which the latest row ended."""

    def rows(self, after_line: int = 0) -> Iterator[Row]:
        reader = csv.reader(
            io.StringIO(self._text), delimiter=self.delimiter, skipinitialspace=True
        )
        self.line = 0
        with suppress(csv.Error):
            for row in reader:
                if reader.line_num > self.line + 1 and self._swallows_rows(row):
                    break
                self.line = reader.line_num
                if self.line > after_line:
                    yield row
            else:
                return
        raise self.error("a quotation mark is never closed; close or remove it", self.line + 1)

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.path}, line {line or self.line}: {cause}")

    def _swallows_rows(self, row: Row) -> bool:
        """Whether a cell of several lines holds what look like whole rows."""
        separators = usual_width(self.head) - 1
        lines = (line for cell in row for line in cell.split("\n")[1:])
        return any(line.count(self.delimiter) >= separators for line in lines)

    def _head(self, delimiter: str) -> list[tuple[int, Row]]:
        text = io.StringIO(self._text[:_HEAD_CHARACTERS])
        reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
        head: list[tuple[int, Row]] = []
        with suppress(csv.Error):  # The rows so far will do, and `rows` reports the line.
            head += islice(((reader.line_num, row) for row in reader if width(row)), _HEAD_ROWS)
        return head

    def _header_in(self, head: list[tuple[int, Row]]) -> tuple[int, Row] | None:
        named = (entry for entry in head if self._columns <= set(map(heading, entry[1])))
        return (
            max(named, key=lambda entry: width(entry[1]), default=None) if self._columns else None
        )

    def _score(self, delimiter: str, head: list[tuple[int, Row]]) -> tuple[float, ...]:
        usual = usual_width(head)
        regular = sum(width(row) == usual for _, row in head) / (len(head) or 1)
        header = self._header_in(head)
        fits = header is not None and width(header[1]) >= usual
        return fits, header is not None, usual > 1 and delimiter != " ", usual > 1, regular, usual


def usual_width(head: list[tuple[int, Row]]) -> int:
    """The commonest width, and the greatest of those that tie."""
    widths = Counter(width(row) for _, row in head)
    return max(widths, key=lambda cells: (widths[cells], cells), default=0)
