"""The first step in reading a code: from LaTeX and Unicode down to equations of a few tokens."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from emulator.bits.field import Field, field_of
from emulator.readers.codes.listing import Name
from emulator.support.errors import InputError

_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"  # Braces, up to three deep.
_EMPTY = r"\\emptyset|\\varnothing|\\phi(?![a-zA-Z])|[∅Ø]"
_SCRIPT = rf"{_GROUP}|\\\{{[^{{}}]*\\\}}|\([^()]*\)|[0-9]+|[a-zA-Z](?![a-zA-Z])|{_EMPTY}"
_BARE = r"[0-9]+(?:,(?:[0-9]+(?![0-9]|\s*[A-Za-z(\[{*·×⋅/α]|\s*\\[acftm])|\{[0-9,]*\}|∅))*|∅"
_END = r"(?![A-Za-z])"

_usual = partial(unicodedata.normalize, "NFKC")

# Each is rewritten in turn, and every character keeps its column.
_REWRITES: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [
    ("[₀-₉ₙₖᵢ₍₎]+(?:,[₀-₉]+)*", lambda run: f"_{{{_usual(run[0])}}}"),
    ("[⁰¹²³⁴-⁹ⁿ⁻⁽⁾]+(?:,[⁰¹²³⁴-⁹]+)*", lambda run: f"^{{{_usual(run[0])}}}"),
    (r"\U0001d53d|\\(?:mathbb|Bbb)\s*(?:\{F\}|F)", "GF"),
    ("[\u2000-\u200a\u2102-\u2134\uff01-\U0001d7ff]", lambda letter: _usual(letter[0])),
    ("[#%].*", ""),
    (rf"\\(?:begin|end|label|tag|caption|cline|[hv]space|usepackage|documentclass)\*?"
     rf"(?:\[[^\]]*\])?{_GROUP}(?:\[\w+\])?(?:\{{[lcr|@{{}} ]+\}}|\{{\d\}})?", " "),
    (r"\\(?:math|text|b|operator|vec|under)[a-z]*\s*\{\s*([A-Za-z]|Key|GF)\s*\}", lambda m: m[1]),
    (r"\{\\(?:bf|cal|rm|sf|it)\s+([A-Za-z])\}", lambda m: m[1]),
    (r"\\(?:math[a-z]+|bm|boldsymbol|vec)\s+(?=[A-Za-z])", ""),
    (r"\\(?:text[a-z]*|mbox|mathrm|intertext)\s*\{([^{}]*)\}", lambda m: _words(m[1])),
    (r"\\(?:left|right|[bB]igg?[lr]?)(?![a-zA-Z])\.?", ""),
    (r"\\lbrace", r"\{"),
    (r"\\rbrace", r"\}"),
    (r"(?<![=^_\s])(?<!GF)(?<!field)\s+\(\d+(?:\.\d+)?[a-z]?\)[\s.,]*$", ""),  # Its number.
    (r"^\s*\(\d+(?:\.\d+)?[a-z]?\)(?=\s*$|\s+[XYZ])", ""),
    (r"\((?:\s*d\s*_?\{?\d+\}?\s*,?)+\)(?=[\s&]*=)", "d"),
]  # fmt: skip
_COMPILED = [(re.compile(pattern), new) for pattern, new in _REWRITES]

_FIELD = re.compile(
    r"(?i:\b(?:field|over)\b[^0-9=]{0,60}|(?:\bin +)?\bGF[ _({]*)"
    r"(\d{1,9})(?:\^\{?(\d{1,2}))?[ )}]*"
)
_EQUALS = r"[ \t&]*(?::=|=|:|≜|\\triangleq|\\coloneqq)"
_HEAD = re.compile(
    rf"""
      (?i:(?:user|cache|receiver)[ _~]*)(?P<user>\d{{1,6}})[ $]*(?:{_EQUALS}|&)
    | [Zz][ _^{{(]*(?P<cache>\d{{1,6}}|[a-z](?![a-zA-Z]))[ }})]*(?:{_EQUALS}|[ $]*&)
    | (?P<sent>[XYxy])(?P<of>(?:[^=:+⊕XYZ]{{0,200}}[{{(]\ *d\ *=)?[^=:+⊕XYZ]{{0,2000}}?){_EQUALS}
    | (?P<demand>(?i:demands?|requests?)(?:\ vector)?){_EQUALS}
    | (?P<letter>[A-Za-z])(?P<scripts>(?:[_^](?:{_SCRIPT})|[0-9]+){{0,2}})[ \t&]*(?::=|=|≜)
    """,
    re.VERBOSE,
)
_RANGE = re.compile(
    r"""(?:[:|,]|\\mid|\\colon|\\forall|∀|for(?:\ all)?|\\[,;\ ]|\\q?quad|[\s~$])*
    (?P<variable>[a-z])\s*(?:\\in|∈)\s*
    (?: \[ (?:(?P<first>\d{1,4})\s*[:,]\s*)? (?P<last>\d{1,4}|[NK]) \]
      | \\?\{ (?P<each>[\d,\ ]+) \\?\} )""",
    re.VERBOSE,
)
_TOKENS = re.compile(
    rf"""
      (?P<line>\\\\(?:\[[^\]]*\])? | & | \\q?quad{_END} | \.(?![0-9.])
        | (?:and|for|where|with|when|if){_END})
    | (?P<blank>[ \t$~]+ | \\[,;:!\ ] | \\[][()] | (?:{_EMPTY}|nothing|none|empty)
        | \\(?:nonumber|notag|hline|[a-z]+rule|centering|allowdisplaybreaks|(?:begin|end)group
          |displaystyle|small|footnotesize){_END})
    | (?P<fraction>\\[dt]?frac\s*(?:(?P<top>[0-9])\s*\{{?(?P<bottom>[0-9]{{1,18}})\}}?)?)
    | (?P<number>[0-9]{{1,18}})(?![0-9]|\.[0-9])
    | (?P<alpha>(?:\\alpha{_END}|α)
        (?:\s*\^\s*(?P<braced>\{{\s*)?(?P<power>[-−]?[0-9]{{1,9}})(?(braced)\s*\}}))?)
    | (?P<packet>(?P<letter>Key|[A-Za-z])(?![a-z])
        (?P<scripts>(?:{_GROUP}|{_BARE})?(?:\s*[_^]\s*(?:{_SCRIPT})){{0,2}}))
    | (?P<plus>[+⊕⨁]|\\oplus{_END})
    | (?P<minus>[-−–‐⊖]|\\ominus{_END})
    | (?P<times>[*·×⋅∗]|\\(?:cdot|times){_END})
    | (?P<over>[/\u2044])
    | (?P<open>[(\[{{]|\\\{{)
    | (?P<close>[)\]}}]|\\\}})
    | (?P<comma>[,;∪]|\\cup{_END})
    """,
    re.VERBOSE,
)
_UNWRITTEN = re.compile(r"\\[lc]?dots|…|\.\.\.|\\sum|\\bigoplus|\\forall|\\in\b|[∑∀∈]")


class SlipError(InputError):
    """It starts with its line and its column."""


class Token(NamedTuple):
    kind: str
    text: str
    line: int
    column: int
    number: Fraction = Fraction(1)
    """A number's value, or the power of α."""
    name: Name = Name("")

    def slip(self, cause: str) -> InputError:
        return SlipError(f"line {self.line}, column {self.column}: {cause}")


@dataclass
class Equation:
    """The kind of its `head` is `cache`, `sent`, or `letter` for any other."""

    head: Token
    tokens: list[Token] = field(default_factory=list)
    ranges: list[tuple[Token, re.Match[str]]] = field(default_factory=list)
    """Each clause like `n ∈ [3]`."""


def equations(text: str) -> tuple[Field | None, list[Equation]]:
    r"""The field, if one is named, and the equations.

    >>> _, (one, two) = equations(r"Z_1 &= \{W₁²\}, \quad Z_2 = 2A_{1,2} \tag{4}")
    >>> str(one.tokens[1].name), [token.kind for token in two.tokens]
    ('W_1^2', ['number', 'packet', 'line'])
    """
    named = None
    found = list[Equation]()
    for number, raw in enumerate(text.split("\n"), 1):
        line, columns = _plain(raw)
        at = 0
        while at < len(line):
            place = Token("", "", number, columns[at])
            match = _FIELD.match(line, at)
            if match:
                if named:
                    raise place.slip("the field is named twice")
                named = _field(match, place._replace(column=columns[match.start(1)]))
            elif found and (match := _range_at(line, at)):
                found[-1].ranges.append((place, match))
            elif match := _HEAD.match(line, at):
                found.append(Equation(_head(match, place)))
            else:
                match = _TOKENS.match(line, at)
                token = _token(match, place, line[at : at + 40])
                if found and token.kind != "blank":
                    found[-1].tokens.append(token)
                elif token.kind not in ("blank", "line", "comma"):
                    raise place.slip(
                        "start with a cache, like Z1 = A1+B1, or mark a comment with #"
                    )
            assert match is not None
            at = match.end()
        if found:
            found[-1].tokens.append(Token("line", "", number, len(raw) + 1))
    return named, found


def _plain(line: str) -> tuple[str, list[int]]:
    """A line without its decorations, and the column that each character came from."""
    columns = list(range(1, len(line) + 1))
    for pattern, new in _COMPILED:
        parts = list[str]()
        kept = list[int]()
        at = 0
        for match in pattern.finditer(line):
            text = new if isinstance(new, str) else new(match)
            parts += line[at : match.start()], text
            kept += columns[at : match.start()] + [columns[match.start()]] * len(text)
            at = match.end()
        if parts:
            line = "".join(parts) + line[at:]
            columns = kept + columns[at:]
    return line, columns


def _words(text: str) -> str:
    """Of the prose between equations, only a field or the name of a cache counts."""
    counts = _FIELD.search(text) or re.match(
        r"(?i)\s*((user|cache) *\d+:?|(over )?GF|over)\s*$", text
    )
    if counts:
        return counts[0]
    return r"\quad "


def _range_at(line: str, at: int) -> re.Match[str] | None:
    return _RANGE.match(line, at, at + 200)


def _field(match: re.Match[str], place: Token) -> Field:
    try:
        return field_of(int(match[1]) ** int(match[2] or 1))
    except InputError as error:
        raise place.slip(str(error)) from None


def _head(match: re.Match[str], place: Token) -> Token:
    user = match["user"] or match["cache"]
    if user:
        return place._replace(kind="cache", text=f"Z{user}", name=Name("Z", user))
    if match["sent"]:
        return place._replace(kind="sent", text=match["of"], name=Name(match["sent"].upper()))
    name = _name(match["letter"] or "d", match["scripts"] or "", place)
    return place._replace(kind="letter", text=str(name), name=name)


def _token(match: re.Match[str] | None, place: Token, ahead: str) -> Token:
    dots = _UNWRITTEN.match(ahead)
    if dots:
        raise place.slip(f"'{dots[0]}' stands for terms that are not there; write them out")
    if ahead.startswith("="):
        raise place.slip("start a cache with Z1 =, a delivery with X(A,B) =, or write: field 5")
    if not match:
        word = re.match(r"\\?[A-Za-z]+|[0-9.]+|.", ahead)
        raise place.slip(
            f"cannot read '{word and word[0]}'; write packets like A1, with + or ⊕ between, and "
            "coefficients like 2 or 1/2"
        )
    kind = next(
        name for name in ("fraction", "alpha", "packet", match.lastgroup) if name and match[name]
    )
    token = place._replace(kind=kind, text=match[0])
    if match["top"] and not int(match["bottom"]):
        raise token.slip("this divides by 0")
    if match["top"]:
        return token._replace(kind="number", number=Fraction(f"{match['top']}/{match['bottom']}"))
    if kind == "number" or match["power"]:
        return token._replace(number=Fraction((match["power"] or match[0]).replace("−", "-")))
    if kind == "packet":
        return token._replace(name=_name(match["letter"], match["scripts"], token))
    return token


def _name(letter: str, scripts: str, place: Token) -> Name:
    found = dict[bool, str]()
    at = 0
    bare = re.match(rf"{_GROUP}|{_BARE}", scripts)
    if bare:
        found[False] = _tidy(bare[0])
        at = bare.end()
    for mark, text in re.findall(rf"([_^])\s*({_SCRIPT})", scripts[at:]):
        if (mark == "^") in found:
            raise place.slip(f"{letter} has two scripts in one place; join them, like A_{{1,2}}")
        found[mark == "^"] = _tidy(text)
    return Name(letter, found.get(False), found.get(True))


def _tidy(script: str) -> str:
    r"""Sets keep plain braces.

    >>> _tidy(r"{1, \{2,\, 3\}}"), _tidy(r"{\{\}}")
    ('1,{2,3}', '∅')
    """
    text = script[1:-1] if script.startswith("{") else script
    text = re.sub(r"\\[,; ]|\\(?=[{}])|\s", "", re.sub(_EMPTY, "∅", text))
    return text.replace("{}", "∅") or "∅"
