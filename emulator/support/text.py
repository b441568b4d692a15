"""Users' text on its way out to terminals and spreadsheets."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice

MOST_ITEMS_IN_A_LINE = 40

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_FORMULA = re.compile(r"'*[\t\r]|'*\s*[=+\-@]")


def printable(text: str) -> str:
    r"""The text with anything that could steer a terminal spelled out.

    >>> print(printable("[red]é\x1b[2J"))
    [red]é\x1b[2J
    """
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def to_cell(text: str) -> str:
    """The text as a CSV cell that no spreadsheet takes for a formula.

    >>> to_cell("=1+1"), from_cell(to_cell("=1+1"))
    ("'=1+1", '=1+1')
    """
    if _FORMULA.match(text):
        return f"'{text}"
    return text


def from_cell(cell: str) -> str:
    """Undoes `to_cell`."""
    if cell.startswith("'") and _FORMULA.match(cell):
        return cell[1:]
    return cell


def csv_lines(rows: Iterable[Iterable[object]]) -> bytes:
    """Rows as CSV in UTF-8, with Unix line ends."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def composed(name: str) -> str:
    """The one form in which names are compared. macOS stores `é` as two characters."""
    with suppress(UnicodeError):  # Under an ASCII locale, a name's bytes come undecoded.
        name = name.encode("utf-8", "surrogateescape").decode()
    return unicodedata.normalize("NFC", name)


def abridged(
    items: Iterable[str], total: int, most: int = MOST_ITEMS_IN_A_LINE, between: str = ", "
) -> str:
    """The first few items, and how many more there are."""
    shown = between.join(islice(items, most))
    if total <= most:
        return shown
    return f"{shown} and {total - most:,} more"
