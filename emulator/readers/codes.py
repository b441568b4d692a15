"""Reads a code file: a worked example of a linear scheme, as a paper prints it.

field 5
Z1 = A1+B1, A2+2B2
X(A,B) = B1, A2-B2
"""

import dataclasses
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from string import ascii_uppercase

from emulator.bits.field import Field, field_of
from emulator.readers.sums import Packet, Sum, Token, sums_of, tokens_of
from emulator.support.errors import InputError
from emulator.support.quantities import counted
from emulator.support.text import abridged

KEY = -1  # In place of a file's number.

Combination = dict[tuple[int, int], int]
"""The coefficient of each (file, packet)."""

_START = r"(?:[ \t$&]|\\\[)*"
_FIELD = re.compile(
    _START
    + r"(?:(?:field|over)\b[^0-9]*|(?:GF|\\mathbb\{F\})[ _({]*)"
    + r"(\d{1,9})(?:\^\{?(\d{1,2}))?[ )}$.\\]*$",
    re.IGNORECASE,
)
_EQUALS = r"[ \t&]*(?::=|=|:|\\triangleq)"
_CACHE = re.compile(_START + r"Z[ _^{(]*(\d{1,6})[ })]*" + _EQUALS)
_DELIVERY = re.compile(_START + r"X([^=:]*?(?:d *= *[^=:]*?)?)" + _EQUALS + r"(?![^=]*\)[ }&]*=)")
_DECORATED = re.compile(r"\\(?:math|text|bold|b)[a-z]*\s*\{([A-Z])\}")
_NOTHING = re.compile(r"\s*(?:\\emptyset|\\varnothing|∅|nothing|none|empty)[\s$.]*$")


@dataclass
class Code:
    """The caches and the deliveries of a code file. Demands have None for an idle user."""

    field: Field
    files: int
    labels: list[str]
    keys: list[str]
    caches: list[list[Combination]] = dataclasses.field(default_factory=list)
    deliveries: dict[tuple[int | None, ...], list[Combination]] = dataclasses.field(
        default_factory=dict
    )
    notes: list[str] = dataclasses.field(default_factory=list)


def parse_code(text: str) -> Code:
    """Raises `InputError` with the line and the column of a slip.

    >>> code = parse_code("Z1 = A_1 ⊕ B_1\\nZ2 = A_2 ⊕ B_2\\nX(A,B) = B_1, A_2")
    >>> code.labels, code.caches[0], code.deliveries
    (['1', '2'], [{(0, 0): 1, (1, 0): 1}], {(0, 1): [{(1, 0): 1}, {(0, 1): 1}]})
    """
    size, statements = _statements(text)
    caches = {head.number: tokens for head, tokens in statements if head.kind == "cache"}
    demands = {head: _demand(head) for head, _ in statements if head.kind == "delivery"}
    if not caches or not demands:
        lacking = "cache, like Z1 = A1+B1" if not caches else "delivery, like X(A,B) = A2, B1"
        raise InputError(f"there is no {lacking}; add one")
    packets = [token for _, tokens in statements for token in tokens if token.kind == "packet"]
    names = _Names(packets, max(file or 0 for demand in demands.values() for file in demand))
    code = Code(size or field_of(2), names.files, names.labels, names.keys)
    read = {
        head: [own for found in sums_of(tokens) for own in names.combinations(found, size)]
        for head, tokens in statements
    }
    users = int(max(caches))
    for user in set(range(1, users + 1)) - caches.keys():
        raise InputError(f"there is a Z{users} but no Z{user}; add it, even if it is empty")
    code.caches = [
        own
        for head, own in sorted(read.items(), key=lambda item: item[0].number)
        if head.kind == "cache"
    ]
    for head, demand in demands.items():
        if len(demand) != users:
            raise head.slip(
                f"this demand is for {counted(len(demand), 'user')}, but there are "
                f"{counted(users, 'cache')}"
            )
        if demand in code.deliveries:
            raise head.slip("this demand has a delivery already")
        code.deliveries[demand] = read[head]
    code.notes = names.notes
    return code


