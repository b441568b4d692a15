"""Reads a placement delivery array as it is typed, or pasted from a paper."""

import re
import unicodedata
from collections.abc import Iterator

from emulator.support.arrays import Ints, ints
from emulator.support.errors import InputError
from emulator.support.quantities import counted

STAR = -1

_COMMENT = re.compile(r"[%#].*")
_STAR = re.compile(r"\\(?:star|ast|bigstar)(?![a-zA-Z])|[*∗⋆★☆✱]")
_DECORATION = re.compile(
    r"""
      \\begin\{(?:array|tabular)\}(?:\[\w\])?\{(?:[^{}\n]|\{[^{}\n]*\})*\}
    | \\(?:begin|end|label|caption|cline|color|textcolor|tag)\{[^{}\n]*\}
    | (?<=\\\\)\[[\d.]+[a-z]{2}\]
    | \\(?:left|right)\.?
    | \\(?:hline|(?:top|mid|bottom)rule|centering|q?quad|math[a-z]+|text[a-z]*|bf|boldsymbol)\b
    | (?<!\\)\\[][(),;!]
    """,
    re.VERBOSE,
)
_ROW_END = re.compile(r"\\\\|\\cr\b")
_BRACKETS = re.compile(r"""[][(){}$"'\u239b-\u23a6]|^[-+|=: ]+$""", re.MULTILINE)
_SEPARATOR = re.compile(r"[\s,;&|]+")
_TITLE = re.compile(r"[\W_]*[^\W\d_](?:.*[^\W\d_])?[^\W\d_]|[\s,;&|]*(?:[^\W\d_]\S*[\s,;&|]*)$")


def parse_array(text: str) -> Ints:
    r"""The array's cells, with `STAR` for a star. Lines of words above it are skipped.

    >>> parse_array(r"P = \begin{pmatrix} \star & 0 \\ 0 & \star \end{pmatrix}").tolist()
    [[-1, 0], [0, -1]]
    """
    rows: list[list[int]] = []
    for line, row in _rows(text):
        cells = [_cell(cell, line) for cell in _SEPARATOR.split(row) if cell]
        if rows and cells and len(cells) != len(rows[0]):
            raise InputError(
                f"line {line}: row {len(rows) + 1} has {counted(len(cells), 'cell')} and row 1 "
                f"has {len(rows[0])}; give every row a star or an integer for each user"
            )
        if cells:
            rows.append(cells)
    if not rows:
        raise InputError("there is no array here; write rows of stars and integers, like: * 1")
    return ints(rows)


def _rows(text: str) -> Iterator[tuple[int, str]]:
    """Each row's text, with the line that it starts on."""
    text = _COMMENT.sub("", unicodedata.normalize("NFKC", text))
    text = _STAR.sub(" * ", _DECORATION.sub(" ", text))
    text = re.sub(r"\]\s*,?\s*\[", lambda gap: gap[0] if "\n" in gap[0] else "\n", text)
    lines = [line.rpartition("=")[2] for line in _BRACKETS.sub(" ", text).split("\n")]
    for number, line in enumerate(lines):
        if "*" in line or (line.strip(" \t,;") and not _TITLE.match(line)):
            break
        lines[number] = ""
    text = "\n".join(lines).rstrip().rstrip(".")
    if _ROW_END.search(text):
        rows = _ROW_END.split(text)
    elif re.search(r"[*\d][ \t,]+[*\d][ \t]*;", text):  # As in MATLAB: [* 1; 1 *]
        rows = re.split(r";|(?=\n)", text)
    else:
        rows = re.split(r"(?=\n)", text)
    line_number = 1
    for row in rows:
        yield line_number + row.removesuffix(row.lstrip()).count("\n"), row
        line_number += row.count("\n")


def _cell(cell: str, line: int) -> int:
    if cell == "*":
        return STAR
    if not re.fullmatch(r"\d{1,18}(\.0)?", cell):
        raise InputError(
            f"line {line}: '{cell[:40]}' is neither a star nor an integer of 0 or more; "
            "leave only the array's cells"
        )
    return int(cell.removesuffix(".0"))
