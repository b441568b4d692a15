"""The third step in reading a code: finds the runs of formulas, and what stands between them."""

import re
from dataclasses import dataclass, field

from emulator.readers.codes.tokens import HEADS, SIGNS, Token

BREAKS = "line", "gap", "stop", "end"

_STARTS_A_TERM = "packet", "number", "alpha", "fraction", "open", "sum"
_VERB = re.compile("is|are|was|were|can|has|have|will|would|remains?|contains?|cancels?|gives?")


@dataclass
class Phrase:
    """A formula that no word interrupts, and no line break that could end it."""

    head: Token | None
    before: list[Token]
    """The words and the breaks since the last phrase."""
    tokens: list[Token] = field(default_factory=list)
    after: Token | None = None
    """The word that ends it, if one does."""
    depth: int = 0
    """The brackets that it has left open."""

    @property
    def start(self) -> Token:
        return self.head or self.tokens[0]

    def has_before(self, *kinds: str) -> bool:
        return any(token.kind in kinds for token in self.before)

    def has(self, *kinds: str) -> bool:
        return any(token.kind in kinds for token in self.tokens)

    @property
    def names_packets(self) -> bool:
        """A lone letter may be a word or a parameter."""
        is_a_sum = self.has("plus") and self.has("packet")
        return is_a_sum or any(token.is_part_of_a_file for token in self.tokens)

    @property
    def entries(self) -> int:
        """How many sums it lists."""
        count = 0
        is_new = True
        for token in self.tokens:
            if token.kind == "comma":
                is_new = True
            elif token.kind == "packet" and is_new:
                count += 1
                is_new = False
        return count

    @property
    def is_unfinished(self) -> bool:
        return self.depth > 0 or (bool(self.tokens) and self.tokens[-1].kind in (*SIGNS, "sum"))


class Phrases:
    """Every token is in one of the phrases, or stands before one, or is in `last_words`."""

    def __init__(self, tokens: list[Token]) -> None:
        self.all = list[Phrase]()
        self.last_words = list[Token]()
        self._open: Phrase | None = None
        self._brackets_in_prose = 0
        following = None
        next_of = list[Token | None]()
        for token in reversed(tokens):
            next_of.append(following)
            if token.kind not in ("line", "gap", "cell"):
                following = token
        for token, following in zip(tokens, reversed(next_of), strict=True):
            self._take(token, following)
        self._close()

    def _take(self, token: Token, following: Token | None) -> None:
        phrase = self._open
        if token.kind in HEADS:
            self._begin(token)
        elif phrase is None:
            self._take_between(token)
        elif token.kind == "word":
            self._take_word(phrase, token, following)
        elif token.kind in (*BREAKS, "cell"):
            self._take_break(phrase, token, following)
        elif token.kind == "close" and not phrase.depth and self._brackets_in_prose:
            self._close()
            self._take_between(token)
        elif token.kind == "comma" and token.text != "∪" and _is_a_closed_list(phrase):
            self._close()
            self.last_words.append(token._replace(kind="line"))
        else:
            phrase.tokens.append(token)
            phrase.depth += (token.kind == "open") - (token.kind == "close")

    def _take_between(self, token: Token) -> None:
        if token.kind in (*_STARTS_A_TERM, "minus", "clause"):
            self._begin(None)
            self._take(token, None)
            return
        if token.kind == "close" and self._brackets_in_prose:
            self._brackets_in_prose -= 1
        self.last_words.append(token)

    def _take_word(self, phrase: Phrase, word: Token, following: Token | None) -> None:
        is_remark = following is None or following.kind in ("comma", "close", *SIGNS)
        if word.is_prose and (phrase.is_unfinished or not phrase.tokens or is_remark):
            phrase.before.append(word._replace(kind="remark"))
            return
        while phrase.tokens and phrase.tokens[-1].kind == "open":
            phrase.tokens.pop()
            phrase.depth -= 1
            self._brackets_in_prose += 1
        if _VERB.fullmatch(word.text) and not phrase.depth:
            phrase = self._without_its_subject(phrase)
        phrase.after = word
        self._close()
        self.last_words.append(word)

    def _without_its_subject(self, phrase: Phrase) -> Phrase:
        """In `X = A2+B1, and B1 is cached`, the last item starts a sentence of its own."""
        depth = 0
        for at in reversed(range(len(phrase.tokens) - 1)):
            token = phrase.tokens[at + 1]
            depth += (token.kind == "close") - (token.kind == "open")
            if not depth and phrase.tokens[at].kind == "comma":
                subject = phrase.tokens[at + 1 :]
                del phrase.tokens[at:]
                self._close()
                self.last_words.append(token._replace(kind="stop"))
                return self._begin(None, subject)
        return phrase

    def _take_break(self, phrase: Phrase, token: Token, following: Token | None) -> None:
        if token.kind == "end":
            self._close()
            return
        goes_on = following is not None and following.kind in (*SIGNS, "close", "clause", "comma")
        awaits_more = not phrase.tokens or phrase.tokens[-1].kind in (*SIGNS, "open", "sum")
        is_in_list = phrase.depth > 0 or token.kind == "cell"
        if token.kind == "stop" or not (goes_on or awaits_more or is_in_list):
            self._close()
            self.last_words.append(token)
        elif token.kind == "gap" and not phrase.tokens:
            phrase.before.append(token._replace(kind="pause", text=""))
        elif not (goes_on or awaits_more or phrase.tokens[-1].kind == "comma"):
            phrase.tokens.append(token._replace(kind="comma"))

    def _begin(self, head: Token | None, tokens: list[Token] | None = None) -> Phrase:
        self._close()
        self._open = Phrase(head, self.last_words, tokens or [])
        self.last_words = []
        return self._open

    def _close(self) -> None:
        """A comma or a colon at the end of a phrase stands between it and the next."""
        phrase = self._open
        if phrase is None:
            return
        self._open = None
        while phrase.tokens and (
            phrase.tokens[-1].kind == "comma" or phrase.tokens[-1].text == ":"
        ):
            self.last_words.insert(0, phrase.tokens.pop())
        if phrase.head or phrase.tokens:
            self.all.append(phrase)
        else:
            self.last_words[:0] = phrase.before


def _is_a_closed_list(phrase: Phrase) -> bool:
    """Like `(A1, B1)` or `\\{A1\\}`, after which a comma may be only punctuation."""
    tokens = phrase.tokens
    if phrase.depth or not tokens or tokens[0].kind != "open" or tokens[-1].kind != "close":
        return False
    return not phrase.has("plus", "minus") or phrase.entries > 1 or "{" in tokens[0].text
