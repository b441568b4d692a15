"""Prints a checked certificate as a paper would: its claim, its assumptions, and a chain."""

import re
import textwrap
from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import lcm
from string import ascii_uppercase
from typing import NamedTuple

from emulator.proofs.certificate import Certificate, Step, Variable
from emulator.proofs.checker import ONE, Sum, added, name_of, terms_of, times
from emulator.theory.bounds import Line

MOST_STEPS_IN_A_CHAIN = 40  # In a longer one, each line would repeat dozens of terms.
MOST_SCALE = 1000
TEXT_WIDTH = 92
LATEX_WIDTH = 62  # Characters of plain text that fit the line of an article.


class _Row(NamedTuple):
    formula: str
    is_reason: bool = False


def claim_of(certificate: Certificate) -> str:
    return f"{_scope(certificate)} has {Line(certificate.intercept, certificate.slope)}"


def as_text(certificate: Certificate) -> str:
    lines = [*textwrap.wrap(f"Claim. {claim_of(certificate)}.", TEXT_WIDTH), ""]
    proof = f"Proof. {_assumptions(certificate).replace('$', '')}"
    lines += [*textwrap.wrap(proof, TEXT_WIDTH), ""]
    for formula, is_reason in _rows(certificate):
        indent = " " * (10 if is_reason else 2)
        first, *rest = _wrapped(formula, TEXT_WIDTH - len(indent))
        lines += [indent + first, *(f"{indent}    {line}" for line in rest)]
    return "\n".join(lines) + "\n"


def as_latex(certificate: Certificate) -> str:
    lines = []
    for formula, is_reason in _rows(certificate):
        indent = r"\qquad\qquad " if is_reason else ""
        first, *rest = map(_latex, _wrapped(formula, LATEX_WIDTH - 8 * is_reason))
        lines += [f"&{indent}{first}", *(rf"&{indent}\qquad {{}}{line}" for line in rest)]
    line = Line(certificate.intercept, certificate.slope)
    claim = re.sub(r"[NK] = \d+", r"$\g<0>$", _scope(certificate))
    assumptions = re.sub(r"\$(.*?)\$", lambda one: f"${_latex(one[1])}$", _assumptions(certificate))
    paragraphs = [
        rf"\noindent\textbf{{Claim.}} {claim} has ${_latex(str(line))}$.",
        rf"\noindent\textit{{Proof.}} {assumptions}",
    ]
    prose = "\n\n".join(textwrap.fill(one, 100, break_long_words=False) for one in paragraphs)
    body = "\\begin{align*}\n" + " \\\\\n".join(lines) + "\n\\end{align*}"
    return f"{prose}\n\\begingroup\\allowdisplaybreaks\n{body}\n\\endgroup\n"


def _scope(certificate: Certificate) -> str:
    kind = "linear code" if certificate.linear else "code"
    scope = f"For N = {certificate.files} and K = {certificate.users}, every {kind}"
    if certificate.pattern:
        return f"{scope} for the demands of the pattern {','.join(map(str, certificate.pattern))}"
    return scope


def _assumptions(certificate: Certificate) -> str:
    """With each formula between dollar signs."""
    files = ", ".join(ascii_uppercase[: certificate.files])
    sentences = [
        f"The files ${files}$ are independent, and each has entropy 1.",
        "User $k$ has the cache $Z_k$, with entropy at most $M$, and the demand $d$ has the "
        "message $X(d)$, with entropy at most $R$"
        + (" if $d$ has that pattern." if certificate.pattern else "."),
        "The files determine all of these, and $Z_k$ and $X(d)$ determine the file $d_k$.",
        "By sharing space among its relabellings, we may take the code to be symmetric, so that no "
        "entropy changes when the users or the files are permuted.",
    ]
    if certificate.linear:
        sentences.append(
            "Since the code is linear, any two sets $S$ and $T$ have a common information "
            "$[S ∧ T]$, which each of them determines, with entropy $I(S; T)$."
        )
    if len(certificate.steps) > MOST_STEPS_IN_A_CHAIN:
        listed = f"{len(certificate.steps):,} inequalities"
        sentences.append(f"Under these rules, the following {listed} add up to the last line.")
    else:
        sentences.append("Each step uses these rules, and the inequality below it.")
    return " ".join(sentences)