def _statements(text: str) -> tuple[Field | None, list[tuple[Token, list[Token]]]]:
    """The field if one is named, and the head and the tokens of each cache and delivery."""
    size, statements = None, list[tuple[Token, list[Token]]]()
    for number, line in enumerate(text.split("\n"), 1):
        line = "".join(
            unicodedata.normalize("NFKC", c) if c in "₀₁₂₃₄₅₆₇₈₉" or c > "\uff00" else c
            for c in line
        )
        line = _DECORATED.sub(
            lambda m: m[0] if m[0] == r"\mathbb{F}" else m[1].rjust(len(m[0])),
            re.split("[#%]", line)[0],
        )
        head, at = Token("", "", number, len(line) - len(line.lstrip()) + 1), 0
        if named := _FIELD.match(line):
            if size:
                raise head.slip("the field is named twice")
            try:
                size = field_of(int(named[1]) ** int(named[2] or 1))
            except InputError as error:
                raise head._replace(column=named.start(1) + 1).slip(str(error)) from None
            continue
        if match := _CACHE.match(line):
            head = head._replace(kind="cache", number=Fraction(match[1]))
            if not head.number or any(
                own.kind == "cache" and own.number == head.number for own, _ in statements
            ):
                raise head.slip(
                    f"Z{match[1]} is "
                    + ("given twice" if head.number else "no cache; count from Z1")
                )
        elif match := _DELIVERY.match(line):
            head = head._replace(kind="delivery", text=match[1])
        elif "=" in line:
            raise head.slip("start a cache with Z1 =, a delivery with X(A,B) =, or write: field 5")
        if match:
            statements.append((head, []))
            at = len(line) if _NOTHING.match(line, match.end()) else match.end()
        if (
            (tokens := [*tokens_of(line, number, at)])
            and not statements
            and tokens[0].kind != "line"
        ):
            raise head.slip("start with a cache, like Z1 = A1+B1, or mark a comment with #")
        for _, own in statements[-1:]:
            own += [*tokens, head._replace(kind="line")]
    return size, statements


def _demand(head: Token) -> tuple[int | None, ...]:
    """Like (A,A,B), _{AAB}, (1,1,2) or (A,-,B)."""
    text = re.sub(r"\\(left|right)|\bd *=|[_^$&(){}\[\]\\]", " ", head.text).strip()
    words = re.split(r"\s*[,;]\s*|\s+", text) if re.search(r"[,;\s]", text) else list(text)
    if not words or not all(
        re.fullmatch(r"[A-Z]|[1-9]|1[0-9]|2[0-6]|[-−–]", word) for word in words
    ):
        raise head.slip(
            "write the demand as a letter for each user, like X(A,A,B), or - for one who is idle"
        )
    return tuple(
        int(w) - 1 if w.isdigit() else ascii_uppercase.index(w) if w.isalpha() else None
        for w in words
    )


class _Names:
    """The files and the packets that a code names. K stands for a key unless there is a file J."""

    def __init__(self, packets: list[Token], last_asked: int) -> None:
        letters = {token.letter for token in packets}
        self._key_letters = {"Key"} | ({"K"} if "J" not in letters and last_asked < 9 else set())
        own = [token for token in packets if token.letter not in self._key_letters]
        self.keys = _ordered({t.label or "" for t in packets if t.letter in self._key_letters})
        self.labels = _ordered({token.label for token in own if token.label is not None}) or ["1"]
        self.files = 1 + max([last_asked, *(ascii_uppercase.index(token.letter) for token in own)])
        for token in own:
            if (file := ascii_uppercase.index(token.letter)) > last_asked + 1 and ascii_uppercase[
                file - 1
            ] not in letters:
                raise token.slip(
                    f"there is a file {token.letter} but no {ascii_uppercase[file - 1]}; call the "
                    "files A, B, C and so on"
                )
            plain = (token.label or "").replace(",", "")
            if (
                plain != (token.label or "")
                and plain in self.labels
                and all(len(n) == 1 for n in (token.label or "").split(","))
            ):
                raise token.slip(
                    f"the packets {token.label} and {plain} both appear; write them all in one way"
                )
        uses = Counter(token.label for token in own if token.label is not None)
        once = (
            [label for label, count in uses.items() if count == 1]
            if len(own) > 3 * len(uses)
            else []
        )
        self.notes = [
            f"Only one term names the packet {abridged(once, len(once), 5)}; is that a slip?"
        ] * bool(once)

    def combinations(self, found: Sum, size: Field | None) -> list[Combination]:
        """One, or one for each packet where the sum is of whole files."""
        field_in, coefficients = size or field_of(2), dict[Packet, int]()
        for packet, products in found.coefficients.items():
            if not size and any(abs(number) != 1 for product in products for number in product):
                raise found.start.slip(
                    "coefficients need a field; start the file with a line like: field 5"
                )
            try:
                coefficients[packet] = field_in.sum_of_products(products)
            except InputError as error:
                raise found.start.slip(str(error)) from None
        whole = [
            letter
            for letter, label in coefficients
            if label is None and letter not in self._key_letters
        ]
        if whole and len(whole) < len(coefficients) and len(self.labels) > 1:
            raise found.start.slip(
                f"this sum has the whole file {whole[0]} beside packets; name its packet, like "
                f"{whole[0]}1"
            )
        each = self.labels if whole else [""]
        return [
            {self._number(packet, label): c for packet, c in coefficients.items() if c}
            for label in each
        ]

    def _number(self, packet: Packet, of_whole_file: str) -> tuple[int, int]:
        letter, label = packet
        if letter in self._key_letters:
            return KEY, self.keys.index(label or "")
        return ascii_uppercase.index(letter), self.labels.index(
            of_whole_file if label is None else label
        )


def _ordered(labels: set[str]) -> list[str]:
    return sorted(labels, key=lambda label: [(len(part), part) for part in label.split(",")])
