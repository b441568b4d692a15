"""Decides which lines with no head go on with the cache above them.

A comma at the end of a line says so. A bare line break does only where the caches' shapes bear it
out: in a table pasted from a PDF, every cache takes several lines, and all are equally long.
"""

from dataclasses import dataclass, field

from emulator.readers.codes.phrases import Phrase
from emulator.support.errors import InputError


@dataclass
class _Cache:
    first: Phrase
    below: list[Phrase] = field(default_factory=list)
    """The phrases that follow with no word between."""
    is_last: bool = True
    """Whether no cache follows directly."""

    def entries(self, lines: int) -> int:
        return sum(phrase.entries for phrase in [self.first, *self.below[:lines]])

    @property
    def after_commas(self) -> int:
        """How many of the lines below a comma announces."""
        commas = [one.has_before("comma") and not one.has_before("gap") for one in self.below]
        return [*commas, False].index(False)

    @property
    def in_one_block(self) -> int:
        """How many of them come before an empty line or a full stop."""
        return [*(one.has_before("gap", "stop") for one in self.below), True].index(True)


def lines_that_continue(phrases: list[Phrase]) -> set[int]:
    """The `id` of each phrase that belongs to the cache above it."""
    caches = _caches(phrases)
    has_messages = any(one.head and one.head.kind == "sent" for one in phrases)
    inner = [cache for cache in caches if not cache.is_last]
    lengths = {cache.entries(len(cache.below)) for cache in inner}
    are_wrapped = any(cache.below for cache in inner)
    continuing = set[int]()
    for cache in caches:
        if cache.is_last:
            lines = _of_the_last(cache, lengths, are_wrapped, has_messages)
        else:
            lines = _of_an_inner(cache, caches)
        continuing.update(map(id, cache.below[:lines]))
        is_apart = cache.is_last and cache.first.has_before("pause") and cache.first.tokens
        if is_apart and not has_messages and cache.entries(0) not in lengths:
            raise _either(cache, cache.first)
    return continuing


def _caches(phrases: list[Phrase]) -> list[_Cache]:
    caches = list[_Cache]()
    current = None
    for phrase in phrases:
        has_words = phrase.has_before("word")
        if phrase.head and phrase.head.kind == "cache":
            if caches and (current or not caches[-1].below):
                caches[-1].is_last = False
            current = _Cache(phrase)
            caches.append(current)
        elif phrase.head or has_words or (phrase.after and not phrase.has_before("comma")):
            current = None
        elif current and phrase.has("packet"):
            current.below.append(phrase)
    return caches


def _of_an_inner(cache: _Cache, caches: list[_Cache]) -> int:
    lines = len(cache.below)
    others = [other for other in caches if other is not cache]
    is_like_another = any(
        other.below or other.entries(0) == cache.entries(lines) for other in others
    )
    if cache.after_commas < lines and not is_like_another:
        raise _either(cache, cache.below[cache.after_commas])
    return lines


def _of_the_last(cache: _Cache, lengths: set[int], are_wrapped: bool, has_messages: bool) -> int:
    """`lengths` are those of the other caches."""
    announced = cache.after_commas
    block = cache.in_one_block
    fitting = [n for n in range(len(cache.below) + 1) if {cache.entries(n)} == lengths]
    if fitting and fitting[0] < announced and not has_messages:
        raise _either(cache, cache.below[fitting[0]])
    if fitting and fitting[0] <= announced:
        return announced
    if fitting and are_wrapped:
        return fitting[0]
    if block == announced and not are_wrapped:
        return announced
    if block == len(cache.below) == announced or (are_wrapped and has_messages):
        return len(cache.below)
    raise _either(cache, cache.below[min(announced, len(cache.below) - 1)])


def _either(cache: _Cache, phrase: Phrase) -> InputError:
    name = cache.first.start.text
    return phrase.tokens[0].slip(
        f"this could be an entry of {name} or a message; put it on the line of {name}, or put X = "
        "before it"
    )
