"""`em.prove`, and the prover that the options of `ccemu prove` ask for."""

from collections.abc import Mapping, Sequence
from math import factorial
from typing import Any

from emulator.proofs.certificate import MOST_RELABELLINGS
from emulator.proofs.episodes import Problem
from emulator.proofs.proof import Proof
from emulator.proofs.prover import Prover
from emulator.runs.options import read
from emulator.runs.plain_model import PlainModel
from emulator.support.arguments import argument, suggests_keywords
from emulator.support.errors import InputError, TooLargeError, expect
from emulator.support.progress import Progress
from emulator.support.quantities import Number, duration, fraction

MOST_FILES_OR_USERS = 7


@suggests_keywords
def prove(
    users: int | None = None,
    files: int | None = None,
    cache_files: Number | None = None,
    rate: Number | None = None,
    *,
    cache_fraction: Number | None = None,
    t: Number | None = None,
    pattern: str | Sequence[int] | None = None,
    linear: bool = False,
    seconds: Number = 60,
    seed: int = 0,
    workers: int = 1,
    scheduler: str | None = None,
) -> Proof:
    """Proves the highest lower bound on the worst rate that it can, at one size of the caches.

    It stops when it meets the best known code. What it gives has been checked exactly. A
    KeyboardInterrupt ends it with the best so far.

    Args:
        users: K.
        files: N.
        cache_files: M.
        rate: It stops once it has proved this. If it cannot, it gives its best line all the same.
        cache_fraction: q, in place of M.
        t: The papers' t, in place of M.
        pattern: It bounds only the demands of this pattern, such as `(2, 1, 1)`.
        linear: Whether the line need hold only for linear codes.
        seconds: The longest to work.
        seed: It fixes the order of the episodes.
        workers: How many processes to use.
        scheduler: The address of a Dask scheduler to run on.

    Returns:
        A `Proof` that R ≥ intercept − slope × M.

    >>> proof = prove(users=2, files=2, cache_files="3/4")
    >>> proof, proof.check()
    (<Proof in 2 steps: For N = 2 and K = 2, every code has 2M + 2R ≥ 3>, True)
    """
    typed = {"users": users, "files": files, "cache_files": cache_files, "pattern": pattern}
    typed |= {"cache_fraction": cache_fraction, "t": t, "seed": seed}
    prover = prover_for(typed, rate, linear)
    if prover.memory is None:
        raise InputError(f"give {argument('cache_files')}, or call prove_curve for every M")
    (proof,) = _proofs(prover, seconds, workers, scheduler)
    return proof


@suggests_keywords
def prove_curve(
    users: int | None = None,
    files: int | None = None,
    *,
    pattern: str | Sequence[int] | None = None,
    linear: bool = False,
    seconds: Number = 60,
    seed: int = 0,
    workers: int = 1,
    scheduler: str | None = None,
) -> list[Proof]:
    """Proves a lower bound for every size of the caches, corner by corner.

    Args:
        users: K.
        files: N.
        pattern: As for `prove`.
        linear: As for `prove`.
        seconds: The longest to work, for the whole curve.
        seed: As for `prove`.
        workers: As for `prove`.
        scheduler: As for `prove`.

    Returns:
        A `Proof` for each line of the curve, with the steepest first.

    >>> [(str(proof.intercept), str(proof.slope)) for proof in prove_curve(users=2, files=2)]
    [('2', '2'), ('3/2', '1'), ('1', '1/2')]
    """
    typed = {"users": users, "files": files, "pattern": pattern, "seed": seed}
    return _proofs(prover_for(typed, None, linear), seconds, workers, scheduler)


def _proofs(prover: Prover, seconds: Number, workers: int, scheduler: str | None) -> list[Proof]:
    prover.run(float(duration(seconds, argument("seconds"))), workers, scheduler, Progress())
    if not prover.proofs:
        raise KeyboardInterrupt  # Only that ends it before its first line.
    return prover.proofs


def prover_for(typed: Mapping[str, object], rate: Any, linear: bool) -> Prover:
    """`typed` has the shared options."""
    expect(linear, bool, argument("linear"), "True or False")
    spec = read(typed)
    files, users, pattern, memory = PlainModel.of(spec)
    if max(files, users) > MOST_FILES_OR_USERS or (
        factorial(files) * factorial(users) > MOST_RELABELLINGS
    ):
        raise TooLargeError(
            f"the prover takes networks with N!·K! up to {MOST_RELABELLINGS:,}, such as (5, 5), "
            "(4, 6) and (2, 7); prove a line for fewer files or users, which holds here too"
        )
    if rate is not None and memory is None:
        raise InputError(f"{argument('rate')} is for one size; add {argument('cache_files')}")
    rate = None if rate is None else fraction(rate, argument("rate"))
    return Prover(Problem(files, users, pattern, linear), memory, rate, spec.network.seed)
