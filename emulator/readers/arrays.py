"""Reads a placement delivery array as it is typed, or pasted from a paper."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from emulator.support.arrays import Ints, ints
from emulator.support.errors import InputError
from emulator.support.quantities import counted

STAR = -1

_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"  # Braces, up to three deep.
_COMMENT = re.compile(r"[%#].*")
_PARAMETERS = re.compile(
    r"^[^*&=\n]*(= *[\d/]+[,; ]+[A-Za-z][^*&\n]*|\) *= *\([\d, ]+\).*|= *\d+ *)$", re.MULTILINE
)
_LETTER = re.compile(r"[A-Za-z](_? ?\d+)?")
_ENVIRONMENT = re.compile(
    rf"""\\begin\{{((?:block)?array|tabular|\w*matrix\*?)\}}
    (?:(?<=[yr]\}})(?:\[\w\])?\s*{_GROUP} | \[\w\])?
    ((?:(?!\\begin\{{(?:array|tabular|\w*matrix)).)*?) \\end\{{\1\}}""",
    re.VERBOSE | re.DOTALL,
)
_TRANSPOSED = re.compile(r"\^\s*\{?\s*(\\top|\\intercal|(\\(math|text)\w*\s*\{?\s*)?T)(?![a-zA-Z])")
_STAR = re.compile(r"\\(?:star|ast|bigstar|textasteriskcentered)(?![a-zA-Z])|[*∗⋆★☆✱]")
_RULE = re.compile(r"\\(?:hline|midrule|hdashline|cline)|^[-+|=: ]*--[-+|=: ]*$", re.MULTILINE)
_DECORATION = re.compile(
    rf"""
      \\begin\{{(?:array|tabular)\}}(?:\[\w\])?{_GROUP}
    | \\(?:multi(?:column|row)|diagbox|backslashbox){_GROUP}{_GROUP}
    | \\(?:begin|end|label|caption|cline|tag|[a-z]*color(?:box)?|[hv]space|[hv]?phantom)
      \*?(?:\[[^\]]*\])?{_GROUP}
    | \\(?:left|right)\.
    | \\(?!cr\b|[a-z]?dots|star|ast|bigstar|textasterisk)[a-zA-Z]+
    | \\[][(),;! {{}}] | ~
    """,
    re.VERBOSE,
)
_ROW_END = re.compile(r"\\\\(?:\[[-\d.]+[a-z]{2}\])?|\\cr\b")
_EQUATION_NUMBER = re.compile(r"[.,]? {0,80}\(\d+(\.\d+)?[a-z]?\)[ .]*$", re.MULTILINE)
_BREAK = "\x1e"
_RULED = "\x1d"
_TUPLE = re.compile(r"(?<![\w.])[({]\s*\d+(?:\s*,\s*\d+)+\s*[)}]")
_BRACKETS = re.compile(r"""[][(){}$"'\u239b-\u23a6]|^[-+|=: ]+$""", re.MULTILINE)
_SEPARATOR = re.compile(r"[\s,;&|]+")
_INTEGER = re.compile(r"\d{1,18}(\.0)?")


class _Row(NamedTuple):
    line: int
    cells: list[str]
    ruled: bool
    """Whether a line is drawn above it."""


def parse_array(text: str) -> tuple[Ints, list[str]]:
    r"""The array's cells, with `STAR` for a star, and what was understood.

    >>> parse_array(r"P = \begin{pmatrix} \star & 0 \\ 0 & \star \end{pmatrix}")[0].tolist()
    [[-1, 0], [0, -1]]
    """
    text = _COMMENT.sub("", unicodedata.normalize("NFKC", text))
    try:
        return _parsed(text)
    except InputError:
        if not _EQUATION_NUMBER.search(text):
            raise
        return _parsed(_EQUATION_NUMBER.sub("", text))


def _parsed(text: str) -> tuple[Ints, list[str]]:
    text, around = _body(_PARAMETERS.sub("", text))
    notes: list[str] = []
    text = _blanks_as_stars(text, notes)
    rows = _without_labels(_with_stars(_without_letters(list(_rows(text)), notes), notes), notes)
    if not rows:
        raise InputError("there is no array here; write rows of stars and integers, like: * 1")
    for number, (line, cells, _) in enumerate(rows, 1):
        for cell in cells:
            if (
                cell != "*"
                and not _INTEGER.fullmatch(cell)
                and not re.fullmatch(r"\d+(_\d+)+", cell)
            ):
                raise InputError(
                    f"line {line}: '{cell[:40]}' is neither a star nor an integer of 0 or more; "
                    "leave only the array's cells"
                )
        if len(cells) != len(rows[0].cells):
            raise InputError(
                f"line {line}: row {number} has {counted(len(cells), 'cell')} and row 1 "
                f"has {len(rows[0].cells)}; give every row a star or an integer for each user"
            )
    array = _numbered([row.cells for row in rows])
    if _TRANSPOSED.search(around):
        array = ints(array.T)
        notes.append("it is marked as transposed, so its rows were taken for the users")
    said = f"{counted(array.shape[0], 'packet')} and {counted(array.shape[1], 'user')}"
    return array, [f"Array: {'; '.join([said, *notes])}."]


def _body(text: str) -> tuple[str, str]:
    """The cells, with their line numbers kept, and what stands right beside them."""
    found = [match for match in _ENVIRONMENT.finditer(text) if "&" in match[2]]
    starred = [match for match in found if _STAR.search(match[2])] or found
    if len(starred) > 1:
        raise InputError(f"there are {len(starred)} arrays here; keep one")
    if not starred:
        return text, text.partition("=")[0] if "=" in text else ""
    before = text[: starred[0].start(2)]
    after = text[starred[0].end() :]
    name = re.sub(rf"\\caption{_GROUP}", "", before).rpartition("=")[0].rpartition("\n")[2]
    return "\n" * before.count("\n") + starred[0][2], name + after.partition("\n")[0]


def _rows(text: str) -> Iterator[_Row]:
    text = _RULE.sub(
        lambda rule: _RULED + rule[0] * rule[0].endswith("cline"), _ROW_END.sub(_BREAK, text)
    )
    text = _DECORATION.sub(lambda match: " " + "\n" * match[0].count("\n"), text)
    text = _TUPLE.sub(lambda cell: "_".join(re.findall(r"\d+", cell[0])), _STAR.sub(" * ", text))
    text = re.sub(r"\]\s*,?\s*\[", lambda gap: gap[0] if "\n" in gap[0] else "\n", text)
    lines = [line.rpartition("=")[2] for line in _BRACKETS.sub(" ", text).split("\n")]
    text = "\n".join(lines).rstrip(" \n").rstrip(".")
    if _BREAK in text:
        rows = text.split(_BREAK)
    elif re.search(r"[*\d][ \t,]+[*\d][ \t]*;", text):  # As in MATLAB: [* 1; 1 *]
        rows = re.split(r";|(?=\n)", text)
    else:
        rows = re.split(r"(?=\n)", text)
    line = 1
    ruled = False
    for row in rows:
        ruled |= _RULED in row
        cells = _cells(row.replace(_RULED, " "))
        if cells:
            yield _Row(line + row.removesuffix(row.lstrip()).count("\n"), cells, ruled)
            ruled = False
        line += row.count("\n")


def _cells(row: str) -> list[str]:
    """Between `&`, words make one label, and numbers with commas one tuple."""
    if "&" not in row:
        return [cell for cell in _SEPARATOR.split(row) if cell]
    cells = (re.sub(r"(?<=\d)\s*,\s*(?=\d)", "_", cell).strip(" \t\n,;") for cell in row.split("&"))
    return [" ".join(cell.split()) for cell in cells if cell]


def _blanks_as_stars(text: str, notes: list[str]) -> str:
    """Some papers leave a cell empty in place of a star."""
    if _STAR.search(text) or "&" not in text:
        return text
    rows = (row.split("&") for row in _ROW_END.split(text))
    filled = ([cell + "*" * (len(row) > 1 and not cell.strip()) for cell in row] for row in rows)
    starred = r"\\".join(map("&".join, filled))
    if starred.count("*") < 2:
        return text
    notes.append("there is no star, so each empty cell was taken for one")
    return starred


def _without_letters(rows: list[_Row], notes: list[str]) -> list[_Row]:
    """Numbers the symbols of an array that has no integers, but s_1, s_2 or a, b."""
    symbols = dict.fromkeys(cell for row in rows for cell in row.cells if cell != "*")
    if not (symbols and all(map(_LETTER.fullmatch, symbols)) and any("*" in r.cells for r in rows)):
        return rows
    notes.append("its symbols were numbered as they appear")
    number = {symbol: str(n) for n, symbol in enumerate(symbols, 1)}
    return [row._replace(cells=[number.get(cell, cell) for cell in row.cells]) for row in rows]


def _with_stars(rows: list[_Row], notes: list[str]) -> list[_Row]:
    """Code has no stars, so it writes 0 or −1. With no star, no integer may stand twice."""
    cells = [cell for row in rows for cell in row.cells]
    star = next((mark for mark in ("*", "-1", "0") if cells.count(mark) > (mark != "*")), "*")
    if star != "*":
        notes.append(f"there is no star, so each {star} was taken for one")
    return [row._replace(cells=["*" if c == star else c for c in row.cells]) for row in rows]


def _without_labels(rows: list[_Row], notes: list[str]) -> list[_Row]:
    """Drops titles and captions, a row that names the users, and a column that names the rows."""

    def is_words(row: _Row) -> bool:
        worded = sum(bool(re.search(r"[^\W\d_]", cell)) for cell in row.cells)
        return worded > 0 and ("*" not in row.cells or 2 * worded > len(row.cells))

    starred = [row.cells for row in rows if "*" in row.cells and not is_words(row)]
    labelled = len(starred) > 1 and all(cells[0] != "*" for cells in starred)

    def is_title(row: _Row) -> bool:
        fits = labelled and len(row.cells) == len(starred[0])
        return is_words(row._replace(cells=row.cells[1:]) if fits else row)

    while rows and is_title(rows[0]):
        rows = rows[1:]
    while rows and is_title(rows[-1]) and sum(len(cell) > 1 for cell in rows[-1].cells) > 1:
        rows = rows[:-1]
    if starred and rows[1:] and "*" not in (top := rows[0].cells[-(len(starred[0]) - labelled) :]):
        counting = any(top == [str(n + first) for n in range(len(top))] for first in (0, 1))
        underlined = rows[1].ruled and not all(row.ruled for row in rows[2:])
        repeats = not set(top).isdisjoint(cell for row in rows[1:] for cell in row.cells[labelled:])
        if counting and (labelled or underlined or repeats):
            notes.append(f"line {rows[0].line} was taken for the users' numbers")
            rows = rows[1:]
        elif counting:
            notes.append(
                f"line {rows[0].line} was taken for a packet, so remove it if it is a header"
            )
    if labelled:
        notes.append("the first column has no star, so it was taken for the rows' labels")
    return [row._replace(cells=row.cells[labelled:]) for row in rows]


def _numbered(rows: list[list[str]]) -> Ints:
    """Tuples get integers as they appear."""
    cells = dict.fromkeys(cell for row in rows for cell in row if cell != "*")
    tuples = any("_" in cell for cell in cells)
    number = {c: n if tuples else int(c.removesuffix(".0")) for n, c in enumerate(cells, 1)}
    return ints([[number.get(cell, STAR) for cell in row] for row in rows])
