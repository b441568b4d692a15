"""A note: one sentence on what shaped a result, or could overturn it."""

from collections.abc import Iterable, Iterator, Set
from typing import Self


class Note(str):
    """It is its text, so that it prints and goes into JSON as such. A caution has a `kind` too.

    >>> note = Note("The wait is unknown.", kind="wait")
    >>> note, note.kind
    ('The wait is unknown.', 'wait')
    """

    kind: str

    def __new__(cls, text: str, kind: str = "") -> Self:
        note = super().__new__(cls, text)
        note.kind = kind or getattr(text, "kind", "")
        return note


class Notes(Set[str]):
    """Notes in the order in which they came up, each once."""

    def __init__(self, texts: Iterable[str] = ()) -> None:
        self._notes: dict[Note, None] = {}
        self.extend(texts)

    def add(self, text: str) -> None:
        if text not in self._notes:
            self._notes[Note(text)] = None

    def extend(self, texts: Iterable[str]) -> None:
        for text in texts:
            self.add(text)

    def __contains__(self, text: object) -> bool:
        return text in self._notes

    def __iter__(self) -> Iterator[Note]:
        return iter(self._notes)

    def __len__(self) -> int:
        return len(self._notes)
