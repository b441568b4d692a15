"""The one reader of tables: rows as people save them, a header, and a profile of each column."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from operator import itemgetter
from pathlib import Path
from typing import Any

from emulator.readers.frames import Frame
from emulator.readers.log_formats import APART, by_line_format, recognized
from emulator.readers.profile import OBJECTS, Column, heading
from emulator.readers.text import read_text
from emulator.support.arguments import argument
from emulator.support.errors import InputError, unknown
from emulator.support.quantities import counted
from emulator.support.text import abridged

_DELIMITERS = ",;\t|"
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "none": APART}
_PLURALS = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "spaces"}
_HEAD_ROWS = 200
_HEAD_CHARACTERS = 2_000_000
_BLOCK_CHARACTERS = 50_000

_DATA = re.compile(r"^\W*\d|/")  # In a cell that is no heading.

Row = list[str]


def width(row: Row) -> int:
    """The number of cells up to the last one that is not blank."""
    return next((len(row) - back for back, cell in enumerate(reversed(row)) if cell.strip()), 0)


class Table:
    """A file's rows. `head` is its first rows that are not blank, each with its line number.

    Unless the `separator` is given, or the file is in a `known` format, it is the one that gives a
    row with the `columns` named, and failing that the one that gives the most regular rows.
    """

    def __init__(
        self,
        path: Path | Frame,
        what: str,
        most_bytes: int,
        columns: Sequence[str] = (),
        separator: str | None = None,
        line_format: re.Pattern[str] | None = None,
    ) -> None:
        self.path = path
        self._columns = {heading(name) for name in columns}
        if isinstance(path, Frame):
            self._text = ""
        else:
            self._text = read_text(path, what, most_bytes)
        self.is_cut_short = not self._text.endswith("\n")
        hint = re.match(r'"?sep=(.)"?\n', self._text, re.IGNORECASE)
        if hint:
            self._text = self._text[hint.end() - 1 :]
            separator = separator or hint[1]
        self.known = path.cells if isinstance(path, Frame) else None
        if line_format and not self.known:
            self.known = by_line_format(line_format, self._text)
        elif not separator and not self.known:
            self.known = recognized(self._text)
        if separator:
            marks = _SEPARATOR_NAMES.get(separator, separator)
        else:
            marks = _DELIMITERS + " "
        self._separator = marks if separator else None
        if self.known:
            self._text = self.known.text
            marks = APART
        elif separator and (len(marks) > 1 or marks in '"\r\n'):
            self._text = self._text.replace(marks, APART)
            marks = APART
        heads = {mark: self._head(mark) for mark in marks}
        self.delimiter = max(heads, key=lambda mark: self._score(mark, heads[mark]))
        self.head = heads[self.delimiter]
        self.header = self._header_in(self.head)
        if self.known and self.known.header:
            self.header = 0, self.known.header
        if not self.head:
            raise InputError(f"{what} {path} has no rows; check that it is the right file")
        self.line = 0
        """The line on which the latest row ended."""

    @property
    def format(self) -> str:
        """What the file was taken for."""
        if self.known:
            return self.known.name
        if usual_width(self.head) < 2:
            return "one cell on each line"
        mark = self._separator or self.delimiter
        return f"cells with {_PLURALS.get(mark, repr(mark))} between them"

    def rows(self, after_line: int = 0) -> Iterator[Row]:
        self.line = 0
        with suppress(csv.Error):
            for line, row in self._read(self._text, self.delimiter):
                if line > self.line + 1 and self._swallows_rows(row):
                    break
                self.line = line
                if line > after_line:
                    yield row
            else:
                return
        raise self.error("a quotation mark is never closed; close or remove it", self.line + 1)

    def profile(self, after_line: int, cells: int, header: Row | None = None) -> list[Column]:
        """The first rows of each column. A comment is no row."""
        rows = [
            row + [""] * cells
            for line, row in self.head
            if line > after_line and not (row[0].startswith("#") and width(row) != cells)
        ]
        titles = [cell.strip("# \t") for cell in header or ()] + [""] * cells
        return [Column(n, titles[n], [row[n] for row in rows]) for n in range(cells)]

    def cells(
        self,
        columns: list[int],
        after_line: int,
        cells: int,
        needed: int,
        header: Row | None = None,
    ) -> list[list[str]]:
        """The whole of some columns, from rows of so many `cells`, or of those `needed`."""
        found = self._plain_cells(columns, after_line, cells, header)
        if found is not None:
            return found
        flat: list[str] = []
        pick = itemgetter(*columns, 0)
        for row in self.rows(after_line):
            if len(row) != cells or not row[columns[0]] or row[0] == "#":
                if not width(row) or (row[0].startswith("#") and width(row) != cells):
                    continue
                if width(row) > cells or len(row) < needed:
                    raise self.error(
                        f"this row has {counted(width(row), 'cell')} where others have {cells}; "
                        "mend it, put quotes round any text with a separator in it, or give "
                        f"{argument('separator')}"
                    )
                row += [""] * (cells - len(row))
            if row != header:  # Logs that were joined repeat it.
                flat += pick(row)
        return [flat[n :: len(columns) + 1] for n in range(len(columns))]

    def _plain_cells(
        self, columns: list[int], after_line: int, cells: int, header: Row | None
    ) -> list[list[str]] | None:
        """Several times faster, where every line is a full row with nothing to interpret."""
        mark = self.delimiter
        found = [list[str]() for _ in columns]
        lines = self._text.split("\n", max(after_line, 0))
        text = "\n" + lines[-1].rstrip("\n") + "\n"
        odd = ["\n\n", "\n ", "\n#", f"\n{mark}", f"\n{mark.join(header or [''])}\n"]
        if mark == " " or len(lines) <= after_line or any(sign in text for sign in odd):
            return None
        if '"' in self._text and not self.known:
            return None
        at = 1
        while at < len(text):
            block = text[at : (at := text.find("\n", at + _BLOCK_CHARACTERS) + 1 or len(text))]
            flat = block.replace("\n", f"{mark}\n{mark}").split(mark)[:-1]
            if flat[cells :: cells + 1] != ["\n"] * block.count("\n"):
                return None
            for cells_so_far, column in zip(found, columns, strict=True):
                cells_so_far += flat[column :: cells + 1]
        return found

    def _read(self, text: str, delimiter: str) -> Iterator[tuple[int, Row]]:
        """A cell may be of any length, so the module's limit is lifted while a row is read."""
        quoting: Any = csv.QUOTE_NONE if self.known else csv.QUOTE_MINIMAL
        lines = map(itemgetter(0), re.finditer(".*\n|.+", text))  # With no copy of the text.
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, quoting=quoting)
        while True:
            usual = csv.field_size_limit(2**31 - 1)
            try:
                row = next(reader, None)
            finally:
                csv.field_size_limit(usual)
            if row is None:
                return
            yield reader.line_num, row

    def column(self, top: Row, name: str, cells: int) -> int:
        """The column with this heading in the row `top`, or with this number from 1."""
        found = [index for index, cell in enumerate(top) if heading(cell) == heading(name)]
        is_label = found and isinstance(self.path, Frame)  # A frame's labels may be integers.
        if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= cells and not is_label:
            return int(name) - 1
        if not found and name.isdecimal():
            raise InputError(
                f"{self.path} has {counted(cells, 'column')}, so there is no column {name[:20]}; "
                f"they are {self._listed(cells)}"
            )
        if not found and not self.known and sum(map(bool, map(_DATA.search, top))) > len(top) / 3:
            raise InputError(
                f"{self.path} has no header that names a column '{name}'; give the column's "
                f"number, or describe a log's lines with {argument('line_format')}. Its columns "
                f"are {self._listed(cells)}"
            )
        if not found:
            raise unknown(f"column in {self.path}", name, [cell.strip() for cell in top])
        if len(found) > 1:
            raise InputError(
                f"{self.path} has {len(found)} columns named '{name}'; give the column's number "
                f"instead, like {found[0] + 1}"
            )
        return found[0]

    def _listed(self, cells: int) -> str:
        """Each column's number, and its cell in the first row that has them all."""
        row = self.header[1] if self.header else None
        row = row or next((row for _, row in self.head if len(row) >= cells), self.head[0][1])
        shown = (f"{number} ({cell.strip()[:30]})" for number, cell in enumerate(row[:cells], 1))
        return abridged(shown, min(cells, len(row)), 24)

    def error(self, cause: str, line: int | None = None) -> InputError:
        unit = self.known.unit if self.known else "line"
        return InputError(f"{self.path}, {unit} {line or self.line}: {cause}")

    def _swallows_rows(self, row: Row) -> bool:
        """Whether a cell of several lines holds what look like whole rows."""
        separators = usual_width(self.head) - 1
        lines = (line for cell in row for line in cell.split("\n")[1:])
        return any(line.count(self.delimiter) >= separators for line in lines)

    def _head(self, delimiter: str) -> list[tuple[int, Row]]:
        rows = self._read(self._text[:_HEAD_CHARACTERS], delimiter)
        head: list[tuple[int, Row]] = []
        with suppress(csv.Error):  # The rows so far will do, and `rows` reports the line.
            head += islice(((line, row) for line, row in rows if width(row)), _HEAD_ROWS)
        cells = usual_width(head[1:])
        return [(line, _as_header(row, cells) if row[0][:1] == "#" else row) for line, row in head]

    def _header_in(self, head: list[tuple[int, Row]]) -> tuple[int, Row] | None:
        named = (entry for entry in head if self._columns <= set(map(heading, entry[1])))
        if not self._columns:
            return None
        return max(named, key=lambda entry: width(entry[1]), default=None)

    def _score(self, delimiter: str, head: list[tuple[int, Row]]) -> tuple[float, ...]:
        usual = usual_width(head)
        regular = sum(width(row) == usual for _, row in head) / (len(head) or 1)
        header = self._header_in(head)
        fits = header is not None and width(header[1]) >= usual
        alone = bool(head) and len(head[0][1]) == 1 and OBJECTS.fullmatch(heading(head[0][1][0]))
        split = usual > 1 and not (alone and delimiter == " ")
        return (
            fits,
            header is not None,
            split and delimiter != " ",
            split,
            0 if alone and usual > 1 and not split else regular,
            usual,
        )


def _as_header(row: Row, cells: int) -> Row:
    """A row that starts with `#`, cut as the rows below it are, if it can be."""
    if width(row) > cells and row[0].strip("# ") == "" and len(row) > 1:
        row = [f"#{row[1]}", *row[2:]]
    joined: Row = []
    for cell in row:  # A separator within brackets parts no columns.
        if joined and sum(map(joined[-1].count, "([")) > sum(map(joined[-1].count, ")]")):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    if width(row) > cells == width(joined):
        return joined
    return row


def usual_width(head: list[tuple[int, Row]]) -> int:
    """The commonest width, and the greatest of those that tie."""
    widths = Counter(width(row) for _, row in head)
    return max(widths, key=lambda cells: (widths[cells], cells), default=0)
