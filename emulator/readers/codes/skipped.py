"""Keeps account of the text that a reading passes over, and tells the author of it."""

import re
from collections.abc import Collection, Sequence

from emulator.readers.codes.listing import Name, Stretch
from emulator.readers.codes.markup import QUOTE, UNQUOTE, Plain
from emulator.readers.codes.tokens import Token
from emulator.support.text import abridged

_MOST_SHOWN = 8
_MOST_CHARACTERS = 60
_PUNCTUATION = "line", "gap", "cell", "stop", "comma", "pause", "end"
_PACKET = re.compile(r"(?<![A-Za-z\\])([A-Za-z])(?:[_^]|[0-9₀-₉]|\{\d)")


class Skipped:
    def __init__(self, plain: Plain) -> None:
        self._plain = plain
        self._tokens = list[Token]()

    def add(self, tokens: Sequence[Token]) -> None:
        self._tokens += (token for token in tokens if token.kind not in _PUNCTUATION)

    def text_of(self, tokens: Sequence[Token]) -> str:
        text = self._plain.text[tokens[0].span[0] : tokens[-1].span[1]]
        return " ".join(re.sub(f"[${QUOTE}{UNQUOTE}]", "", text).split())

    def stretches(self) -> list[Stretch]:
        """All that was skipped, and the comments, in the order of the text."""
        found = [Stretch(run[0].line, self.text_of(run)) for run in self._runs()]
        found = [stretch for stretch in found if any(map(str.isalnum, stretch.text))]
        found += (Stretch(line, text.strip()) for line, text in self._plain.comments)
        return sorted(found, key=lambda stretch: stretch.line)

    def notes(self, packets: Collection[Name]) -> list[str]:
        """All that names one of the code's packets, even in a comment, and some of the rest."""
        letters = {name.letter for name in packets}
        prose = []
        notes = []
        for line, text in self.stretches():
            if not letters.isdisjoint(_PACKET.findall(text)):
                notes.append(f"Skipped on line {line}, though it names packets: '{text}'.")
            elif not text.startswith(("#", "%")):
                prose.append(f"'{_shortened(text)}' (line {line})")
        if prose:
            notes.insert(0, f"Skipped as prose: {abridged(prose, len(prose), _MOST_SHOWN)}.")
        return notes

    def _runs(self) -> list[list[Token]]:
        """Runs of tokens on one line, with only punctuation between them."""
        stretches = list[list[Token]]()
        for token in sorted(self._tokens, key=lambda one: one.span):
            last = stretches[-1][-1] if stretches else None
            if last and last.line == token.line and self._are_neighbours(last, token):
                stretches[-1].append(token)
            else:
                stretches.append([token])
        return stretches

    def _are_neighbours(self, one: Token, other: Token) -> bool:
        between = self._plain.text[one.span[1] : other.span[0]]
        return not re.search(r"\w", re.sub(r"\band\b", "", between))


def _shortened(text: str) -> str:
    if len(text) <= _MOST_CHARACTERS:
        return text
    return text[: _MOST_CHARACTERS - 1].rstrip() + "…"
