"""Writes a derivation as a certificate, with no more variables in a step than it needs."""

from string import ascii_uppercase
from typing import Any

from emulator.proofs.entropies import Entropies, Group, Kind, Variable
from emulator.proofs.episodes import Problem
from emulator.proofs.weights import Derivation


def certificate_of(problem: Problem, derivation: Derivation) -> dict[str, Any]:
    """The checker knows what a common information is, so no step defines one."""
    entropies = problem.entropies
    commons = dict[Variable, str]()

    def names(group: Group, given: Group = frozenset()) -> list[str]:
        return [_name(variable, commons) for variable in _fewest(entropies, group, given)]

    steps = [
        {
            "weight": str(weight),
            "a": names(step.left, step.given),
            "b": names(step.right, step.given),
            "given": names(step.given),
        }
        for step, weight in derivation.weights.items()
        if not step.defines
    ]
    fields: dict[str, Any] = {"files": problem.files, "users": problem.users}
    if problem.pattern:
        fields["pattern"] = list(problem.pattern)
    fields["slope"] = str(derivation.line.slope)
    fields["intercept"] = str(derivation.line.height)
    if problem.linear:
        fields["linear"] = True
        fields["common"] = [
            {"name": name, "a": names(frozenset(common.of[0])), "b": names(frozenset(common.of[1]))}
            for common, name in commons.items()
        ]
    return fields | {"steps": steps}


def _fewest(entropies: Entropies, group: Group, given: Group) -> list[Variable]:
    """Some of a group that determine all of it, together with what is given."""
    whole = entropies.closure(group | given)
    kept = sorted(group - given)
    for variable in list(kept):
        rest = [other for other in kept if other != variable]
        if entropies.closure(given.union(rest)) == whole:
            kept = rest
    return kept


def _name(variable: Variable, commons: dict[Variable, str]) -> str:
    kind, of = variable
    if kind == Kind.FILE:
        return ascii_uppercase[int(of)]
    if kind == Kind.CACHE:
        return f"Z{of + 1}"
    if kind == Kind.MESSAGE:
        return f"X({','.join(ascii_uppercase[file] for file in of)})"
    return commons.setdefault(variable, f"C{len(commons) + 1}")
