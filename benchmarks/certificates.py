"""Finds the package's certificates again, from nothing, and says where it falls short of them.

It writes what it finds to out/certificates. With --ship, it also adds to the package the lines that
are higher than those there, and the proofs that are shorter. Names like 3-4, 3-3-linear or
2-4-pattern-3-1 choose among the files, or start new ones.
"""

import argparse
import os
import re
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import emulator as em
from emulator.proofs.proof import as_json, read_proofs
from emulator.support.files import write_text
from emulator.theory.bounds import Line
from emulator.theory.envelopes import corners_of, highest_lines, rate_at
from emulator.theory.shipped import CERTIFICATES
from emulator.theory.tradeoff import curves_of

LEAST_GAIN = Fraction(1, 1000)  # Of a line that is worth shipping, where it closes nothing.


def problem_of(name: str) -> dict[str, object]:
    match = re.fullmatch(r"(\d)-(\d)(?:-pattern-([\d-]*\d))?(-linear)?", name)
    if not match:
        raise SystemExit(f"{name} is no name like 3-4, 3-3-linear or 2-4-pattern-3-1")
    pattern = tuple(map(int, match[3].split("-"))) if match[3] else None
    sizes = {"files": int(match[1]), "users": int(match[2])}
    return sizes | {"pattern": pattern, "linear": bool(match[4])}


def shipped(name: str) -> list[em.Proof]:
    path = CERTIFICATES / f"{name}.json"
    return read_proofs(path) if path.exists() else []


def line_of(proof: em.Proof) -> Line:
    return Line(proof.intercept, proof.slope)


def bound(proofs: list[em.Proof], memory: Fraction) -> Fraction:
    return max([Fraction(0), *(line_of(proof).at(memory) for proof in proofs)])


def find(name: str, **options: object) -> list[em.Proof]:
    """The whole curve, and then each shipped line that it lacks, at the middle of its range."""
    problem = problem_of(name)
    found = em.prove_curve(**problem, **options)
    targets = shipped(name) + shipped(name.removesuffix("-linear"))
    for low, high in pairwise(corners_of(map(line_of, targets), problem["files"])):
        memory = (low.cache_files + high.cache_files) / 2
        rate = (low.rate + high.rate) / 2
        if bound(found, memory) < rate:
            found.append(em.prove(**problem, cache_files=memory, rate=rate, **options))
    return found


def worth_keeping(name: str, proofs: list[em.Proof]) -> list[em.Proof]:
    """The shortest proof of each line that matters. A linear one must beat those for any code."""
    problem = problem_of(name)
    files = problem["files"]
    by_line = {line_of(proof): proof for proof in sorted(proofs, key=lambda one: -one.steps)}
    general = list(map(line_of, shipped(name.removesuffix("-linear")) if problem["linear"] else []))
    lines = [line for line in highest_lines([*by_line, *general], files) if line not in general]
    known = curves_of(problem["users"], files, problem["pattern"]).known
    marks = [point.cache_files for point in known] + [Fraction(n, 2) for n in range(2 * files)]
    for line in sorted(lines, key=lambda one: -by_line[one].steps):
        others = corners_of([one for one in (*lines, *general) if one != line], files)
        gain = max(line.at(memory) - rate for memory, rate, _ in others)
        if gain < LEAST_GAIN and all(line.at(mark) <= rate_at(others, mark) for mark in marks):
            lines.remove(line)
    return [by_line[line] for line in lines]


def ship(name: str, proofs: list[em.Proof]) -> None:
    kept = worth_keeping(name, proofs + shipped(name))
    path = CERTIFICATES / f"{name}.json"
    if kept:
        write_text(path, as_json(kept))
    else:
        path.unlink(missing_ok=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seconds", default="60", help="for a curve, and for each line it lacks")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument("--ship", action="store_true")
    given = parser.parse_args()
    for name in given.names or sorted(path.stem for path in CERTIFICATES.glob("*.json")):
        found = find(name, seconds=given.seconds, seed=given.seed, workers=given.workers)
        write_text(Path("out/certificates", f"{name}.json"), as_json(worth_keeping(name, found)))
        corners = corners_of(map(line_of, found), problem_of(name)["files"])
        short = max(bound(shipped(name), memory) - rate for memory, rate, _ in corners)
        verdict = f"up to {float(short):.4f} below" if short > 0 else "nowhere below"
        print(f"{name}: {len(found)} lines, {verdict} those of the package", flush=True)
        if given.ship:
            ship(name, found)


if __name__ == "__main__":
    main()
