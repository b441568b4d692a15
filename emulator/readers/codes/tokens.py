"""The second step in reading a code: cuts its plain text into tokens, and leaves nothing out."""

import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from emulator.bits.field import Field, field_of
from emulator.readers.codes.listing import Name
from emulator.readers.codes.markup import GROUP, QUOTE, UNQUOTE, Plain
from emulator.support.errors import InputError

HEADS = "cache", "sent", "letter"
SIGNS = "plus", "minus", "times", "over"

_EMPTY = r"\\emptyset|\\varnothing|\\phi(?![a-zA-Z])|[∅Ø]"
_SCRIPT = rf"{GROUP}|\\\{{[^{{}}]*\\\}}|\([^()\n]*\)|[0-9]+|[a-zA-Z](?![a-zA-Z])|{_EMPTY}"
_BARE = r"[0-9]+(?:,(?:[0-9]+(?![0-9]|\ *[A-Za-z(\[{*·×⋅/α]|\ *\\[acftm])|\{[0-9,]*\}|∅))*|∅"
_END = r"(?![A-Za-z])"
_FILLER = rf"[ \t$~{QUOTE}{UNQUOTE}]"

_FIELD = re.compile(
    r"""(?: (?i: (?:over\b | field\b)
               (?: [^\w\n=] | (?:the|a|finite|galois|prime|field|of|size|order|with|is)\b )*
               (?:G?F[ _({]*)? )
           | (?:in\ +)? GF[ _({]* )
    (\d{1,9}) (?:\^\{?(\d{1,2}))? (?!\d|\ +(?:users|files|caches|packets|slots)) [ )}]*""",
    re.VERBOSE,
)
_EQUALS = rf"[ \t&{UNQUOTE}]*(?:\n[ \t&]*(?==))?(?::=|=|≜|\\triangleq|\\coloneqq)"
_LABEL_END = rf"(?:{_EQUALS}|[ \t&{UNQUOTE}]*:)"
_HEAD = re.compile(
    rf"""
      (?i:(?:user|cache|receiver)[ _~$]*)(?P<user>\d{{1,6}}){_FILLER}*
        (?: {_LABEL_END} | & | (?P<in_words>(?=\n) | (?:caches|stores)\b:?) )
    | [Zz][ _^{{(]*(?P<cache>\d{{1,6}}|[a-z](?![a-zA-Z]))[ }})]*(?:{_LABEL_END}|[ $]*&)
    | (?P<sent>[XYxy])(?![a-z]{{2,}}[ ,])
        (?P<of>(?:[^=:+⊕\n$]{{0,200}}[{{(]\ *d\ *=)?
            (?:\([A-Z,\ -]+\) | (?!\ [a-z]{{2}})[^=:+⊕XYZ\n$]){{0,2000}}?)
        \$?{_LABEL_END}
    | (?P<demand>(?i:demands?|requests?)(?:\ vector)?){_LABEL_END}
        (?={_FILLER}*(?:[^a-zA-Z]|.[^a-z]))(?!{_FILLER}*(?:\n|d\ *=))
    | (?P<letter>[A-Za-z])(?P<scripts>(?:[_^](?:{_SCRIPT})|[0-9]+){{0,2}}){_EQUALS}
    """,
    re.VERBOSE,
)
_FILE_WORD = r"(?:[Ww]_?\{?\d+\}?|[A-Za-z]|\d{1,6}|-)"
_FILE_WORDS = rf"{_FILE_WORD}(?:\ *,\ *{_FILE_WORD})+"
_ORDINALS = ["one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]
_DEMAND = re.compile(
    rf"""
      (?i:(?:demands?|requests?|case|for)(?:\ (?:vector|pattern|is|are|of|files))*){_FILLER}*
        [(\[] \ * (?P<listed>{_FILE_WORDS}) \ * [)\]]
    | (?i:user){_FILLER}+(?P<user>\d{{1,6}}|{"|".join(_ORDINALS)})[\s$]+
        (?:wants|requests|demands|asks\ for)\s+(?:file\s+)?\$?(?P<wanted>[A-Z]|W_?\{{?\d+\}}?)
        (?![\w^{{])
    """,
    re.VERBOSE,
)
_ROW_OF_A_DEMAND = re.compile(rf"\(\ *(?P<listed>{_FILE_WORDS})\ *\)[ $]*[&:]", re.VERBOSE)
_SET_OF_USERS = re.compile(r"(?:S *= *)?\\?\{[\d, ]+\\?\}[ $]*[&:=]")

_ATOM = (
    rf"(?: d_(?:{_SCRIPT}) | \d+ | [A-Za-z]{_END} | \[[^\[\]\n]{{1,40}}?[\])]"
    rf" | \\?\{{[^{{}}\n]{{0,200}}\}} | \|[^|\n]{{1,40}}\| | \\binom{GROUP}{GROUP}"
    r" | \([^()\n]{1,40}\) )"
)
_TERM = rf"{_ATOM} (?: \ *[-+∖∪∩]\ * {_ATOM} )*"
_RELATION = r"\ *[∈∉∋⊆≠≤≥<>]\ *"
_CLAUSE = re.compile(
    rf"""(?: [:|,;∀&] | (?:for|all|each|every|where|with|and|such\ that|s\.t\.){_END}
           | \\[,;\ ] | \\q?quad | {_FILLER} ){{0,40}}
    (?P<clause>
        (?:[a-z]\ *,\ *){{0,5}} (?: \d+ | [A-Za-z] | \|[A-Za-z]\| ) (?:{_RELATION}{_TERM})+
      | \|[^|\n]{{1,40}}\| \ *=\ * {_TERM}
      | [a-ce-z] \ *=\ * \d+ (?:\ *,\ *\d+)* \ *,\ * (?: …\ *,?\ *{_TERM} | \d+ ) (?![\w/]) )""",
    re.VERBOSE,
)
_LIMITS = rf"\ *_\ *(?P<below>{GROUP}) (?:\ *\^\ *(?P<above>{_SCRIPT}))?"
_SUM_OVER = re.compile(rf"∑{_LIMITS}", re.VERBOSE)
_LIST_OVER = re.compile(rf"(?:[)\]]|\\\}})(?=\ *_\ *\{{[^{{}}]*[=∈⊆≤]){_LIMITS}", re.VERBOSE)
_TOKENS = re.compile(
    rf"""
      (?P<gap>\n[ \t]*(?=\n))
    | (?P<line>\n | \\\\(?:\[[^\]]*\])? | \\q?quad{_END} | \\[][])
    | (?P<cell>&)
    | (?P<stop>\.(?![0-9]))
    | (?P<blank>[ \t$~]+ | \\[,;:!\ ] | \\[()] | (?:{_EMPTY}|(?:nothing|none|empty){_END})
        | \\(?:nonumber|notag|hline|[a-z]+rule|centering|allowdisplaybreaks|(?:begin|end)group
          |(?:display|text)style|small|footnotesize|scriptsize|[Ll]arge|pause|onslide|noindent
          |[a-z]+skip|newline|par|wrapped){_END})
    | (?P<fraction>\\[dt]?frac\ *(?:(?P<top>[0-9])\ *\{{?(?P<bottom>[0-9]{{1,18}})\}}?)?)
    | (?P<number>[0-9]{{1,18}})(?![0-9]|\.[0-9])
    | (?P<alpha>(?:\\alpha{_END}|α)
        (?:\ *\^\ *(?P<braced>\{{\ *)?(?P<power>[-−]?[0-9]{{1,9}})(?(braced)\ *\}}))?)
    | (?P<plus>[+⊕⨁]|\\oplus{_END}|(?:xor|XOR)(?=\ *[A-Za-z][_\d]))
    | (?P<comma>[,;∪]|and{_END})
    | (?P<packet>(?P<letter>Key|[A-Za-z])(?![a-z]|[A-Z]+(?![\w^{{])|'[a-z]|\.[a-z]\.)
        (?P<scripts>(?:{GROUP}|{_BARE})?(?:\ *[_^]\ *(?:{_SCRIPT})){{0,2}}))
    | (?P<word>(?:[a-z]\.){{2}} | [^\W\d_]+(?:['\u2019-][^\W\d_]{{1,}})*(?![\w^]))
    | (?P<minus>[-−–‐⊖]|\\ominus{_END})
    | (?P<times>[*·×⋅∗]|\\(?:cdot|times){_END})
    | (?P<over>[/\u2044])
    | (?P<open>[(\[{{]|\\\{{)
    | (?P<close>[)\]}}]|\\\}})
    | (?P<unknown>\\?[A-Za-z]+|[0-9.]+|.)
    """,
    re.VERBOSE,
)
_ARTICLE = re.compile(r"[aAI] +(?!(?:and|for|xor|is|are|to|when|if)\b)[a-z]{2}")

_NUMBERED = re.compile(
    r"(?i:step|slot|message|transmission|round|phase|case|example|table|fig(?:ure|\.))"
    r"[ ~]*\d{1,6}(?![\w^])(?:[ ]*[:.)])?"
)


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
    span: tuple[int, int] = (0, 0)
    """Its place in the plain text."""
    is_prose: bool = False
    """Whether it is in `\\text`, or is a head or a demand that is put in words."""

    def slip(self, cause: str) -> InputError:
        return SlipError(f"line {self.line}, column {self.column}: {cause}")

    @property
    def is_part_of_a_file(self) -> bool:
        return self.kind == "packet" and any(self.name[1:3])


class Scanner:
    r"""Gives the tokens of a text, and finds its field.

    >>> [token.kind for token in Scanner(Plain(r"Let Z_2 = 2A_{1,2} \tag{4}")).tokens]
    ['word', 'cache', 'number', 'packet']
    """

    def __init__(self, plain: Plain) -> None:
        self._plain = plain
        self._text = plain.text
        self._is_quoted = False
        self.field: Field | None = None
        self.tokens = list[Token]()
        at = 0
        while at < len(self._text):
            at = self._read(at)
        self.tokens = list(_with_quotes_joined(self.tokens))

    def _read(self, at: int) -> int:
        """Reads what stands at a place, and gives the place after it."""
        if self._text[at] in (QUOTE, UNQUOTE):
            self._is_quoted = self._text[at] == QUOTE
            return at + 1
        for pattern, take in self._patterns():
            match = pattern.match(self._text, at)
            if match:
                line, column = self._plain.place(at)
                self.tokens += take(match, Token("", match[0], line, column, span=match.span()))
                if pattern is not _TOKENS:
                    self._follow_quotes(match[0])
                return match.end()
        raise AssertionError("any character is a token")

    def _follow_quotes(self, text: str) -> None:
        if QUOTE in text or UNQUOTE in text:
            self._is_quoted = text.rfind(QUOTE) > text.rfind(UNQUOTE)

    def _patterns(self) -> Iterator[tuple[re.Pattern[str], "_Take"]]:
        """What may stand next, in the order in which it is tried."""
        before = self.tokens[-1].kind if self.tokens else "line"
        if before in ("line", "gap"):
            yield _ROW_OF_A_DEMAND, _demand
            yield _SET_OF_USERS, _label
        if before not in SIGNS:
            yield _NUMBERED, self._numbered
            yield _FIELD, self._field
            yield _DEMAND, _demand
            yield _CLAUSE, _clause
            yield _HEAD, _head
        if before not in (*SIGNS, *HEADS, "open"):
            yield _ARTICLE, _words
        yield _SUM_OVER, _sum_over
        yield _LIST_OVER, _list_over
        yield _TOKENS, self._token

    def _numbered(self, match: re.Match[str], token: Token) -> Iterator[Token]:
        """The number of `Step 1:` is no coefficient."""
        yield token._replace(kind="word", text=match[0].rstrip(":.)"), is_prose=self._is_quoted)

    def _field(self, match: re.Match[str], token: Token) -> Iterator[Token]:
        line, column = self._plain.place(match.start(1))
        try:
            field = field_of(int(match[1]) ** int(match[2] or 1))
        except InputError as error:
            raise token._replace(line=line, column=column).slip(str(error)) from None
        if self.field not in (None, field):
            raise token.slip("the field is named twice")
        self.field = field
        yield token._replace(kind="line")

    def _token(self, match: re.Match[str], token: Token) -> Iterator[Token]:
        kind = next(
            one for one in ("fraction", "alpha", "packet", match.lastgroup) if match[one or 0]
        )
        if kind == "blank":
            return
        token = token._replace(kind=kind or "", is_prose=self._is_quoted)
        if self._is_quoted and kind not in ("comma", "stop"):
            yield token._replace(kind="word")
        elif match["top"] and not int(match["bottom"]):
            raise token.slip("this divides by 0")
        elif match["top"]:
            yield token._replace(
                kind="number", number=Fraction(f"{match['top']}/{match['bottom']}")
            )
        elif kind == "number" or match["power"]:
            yield token._replace(number=Fraction((match["power"] or match[0]).replace("−", "-")))
        elif kind == "packet":
            yield token._replace(name=_name(match["letter"], match["scripts"], token))
        else:
            yield token


_Take = Callable[[re.Match[str], Token], Iterator[Token]]


def _with_quotes_joined(tokens: list[Token]) -> Iterator[Token]:
    r"""The words of a `\text` are one remark."""
    for is_quoted, run in groupby(tokens, lambda one: one.kind == "word" and one.is_prose):
        words = list(run)
        if is_quoted:
            text = " ".join(word.text for word in words)
            yield words[0]._replace(text=text, span=(words[0].span[0], words[-1].span[1]))
        else:
            yield from words


def _head(match: re.Match[str], token: Token) -> Iterator[Token]:
    user = match["user"] or match["cache"]
    if user:
        in_words = match["in_words"] is not None
        yield token._replace(kind="cache", text=f"Z{user}", name=Name("Z", user), is_prose=in_words)
    elif match["sent"]:
        yield token._replace(kind="sent", text=match["of"], name=Name(match["sent"].upper()))
    else:
        name = _name(match["letter"] or "d", match["scripts"] or "", token)
        yield token._replace(kind="letter", text=str(name), name=name)


def _demand(match: re.Match[str], token: Token) -> Iterator[Token]:
    """As the equation that says the same, such as `d = A,B` or `d_1 = A`."""
    found = match.groupdict()
    user = found.get("user")
    if user in _ORDINALS:
        user = str(_ORDINALS.index(user) + 1)
    yield token._replace(kind="letter", text="d", name=Name("d", user), is_prose=True)
    for word in (found["listed"] or found["wanted"]).split(","):
        word = re.sub(r"[Ww]_?\{?(?=\d)|[} ]", "", word)
        yield token._replace(kind="number", text=word)
    yield token._replace(kind="end")


def _label(match: re.Match[str], token: Token) -> Iterator[Token]:
    yield token._replace(kind="word", text="to users")


def _words(match: re.Match[str], token: Token) -> Iterator[Token]:
    yield token._replace(kind="word")


def _clause(match: re.Match[str], token: Token) -> Iterator[Token]:
    yield token._replace(kind="clause", text=match["clause"])


def _sum_over(match: re.Match[str], token: Token) -> Iterator[Token]:
    yield token._replace(kind="sum", text=_limits(match))


def _list_over(match: re.Match[str], token: Token) -> Iterator[Token]:
    """`(…)_{n=1}^3` is `(… : n ∈ [1,3])`."""
    yield token._replace(kind="clause", text=_limits(match))
    yield token._replace(kind="close", text=match[0].lstrip("\\")[0])


def _limits(match: re.Match[str]) -> str:
    below = re.sub(r"\\substack\{(.*)\}", r"\1", match["below"][1:-1])
    below = re.sub(r"\\\\|:(?![^\[]*\])", ",", below)
    if not match["above"]:
        return below
    variable, _, first = below.partition("=")
    return f"{variable} ∈ [{first}, {_tidy(match['above'])}]"


def _name(letter: str, scripts: str, place: Token) -> Name:
    found = dict[bool, str]()
    at = 0
    bare = re.match(rf"{GROUP}|{_BARE}", scripts)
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
    text = re.sub(rf"\\[,; ]|\\(?=[{{}}])|[\s{QUOTE}{UNQUOTE}]", "", re.sub(_EMPTY, "∅", text))
    return text.replace("{}", "∅") or "∅"
