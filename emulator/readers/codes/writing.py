"""Writes a code as a code file or as LaTeX. Either reads back as the same code."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from emulator.readers.codes.listing import Combination, Listing, Name
from emulator.readers.codes.orbits import first_demands, first_users
from emulator.readers.codes.reading import parse_code
from emulator.readers.codes.symmetries import statement_of
from emulator.support.errors import InputError

_TERMS_IN_A_LINE = 10  # Of LaTeX, to fit a page.
_LATEX_WIDTH = 50
_TEXT_WIDTH = 96
_SAMPLED = 12


def as_text(code: Listing, by_orbits: bool = False) -> str:
    """With `by_orbits` it states the code's symmetries, and leaves out what they give."""

    def written(code: Listing, with_files: bool) -> str:
        lines = [f"field {code.field.size}"]
        for line in _statements(code, _TEXT_WIDTH) if by_orbits else ():
            lines.append(line if line.startswith("symmetry") else f"  {line}")
        for head, sums in _equations(code, str, with_files, by_orbits):
            listed = ", ".join(_sum(code, terms, str, str, "+") for terms in sums)
            lines.append(f"{head} = {listed or 'nothing'}")
        return "\n".join(lines) + "\n"

    return _shorter(code, written, by_orbits)


def as_latex(code: Listing, by_orbits: bool = False) -> str:
    """It needs only amsmath."""

    def number(element: int) -> str:
        if not code.field.adds_by_xor:
            return str(element)
        power = code.field.powers.index(element)
        if power == 1:
            return r"\alpha "
        return rf"\alpha^{{{power}}}"

    def written(code: Listing, with_files: bool) -> str:
        plus = r"\oplus" if code.field.size == 2 else "+"
        lines = [rf"&\text{{over }} \mathrm{{GF}}({code.field.size})"]
        for line in _statements(code, _LATEX_WIDTH) if by_orbits else ():
            lines.append(rf"&\text{{{line}}}")
        for head, sums in _equations(code, _latex, with_files, by_orbits):
            listed = _wrapped([_sum(code, terms, _latex, number, plus) for terms in sums], plus)
            lines.append(rf"{head} &= \{{{listed}\}}" if sums else rf"{head} &= \emptyset")
        body = " \\\\\n".join(lines)
        body = f"\\begin{{align*}}\n{body}\n\\end{{align*}}"
        return f"\\begingroup\\allowdisplaybreaks\n{body}\n\\endgroup\n"

    return _shorter(code, written, by_orbits)


def _shorter(code: Listing, written: Callable[[Listing, bool], str], by_orbits: bool) -> str:
    """It lists each file's packets only where the rest would be read in another way.

    If a few of its deliveries are enough to tell its files and packets, so are all.
    """
    deliveries = list(code.deliveries.items())
    sample = replace(code, deliveries=dict(deliveries[:: 1 + len(deliveries) // _SAMPLED]))
    with suppress(InputError):
        read = parse_code(written(code if by_orbits else sample, False))
        if read == sample or (by_orbits and read.naming == code.naming):
            return written(code, False)
    return written(code, True)


def _statements(code: Listing, width: int) -> Iterator[str]:
    for symmetry in code.symmetries:
        line = ""
        for word in statement_of(symmetry, code):
            if line and len(line) + len(word) > width:
                yield line
                line = ""
            is_joined = not line or (line.endswith(")") and word.startswith("("))
            line += word if is_joined else f" {word}"
        if line:
            yield line


def _equations(
    code: Listing, spelled: Callable[[Name], str], with_files: bool, by_orbits: bool
) -> Iterator[tuple[str, list[Combination]]]:
    naming = code.naming
    for file, name in enumerate(naming.files if with_files else ()):
        yield spelled(name), [{(file, packet): 1} for packet in range(code.packets)]
    symmetries = code.symmetries if by_orbits else []
    for user in first_users(len(code.caches), symmetries):
        name = Name("Z", str(naming.first_user + user), None, is_terse=True)
        yield spelled(name), code.caches[user]
    for demand in first_demands(code.deliveries, symmetries):
        messages = code.deliveries[demand]
        asked = f"({naming.demand(demand)})"
        yield f"X{asked}" if spelled is str else f"X_{{{asked}}}", messages


def _sum(
    code: Listing,
    terms: Combination,
    spelled: Callable[[Name], str],
    number: Callable[[int], str],
    plus: str,
) -> str:
    parts: list[str] = []
    for (file, packet), element in sorted(terms.items(), key=lambda term: (term[0][0] < 0, term)):
        is_negative = element == code.field.minus_one != 1
        factor = "" if element == 1 or is_negative else number(element)
        parts += "-" if is_negative else plus, factor + spelled(code.naming.of(file, packet))
    if not parts:
        return "0"
    gap = "" if spelled is str else " "
    return ("-" if parts[0] == "-" else "") + gap.join(parts[1:])


def _wrapped(sums: list[str], plus: str) -> str:
    """Breaks the line between two sums, or within one that has a line to itself."""
    lines = [""]
    room = _TERMS_IN_A_LINE
    for written_sum in sums:
        terms = re.split(rf" (?=(?:{re.escape(plus)}|-) )", written_sum)
        if len(terms) > room and lines[-1]:
            lines = [*lines, ""]
            room = _TERMS_IN_A_LINE
        for term in terms:
            if not room:
                lines = [*lines, ""]
                room = _TERMS_IN_A_LINE
            lines[-1] = f"{lines[-1]} {term}"
            room = room - 1
        lines[-1] += r",\;"
    return " \\\\\n  &\\qquad ".join(line.strip().removesuffix(r"\;") for line in lines)[:-1]


def _latex(name: Name) -> str:
    text = r"\mathrm{Key}" if name.letter == "Key" else name.letter
    for mark, script in (("_", name.low), ("^", name.high)):
        if script is None:
            continue
        if not re.fullmatch(r"[A-Za-z0-9,;.(){}∅+'|/-]+", script):
            raise InputError(f"{name} has a label that LaTeX may not take; use letters and digits")
        script = re.sub("[{}]", r"\\\g<0>", script).replace("∅", r"\emptyset ")
        text += f"{mark}{{{script.strip()}}}"
    return text
