"""Lines that no code goes below: two published theorems, the cut set, and our own proofs."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from emulator.theory.bounds import Line, converse_lines
from emulator.theory.shipped import ProvedLine, proved_lines

_AUTHORS = "Yu, Maddah-Ali and Avestimehr"


class Converse(NamedTuple):
    line: Line
    source: str
    proved: bool = False
    """Whether we hold a certificate of it."""
    linear: bool = False
    """Whether it is known to hold only for linear codes."""


def converses(users: int, files: int, pattern: tuple[int, ...] | None) -> list[Converse]:
    """Each line once. One that is published and that we also prove keeps its authors."""
    found = dict[Line, Converse]()
    for published in _published(users, files, pattern):
        found.setdefault(published.line, published)
    for proved in sorted(proved_lines(), key=lambda one: one.linear):
        if not _applies(proved, users, files, pattern):
            continue
        ours = _extended(proved, files)
        first = found.setdefault(ours.line, ours)
        if not proved.linear:
            found[ours.line] = first._replace(proved=True)
    return list(found.values())


def _published(users: int, files: int, pattern: tuple[int, ...] | None) -> Iterator[Converse]:
    for s in range(1, 1 + (len(pattern) if pattern else min(users, files))):
        yield Converse(Line(Fraction(s), Fraction(s, files // s)), "the cut set")
    if pattern is None:
        yield from (
            Converse(line, f"{_AUTHORS}, Theorem 2") for line in converse_lines(users, files)
        )
        yield from (Converse(line, f"{_AUTHORS}, Theorem 4") for line in theorem_4(users, files))


def theorem_4(users: int, files: int) -> Iterator[Line]:
    """Of "within a factor of 2", for these users and for fewer."""
    for k in range(2, users + 1):
        for n in range(max(1, k - files + 1), k):
            a = (files - 1) // (k - n)
            b = files - a * (k - n)
            if 2 * b + a * (k - 2 * n - 1) <= 0:
                slope = Fraction(k * (k + 1), n * (n + 1) * files)
            else:
                slope = Fraction(2 * k * (k - n), n * (n + 1) * (files - b))
            yield Line(Fraction(2 * k - n + 1, n + 1), slope)


def _applies(proved: ProvedLine, users: int, files: int, pattern: tuple[int, ...] | None) -> bool:
    """A code serves any few of its users, on any few of its files."""
    if proved.files > files or proved.users > users:
        return False
    if pattern is None:
        return proved.pattern is None
    if proved.pattern is None or len(proved.pattern) > len(pattern):
        return False
    return all(fewer <= more for fewer, more in zip(proved.pattern, pattern, strict=False))


def _extended(proved: ProvedLine, files: int) -> Converse:
    """Take g files together as one, and deliver g times: that is a code with M/g and the same R."""
    together = files // proved.files
    line = Line(proved.line.height, proved.line.slope / together)
    source = f"ccemu prove, for N = {proved.files} and K = {proved.users}"
    if together > 1:
        source += f", with {together:,} files as one"
    return Converse(line, source, proved=True, linear=proved.linear)