def _rows(certificate: Certificate) -> Iterator[_Row]:
    total = added(terms_of(step, certificate) for step in certificate.steps)
    height = -total.pop(ONE, Fraction(0))
    of_rate = sum(factor for orbit, factor in total.items() if orbit[0][0] == "X")
    scale = _scale(certificate, Fraction(of_rate))
    steps = [step._replace(weight=scale * step.weight) for step in certificate.steps if step.weight]
    start = times(total, scale)
    sizes = _joined([(certificate.slope * of_rate * scale, "M"), (of_rate * scale, "R")], "")
    if len(certificate.steps) > MOST_STEPS_IN_A_CHAIN:
        yield from (_Row(_inequality(step)) for step in steps)
        yield _Row(f"{sizes} ≥ {_sum(start)} ≥ {height * scale}")
        return
    yield _Row(f"{sizes} ≥ {_sum(start)}")
    for step, left in _chain(certificate, steps, start):
        yield _Row(f"≥ {_sum(left)}")
        yield _Row(f"since {_inequality(step)}", is_reason=True)


def _scale(certificate: Certificate, of_rate: Fraction) -> Fraction:
    """What makes the weights whole, if they then stay small. Or else what makes the line whole."""
    line = lcm(certificate.slope.denominator, certificate.intercept.denominator)
    weights = lcm(line, *((step.weight / of_rate).denominator for step in certificate.steps))
    return (weights if weights <= MOST_SCALE else line) / of_rate


def _chain(certificate: Certificate, steps: list[Step], left: Sum) -> Iterator[tuple[Step, Sum]]:
    """Each step with what is left after it. The next one borrows the fewest terms."""
    waiting = list(steps)
    while waiting:
        after = {step: added([left, times(terms_of(step, certificate), -1)]) for step in waiting}
        step = min(waiting, key=lambda one: _untidiness(after[one]))
        waiting.remove(step)
        left = after[step]
        yield step, left


def _untidiness(terms: Sum) -> tuple[int, int]:
    return sum(factor < 0 for orbit, factor in terms.items() if orbit != ONE), len(terms)


def _inequality(step: Step) -> str:
    given = f" | {_names(step.given)}" if step.given else ""
    if step.a == step.b:
        term = f"H({_names(step.a)}{given})"
    else:
        term = f"I({_names(step.a)}; {_names(step.b)}{given})"
    return f"{_joined([(step.weight, term)], ' ')} ≥ 0"


def _sum(terms: Sum) -> str:
    def place(orbit: tuple[Variable, ...]) -> tuple[bool, bool, int, bool]:
        return orbit == ONE, terms[orbit] < 0, len(orbit), orbit[:1] < (("Z", 0),)

    ordered = sorted(terms, key=place)
    return _joined([(terms[one], f"H({_names(one)})" if one else "") for one in ordered], " ")


def _joined(terms: Iterable[tuple[Fraction, str]], gap: str) -> str:
    parts = []
    for factor, name in terms:
        if factor:
            is_bare = abs(factor) == 1 and name
            parts.append("−" if factor < 0 else "+")
            parts.append(name if is_bare else f"{abs(factor)}{gap}{name}".strip())
    return " ".join(parts).removeprefix("+ ") or "0"


def _names(variables: Iterable[Variable]) -> str:
    """Files, caches and messages, in that order, without the files that the others decode."""
    listed = sorted(variables, key=lambda one: ("WZXC".index(one[0]), name_of(one)))
    caches = [user for kind, user in listed if kind == "Z"]
    decoded = {("W", value[user]) for kind, value in listed if kind == "X" for user in caches}
    names = []
    for kind, value in listed:
        if kind == "C":
            names.append(f"[{' ∧ '.join(map(_names, value))}]")
        elif (kind, value) not in decoded:
            names.append(name_of((kind, value)))
    return ", ".join(names) or "∅"


def _wrapped(formula: str, width: int) -> list[str]:
    """It breaks between terms, or within one that needs a line to itself."""
    lines = [""]
    for term in re.split(r" (?=[+−≥] )", formula):
        for part in [term] if len(term) <= width - 4 else re.split(r"(?<=[,;|∧]) ", term):
            if lines[-1] and len(lines[-1]) + len(part) >= width - 4 * (len(lines) > 1):
                lines.append("")
            lines[-1] = f"{lines[-1]} {part}".lstrip()
    return lines


def _latex(formula: str) -> str:
    formula = re.sub(r"X\((.*?)\)", lambda one: f"X_{{{one[1].replace(',', '')}}}", formula)
    formula = re.sub(r"Z(\d)", r"Z_\1", formula)
    formula = re.sub(r"(\d+)/(\d+)", r"\\tfrac{\1}{\2}", formula)
    signs = {"≥": r"\ge", "−": "-", "|": r"\mid", "∧": r"\wedge", "∅": r"\emptyset"}
    return formula.translate(str.maketrans(signs)).replace("since ", r"\text{since } ")
