"""Packets go by their numbers from 0, or by labels such as the tuples of a paper."""

from collections.abc import Hashable, Iterable, Set
from typing import Any

from emulator.support.errors import InputError
from emulator.support.quantities import read_integer
from emulator.support.text import abridged

MOST_PACKETS = 10_000_000


class PacketNumbers:
    """`packets` is their number, or a list of their labels."""

    def __init__(self, packets: Any) -> None:
        self.labels: tuple[Hashable, ...] = ()
        if isinstance(packets, Iterable) and not isinstance(packets, str):
            self.labels = tuple(map(_frozen, packets))
        self._numbers = {label: number for number, label in enumerate(self.labels)}
        if len(self._numbers) < len(self.labels):
            raise InputError("two packets have the same label; give each its own")
        if isinstance(packets, Iterable) and not isinstance(packets, str):
            count = len(self.labels)
        else:
            count = packets
        self.count = read_integer(count, "the number of packets", 1, MOST_PACKETS)

    def of(self, label: Any) -> int:
        if not self.labels:
            return read_integer(label, "a packet's number", 0, self.count - 1)
        number = self._numbers.get(_frozen(label))
        if number is None:
            known = abridged(map(repr, self.labels), self.count, 6)
            raise InputError(f"no packet has the label {label!r:.40}; choose from {known}")
        return number


def _frozen(label: Any) -> Hashable:
    frozen: Hashable = label
    if isinstance(label, Set):
        frozen = frozenset(label)
    elif isinstance(label, list):
        frozen = tuple(label)
    try:
        hash(frozen)
    except TypeError:
        raise InputError(f"{label!r:.40} cannot be a label; use numbers, text or tuples") from None
    return frozen


def label_text(label: Hashable) -> str:
    """What follows a file's letter.

    >>> [label_text(label) for label in (3, (1, 2), "1,2", frozenset({2, 1}), "x")]
    ['3', '{1,2}', '{1,2}', '{1,2}', '{x}']
    """
    if isinstance(label, tuple | frozenset):
        parts: tuple[Any, ...] | list[Any]
        if isinstance(label, tuple):
            parts = label
        else:
            parts = sorted(label, key=lambda n: (len(str(n)), str(n)))
        return f"{{{','.join(map(label_text, parts))}}}"
    if str(label).isdigit():
        return str(label)
    return f"{{{label}}}"
