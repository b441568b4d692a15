"""The fourth step in reading a code: says what each phrase is, or that it is skipped.

A formula with a head says what it is. One without is a message if it stands alone after the caches,
or if its sentence says that it is sent. It joins a cache only where the text says so. A wrong guess
could pass a wrong code, so where two readings are open, both are given and neither is taken.
"""

import re
from dataclasses import dataclass
from typing import Literal

from emulator.readers.codes.cache_lines import lines_that_continue
from emulator.readers.codes.listing import Name
from emulator.readers.codes.phrases import Phrase, Phrases
from emulator.readers.codes.skipped import Skipped
from emulator.readers.codes.tokens import Token
from emulator.support.errors import InputError

_CUES = re.compile(
    r"""(?P<other>(?:instead\ of|rather\ than|without|not|could|would|naive\w*|uncoded)
            (?:\ \w+){0,4}?\ (?:send|sent|transmit|broadcast|deliver)\w*
        | \b(?:decod|recover|obtain|cancel|miss|need|lack|know|cach|stor|hold|split|divid|comput
            |receiv|reconstruct|want)\w* | \b(?:has|have|gets?)\b)
    | (?P<sent>\b(?:send|sent\b|transmi|broadcast|multicast|deliver|step|slot|message|signal
        |to\ users?)\w*)""",
    re.VERBOSE | re.IGNORECASE,
)
_IN_SEQUENCE = re.compile(
    r"\b(step|slot|message|transmission|round|to users?|then|also|next|finally|second|third"
    r"|followed by|together with|as well as|along with)\b",
    re.IGNORECASE,
)
_PARAMETERS = "NKMRFt"

Cue = Literal["sent", "other"] | None


@dataclass
class Equation:
    """The kind of its `head` is `cache`, `sent`, `demand`, `file` or `parameter`."""

    head: Token
    tokens: list[Token]

    def extend(self, phrase: Phrase) -> None:
        if self.tokens and phrase.start.kind != "clause":
            self.tokens.append(phrase.start._replace(kind="comma", text=","))
        self.tokens += phrase.tokens


