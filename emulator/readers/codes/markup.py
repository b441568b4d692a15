"""The first step in reading a code: takes the LaTeX and the Unicode out of its text.

Every character that is left knows where it stood, so that a slip can be given its line and column.
"""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Callable
from functools import partial

GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"  # Braces, up to three deep.
QUOTE = "\x01"
UNQUOTE = "\x02"
"""They stand around the words of a macro such as `\\text`."""

_Rewrite = tuple[str, str | Callable[[re.Match[str]], str]]

_usual = partial(unicodedata.normalize, "NFKC")

_COMMENT = re.compile(r"(?<![\w}])\d+(?:\.\d+)? ?\\?%(?= [a-z])|\\%|(?P<comment>[#%].*)")
_SYMBOLS = {
    "in": "∈",
    "notin": "∉",
    "ni": "∋",
    "subseteq": "⊆",
    "subset": "⊆",
    "setminus": "∖",
    "backslash": "∖",
    "cup": "∪",
    "cap": "∩",
    "neq": "≠",
    "ne": "≠",
    "leq": "≤",
    "le": "≤",
    "geq": "≥",
    "ge": "≥",
    "forall": "∀",
    "mid": "|",
    "vert": "|",
    "lvert": "|",
    "rvert": "|",
    "colon": ":",
    "dots": "…",
    "ldots": "…",
    "cdots": "…",
    "sum": "∑",
    "bigoplus": "∑",
    "lbrace": r"\{",
    "rbrace": r"\}",
    "limits": "",
}
_READ_LATER = (
    r"[dt]?frac|binom|substack|alpha|[oc]?(?:plus|minus|dot)|times|q?quad|emptyset|varnothing|phi"
    r"|triangleq|coloneqq|[bp]?mod|hline"
)
_CHANGE_THE_MEANING = r"overline|bar|hat|widehat|tilde|widetilde|sqrt|cancel|sout|[hv]?phantom"
_WRAPPER = re.compile(
    rf"\\(?!(?:{_READ_LATER}|{_CHANGE_THE_MEANING})(?![a-zA-Z]))[a-zA-Z]+\*?(?:\[[^\]\n]*\])?\{{"
)
_BRACE = re.compile(r"\\[\\{}]|[{}]")
_OPTIONS = r"(?:<[^<>\n]*>)?(?:\[[^\]\n]*\])?"
_COLUMNS = rf"\{{(?:[lcrXS|: ]|[@pmb<>!*]{GROUP}(?:{GROUP})?)+\}}"

# Each is applied in turn.
_REWRITES: list[_Rewrite] = [
    ("[\x01\x02]", "?"),
    ("[₀-₉ₙₖᵢ₍₎]+(?:,[₀-₉]+)*", lambda run: f"_{{{_usual(run[0])}}}"),
    ("[⁰¹²³⁴-⁹ⁿ⁻⁽⁾]+(?:,[⁰¹²³⁴-⁹]+)*", lambda run: f"^{{{_usual(run[0])}}}"),
    (r"\U0001d53d|\\(?:mathbb|Bbb) *(?:\{F\}|F)", "GF"),
    ("[\xa0\u2000-\u200a\u2102-\u2134\ufb00-\ufb04\uff01-\U0001d7ff]", lambda m: _usual(m[0])),
    (r"\\(?:(?:re)?newcommand|def)(?![a-zA-Z]).*", " "),
    (rf"\\begin\{{frame\}}{_OPTIONS}(?={GROUP})", r"\caption"),
    (rf"\\(?:begin|end)\{{[\w*]+\}}{_OPTIONS}(?:\{{[\d.]*\\\w+\}})?(?:{_COLUMNS}|\{{\d\}})?", "\n"),
    (rf"\\(?:label|tag|cline|[hv]space|usepackage|documentclass|(?:eq)?ref|cite|[a-z]*color"
     rf"(?:box)?|cmidrule|includegraphics)\*?{_OPTIONS}(?:\([lr]+\))?{GROUP}",
     lambda m: r"\wrapped" if re.match(r"\\(textcolor|mathcolor|colorbox)", m[0]) else " "),
    (rf"\\(?:multicolumn|multirow|resizebox){GROUP}{GROUP}", r"\wrapped"),
    (rf"\\item(?![a-zA-Z]){_OPTIONS}", lambda m: "\n" + m[0].partition("[")[2][:-1] + " "),
    (r"(\\[a-zA-Z]+)<[\d+.,|@ a-z-]*>", lambda m: m[1]),
    (r"\\(?:math|text|b|operator|vec|under)[a-z]* *\{ *([A-Za-z]|Key|GF) *\}", lambda m: m[1]),
    (r"\{\\(?:bf|cal|rm|sf|it) +([A-Za-z])\}", lambda m: m[1]),
    (r"\\(?:math[a-z]+|bm|boldsymbol|vec) +(?=[A-Za-z])", ""),
    (rf"(\\(?:under|over)brace{GROUP}) *[_^] *({GROUP})", lambda m: m[1] + _quoted(m[2])),
    (rf"\\(?:text[a-z]*|mbox|mathrm|intertext|caption|frametitle|(?:sub)*section|footnote)\*? *"
     rf"({GROUP})", lambda m: _quoted(m[1]) if _has_words(m[1]) else r"\wrapped" + m[1]),
    (r"\\(?:left|right|middle|[bB]igg?[lrm]?)(?![a-zA-Z])\.?", ""),
    (r"\\not *\\in(?![a-zA-Z])", "∉"),
    (rf"\\({'|'.join(_SYMBOLS)})(?![a-zA-Z])", lambda m: _SYMBOLS[m[1]]),
    (r"\. ?\. ?\.|⋯|· ?· ?·", "…"),
    ("⊂", "⊆"),
    (r"⨁(?= *_)", "∑"),
    (r"(?m)(?<![=^_\s])(?<!GF)(?<!field)[ \t]+\(\d+(?:\.\d+)?[a-z]?\)[ \t.,]*$", ""),  # Its number.
    (r"(?m)^[ \t]*\(\d+(?:\.\d+)?[a-z]?\)(?=[ \t]*$|[ \t]+[XYZ])", ""),
    (r"(?m)^[ \t]*(?:[•▶◦]|\d{1,2}[.)](?= ))", " "),
    (r"\((?: *d *_?\{?\d+\}? *,?)+\)(?=[ &]*=)", "d"),
    (r"\(([NKMRt](?: *, *[NKMRt])+)\) *= *\(([\d/, ]+)\)", lambda m: _each_equal(m[1], m[2])),
    (r"(?m)(?<![A-Za-z])([A-Z])\n(\d{1,3})$", lambda m: m[1] + m[2]),  # A PDF drops a subscript.
]  # fmt: skip
_COMPILED = [(re.compile(pattern), new) for pattern, new in _REWRITES]


