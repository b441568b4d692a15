"""Checks a certificate with fractions and true orbits. It shares nothing with the search.

Each step is an inequality that holds for any random variables. In it, a set is replaced by the
orbit of its closure, and by a number if it has only files, or all of them. The weighted sum must
leave α H(Z) + β H(X) − γ ≥ 0. With H(Z) ≤ M and H(X) ≤ R, that is R ≥ γ/β − Mα/β.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import permutations, product
from string import ascii_uppercase

from emulator.proofs.certificate import Certificate, Step, Variable, Variables

Orbit = tuple[Variable, ...]
"""A set in order, which stands for its orbit. The empty one stands for the number 1."""
Sum = dict[Orbit, Fraction]
ONE: Orbit = ()
CACHE: Orbit = (("Z", 0),)


def faults(certificate: Certificate) -> list[str]:
    """Why it does not prove its claim. There are none if it does."""
    negative = [n for n, step in enumerate(certificate.steps, 1) if step.weight < 0]
    if negative:
        return [f"step {number} has a negative weight" for number in negative]
    left = added(terms_of(step, certificate) for step in certificate.steps)
    gamma = -left.pop(ONE, Fraction(0))
    alpha = beta = Fraction(0)
    found = []
    for orbit, factor in left.items():
        if factor > 0 and orbit == CACHE:
            alpha = factor
        elif factor > 0 and _is_a_bounded_message(orbit, certificate.pattern):
            beta += factor
        else:
            found.append(f"{factor} H({', '.join(map(name_of, orbit))}) is left over")
    if found:
        return found
    if not beta:
        return ["no H(X) is left, so the steps say nothing of R"]
    if (alpha / beta, gamma / beta) != (certificate.slope, certificate.intercept):
        return [
            f"the steps give the slope {alpha / beta} and the intercept {gamma / beta}, but it "
            f"claims {certificate.slope} and {certificate.intercept}"
        ]
    return []


def terms_of(step: Step, certificate: Certificate) -> Sum:
    """H(a, given) + H(b, given) − H(a, b, given) − H(given), times the weight."""
    weight, a, b, given = step
    signed = (a | given, weight), (b | given, weight), (a | b | given, -weight), (given, -weight)
    sizes = certificate.files, certificate.users
    return added(times(entropy(variables, *sizes), factor) for variables, factor in signed)


def added(sums: Iterable[Sum]) -> Sum:
    total = defaultdict[Orbit, Fraction](Fraction)
    for terms in sums:
        for orbit, factor in terms.items():
            total[orbit] += factor
    return {orbit: factor for orbit, factor in total.items() if factor}


def times(terms: Sum, factor: Fraction | int) -> Sum:
    return {orbit: factor * coefficient for orbit, coefficient in terms.items()}


@lru_cache(maxsize=200_000)
def entropy(variables: Variables, files: int, users: int) -> Sum:
    closed = _closure(variables, files)
    if all(kind == "W" for kind, _ in closed):
        return {ONE: Fraction(len(closed))}
    (kind, value), *others = closed
    if kind == "C" and not others:  # Of a linear code, H(C) = I(S; T).
        one, other = value
        joint = times(entropy(one | other, files, users), -1)
        return added([entropy(one, files, users), entropy(other, files, users), joint])
    return {min(_relabellings(closed, files, users)): Fraction(1)}


def _closure(variables: Variables, files: int) -> Variables:
    """With the files that it decodes, and without what the rest determine."""
    caches = [user for kind, user in variables if kind == "Z"]
    demands = [demand for kind, demand in variables if kind == "X"]
    closed = {variable for variable in variables if variable[0] != "C"}
    closed |= {("W", demand[user]) for demand in demands for user in caches}
    library = frozenset(("W", file) for file in range(files))
    if library <= closed:
        return library
    for kind, sets in variables:
        if kind == "C":
            one, other = (_closure(source, files) for source in sets)
            if not (one <= closed or other <= closed):
                closed.add(("C", (one, other)))
    return frozenset(closed)


def _relabellings(closed: Variables, files: int, users: int) -> Iterator[Orbit]:
    """The members of its orbit in which its files and its caches have the first numbers."""
    new_files = _numberings({value for kind, value in closed if kind == "W"}, files)
    new_users = _numberings({value for kind, value in closed if kind == "Z"}, users)
    for new_file, new_user in product(new_files, new_users):
        yield _relabelled(closed, new_file, new_user)


def _numberings(first: set[int], count: int) -> Iterator[dict[int, int]]:
    """Each gives the new number for an old one, and lists them in the new order."""
    rest = set(range(count)) - first
    for start, end in product(permutations(first), permutations(rest)):
        yield {old: new for new, old in enumerate(start + end)}


def _relabelled(
    variables: Iterable[Variable], new_file: dict[int, int], new_user: dict[int, int]
) -> Orbit:
    found = list[Variable]()
    for kind, value in variables:
        if kind == "W":
            found.append((kind, new_file[value]))
        elif kind == "Z":
            found.append((kind, new_user[value]))
        elif kind == "X":
            found.append((kind, tuple([new_file[value[old]] for old in new_user])))
        else:
            sources = sorted(_relabelled(source, new_file, new_user) for source in value)
            found.append((kind, tuple(sources)))
    return tuple(sorted(found))


def _is_a_bounded_message(orbit: Orbit, pattern: tuple[int, ...] | None) -> bool:
    (kind, demand), *others = orbit
    if kind != "X" or others:
        return False
    return pattern in (None, tuple(sorted(Counter(demand).values(), reverse=True)))


def name_of(variable: Variable) -> str:
    kind, value = variable
    if kind == "W":
        return ascii_uppercase[int(value)]
    if kind == "Z":
        return f"Z{value + 1}"
    if kind == "X":
        return f"X({','.join(ascii_uppercase[file] for file in value)})"
    return f"C[{' ∧ '.join(', '.join(map(name_of, sorted(source))) for source in value)}]"