class Roles:
    """Makes equations of the phrases."""

    def __init__(self, phrases: Phrases, skipped: Skipped) -> None:
        self.equations = list[Equation]()
        self._skipped = skipped
        self._phrases = phrases.all
        self._drop_heads_that_are_prose()
        self._continuing = lines_that_continue(self._phrases)
        self._packets = {
            token.name for one in self._phrases for token in one.tokens if token.is_part_of_a_file
        }
        self._last: Equation | None = None
        """The equation of the phrase before, unless that was skipped."""
        self._delivery: Equation | None = None
        """The latest messages, unless a demand has come since."""
        self._cue: Cue = None
        self._words = ""
        """Since the last phrase that was not skipped."""
        self._has_caches = False
        self._doubtful: Phrase | None = None
        for phrase in self._phrases:
            self._hear(phrase.before)
            self._take(phrase)
        skipped.add(phrases.last_words)
        if self._doubtful and not any(one.head.kind == "sent" for one in self.equations):
            raise self._either(self._doubtful)

    def _drop_heads_that_are_prose(self) -> None:
        """`User 1 stores` names a cache only if packets follow, and nothing else names it."""
        named = {one.head.text for one in self._phrases if one.head and not one.head.is_prose}
        for phrase in self._phrases:
            head = phrase.head
            if head and head.kind == "cache" and head.is_prose:
                if head.text in named or not phrase.has("packet"):
                    phrase.before.append(head._replace(kind="word", text="has"))
                    phrase.head = None
                    phrase.tokens = phrase.tokens or [head._replace(kind="unknown")]
                else:
                    named.add(head.text)

    def _hear(self, between: list[Token]) -> None:
        """Follows what the sentence says of the formulas that come next."""
        self._skipped.add(between)
        text = " ".join(token.text for token in between if token.kind in ("word", "stop"))
        _, stop, sentence = text.rpartition(" . ")
        if stop or text.endswith("."):
            self._cue = None
        if text.endswith("."):
            sentence = ""
        self._words += f" {text}".replace(".", "")
        for cue in _CUES.finditer(sentence):
            self._cue = "sent" if cue["sent"] else "other"

    def _take(self, phrase: Phrase) -> None:
        if phrase.head:
            equation = self._headed(phrase, phrase.head)
        else:
            equation = self._bare(phrase)
        self._last = equation
        if equation is None:
            self._skipped.add([phrase.start, *phrase.tokens])
            if phrase.names_packets and self._has_caches:
                self._doubtful = self._doubtful or phrase
            return
        self._words = ""
        self._cue = None
        if equation.head.kind in ("cache", "sent"):
            self._check_whole(phrase)

    def _headed(self, phrase: Phrase, head: Token) -> Equation | None:
        kind = self._kind(phrase, head)
        if kind is None:
            return None
        if kind == "sent" and head.kind == "letter":
            head = head._replace(text=head.text[1:], name=Name(head.name.letter))
        equation = Equation(head._replace(kind=kind), list(phrase.tokens))
        self.equations.append(equation)
        self._has_caches |= kind == "cache"
        if kind == "sent":
            self._delivery = equation
        elif kind == "demand":
            self._delivery = None
        return equation

    def _kind(self, phrase: Phrase, head: Token) -> str | None:
        if head.kind != "letter":
            return "file" if self._lists_the_next_file(phrase, head) else head.kind
        letter = head.name.letter
        packets = [token for token in phrase.tokens if token.kind == "packet"]
        has_parts = any(token.is_part_of_a_file for token in packets)
        is_plain = not any(head.name[1:3])
        of_one_file = all(one.name.letter == letter and one.is_part_of_a_file for one in packets)
        if packets and of_one_file and (is_plain or not phrase.has("plus", "minus")):
            return "file"
        if letter == "d" or (letter == "D" and not has_parts):
            return "demand"
        if head.name in self._packets and head.name not in self._names_of_messages():
            return None  # It shows how a packet is decoded.
        if is_plain and letter in _PARAMETERS and not has_parts:
            return "parameter"
        if phrase.names_packets:
            return "sent"
        return "parameter" if is_plain else None

    def _lists_the_next_file(self, phrase: Phrase, head: Token) -> bool:
        """Among the lists of 24 files or more, `X = X1, X2` is no delivery."""
        follows_a_file = self._last is not None and self._last.head.kind == "file"
        letters = {token.name.letter for token in phrase.tokens if token.kind == "packet"}
        return follows_a_file and [head.name] == list(map(Name, letters))

    def _names_of_messages(self) -> set[Name]:
        """Those that `X = (T_1, T_2)` lists, by a letter that no cache has."""
        cached = set[str]()
        listed = set[Name]()
        for phrase in self._phrases:
            if phrase.head and phrase.head.kind == "cache":
                cached.update(token.name.letter for token in phrase.tokens)
            elif phrase.head and phrase.head.kind == "sent" and not phrase.has("plus"):
                listed.update(token.name for token in phrase.tokens)
        return {name for name in listed if name.letter not in cached}

    def _bare(self, phrase: Phrase) -> Equation | None:
        last = self._last
        is_adjacent = not self._words.strip()
        if last and (id(phrase) in self._continuing or self._adds_to(last, phrase, is_adjacent)):
            last.extend(phrase)
            return last
        if not self._is_sent(phrase, is_adjacent):
            return None
        delivery = self._delivery
        if delivery is None:
            head = phrase.start._replace(kind="sent", text="", name=Name("X"), is_prose=True)
            delivery = self._delivery = Equation(head, [])
            self.equations.append(delivery)
        elif _repeats(phrase, delivery) and not is_adjacent:
            return None
        elif not is_adjacent and not _IN_SEQUENCE.search(self._words):
            raise self._either(phrase)
        delivery.extend(phrase)
        return delivery

    @staticmethod
    def _adds_to(last: Equation, phrase: Phrase, is_adjacent: bool) -> bool:
        """Whether it is the range of a formula, or the rest of a file's list of packets."""
        if phrase.start.kind == "clause":
            return is_adjacent or not phrase.has_before("stop")
        packets = {token.name.letter for token in phrase.tokens if token.kind == "packet"}
        is_of_file = last.head.kind == "file" and packets == {last.head.name.letter}
        return (
            is_adjacent and is_of_file and not phrase.has("plus") and not phrase.has_before("gap")
        )

    def _is_sent(self, phrase: Phrase, is_adjacent: bool) -> bool:
        if not phrase.has("packet") or self._cue == "other":
            return False
        if any(token.text == "=" for token in phrase.tokens):
            return False
        is_of_files = phrase.names_packets or phrase.start.text.isupper()
        if self._cue == "sent":
            return is_of_files and not phrase.has("over")
        if not self._has_caches:
            return False
        last = self._last.head.kind if self._last else None
        ends_a_list = (
            last == "sent" and not phrase.has_before("stop", "gap") and (phrase.has_before("comma"))
        )
        if is_adjacent and (phrase.after is None or ends_a_list):
            return phrase.names_packets or last is not None
        is_next_sum = is_adjacent and phrase.has("plus") and not phrase.has_before("stop")
        is_next = is_next_sum or _IN_SEQUENCE.search(self._words)
        if last == "sent" and is_next and phrase.names_packets:
            return True
        return phrase.after is None and phrase.has("plus") and phrase.names_packets

    def _check_whole(self, phrase: Phrase) -> None:
        """Refuses a cache or a message that a word or an unknown sign breaks into."""
        for token in phrase.tokens:
            if token.kind == "unknown":
                raise _unreadable(token)
        word = phrase.after
        if word and (phrase.is_unfinished or not phrase.tokens):
            raise _unreadable(word)

    def _either(self, phrase: Phrase) -> InputError:
        return phrase.start.slip(
            f"'{self._skipped.text_of([phrase.start, *phrase.tokens])}' could be a message or a "
            "remark; put X = before it, or mark it as a comment with #"
        )


def _repeats(phrase: Phrase, delivery: Equation) -> bool:
    def spelled(tokens: list[Token]) -> str:
        kept = (token for token in tokens if token.kind not in ("open", "close"))
        parts = (str(one.name) if one.kind == "packet" else one.kind for one in kept)
        return f"comma {' '.join(parts)} comma"

    return spelled(phrase.tokens) in spelled(delivery.tokens)


def _unreadable(token: Token) -> InputError:
    if token.text in "…∑∀∈":
        return token.slip(f"'{token.text}' stands for terms that are not there; write them out")
    if token.text == "=":
        return token.slip("start a cache with Z1 =, a delivery with X(A,B) =, or write: field 5")
    if token.text in ":|":
        return token.slip(
            f"what follows '{token.text}' is no condition that is known; write it like n ∈ [3], "
            "T ⊆ [K] or |T| = 2"
        )
    return token.slip(
        f"cannot read '{token.text}'; write packets like A1, with + or ⊕ between, and "
        "coefficients like 2 or 1/2"
    )