class Plain:
    """A text without its markup.

    >>> plain = Plain("% A slide.\\n\\\\item<2-> \\\\alert{A_1}")
    >>> plain.text.strip(), plain.place(plain.text.index("A"))
    ('A_1', (2, 18))
    """

    def __init__(self, text: str) -> None:
        self.text = text
        self._offsets = list(range(len(text)))
        self._line_starts = [0, *(end.end() for end in re.finditer("\n", text))]
        comments = (found for found in _COMMENT.finditer(text) if found["comment"])
        self.comments = [(self.place(found.start())[0], found[0]) for found in comments]
        """Each with its line."""
        self._rewrite(_COMMENT, lambda found: "" if found["comment"] else " percent")
        for pattern, new in _COMPILED:
            self._rewrite(pattern, new)
        self._unwrap()

    def place(self, at: int) -> tuple[int, int]:
        """The line and the column that a character came from."""
        offset = self._offsets[at]
        line = bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1] + 1

    def _rewrite(self, pattern: re.Pattern[str], new: str | Callable[[re.Match[str]], str]) -> None:
        edits = []
        for found in pattern.finditer(self.text):
            edits.append((found.start(), found.end(), new if isinstance(new, str) else new(found)))
        self._edit(edits)

    def _edit(self, edits: list[tuple[int, int, str]]) -> None:
        """Replaces some runs of characters, which come in order."""
        if not edits:
            return
        parts = list[str]()
        offsets = list[int]()
        at = 0
        for start, end, text in edits:
            parts += self.text[at:start], text
            offsets += self._offsets[at:start]
            offsets += [self._offsets[start]] * len(text)
            at = end
        self.text = "".join(parts) + self.text[at:]
        self._offsets = offsets + self._offsets[at:]

    def _unwrap(self) -> None:
        """A macro that is not known, and has one argument, is taken only to decorate it."""
        wrappers = {found.end() - 1: found.start() for found in _WRAPPER.finditer(self.text)}
        if not wrappers:
            return
        opened = []
        edits = []
        for brace in _BRACE.finditer(self.text):
            if brace[0] == "{":
                opened.append(brace.start())
            elif brace[0] == "}" and opened:
                start = opened.pop()
                is_last_argument = not self.text.startswith("{", brace.end())
                if start in wrappers and is_last_argument:
                    edits.append((wrappers[start], start + 1, ""))
                    edits.append((brace.start(), brace.end(), ""))
        self._edit(sorted(edits))


def _has_words(group: str) -> bool:
    return bool(re.search(r"(?<![\\A-Za-z])[A-Za-z][a-z]|^\{\s*\}$", group))


def _quoted(group: str) -> str:
    return QUOTE + group[1:-1] + UNQUOTE


def _each_equal(letters: str, values: str) -> str:
    pairs = zip(letters.split(","), values.split(","), strict=False)
    return ", ".join(f"{letter} = {value}" for letter, value in pairs)
