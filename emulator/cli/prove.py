"""`ccemu prove`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from emulator.cli import options, output, waiting
from emulator.support.errors import InputError
from emulator.support.files import check_target, write_text
from emulator.support.quantities import count, counted, duration, short, short_bound

if TYPE_CHECKING:
    from emulator.proofs.proof import Proof
    from emulator.proofs.prover import Prover

MOST_STEPS_SHOWN = 24
MOST_FAULTS_SHOWN = 12


@options.command("users", "files", "cache_files", "cache_fraction", "t", "pattern", "seed")
@click.option(
    "--rate", metavar="R", help="Stop once this is proved. Default: go as high as it can."
)
@click.option("--linear", is_flag=True, help="Prove a line that holds for linear codes only.")
@click.option("--seconds", metavar="TIME", help="The longest to work. Default: 60.")
@click.option("--check", type=options.PATH, metavar="FILE", help="Check a certificate exactly.")
@options.out("FILE", "Write the proof: .json for a certificate, .tex or .txt to read.")
@options.workers
@options.scheduler
@options.force
@options.json
def prove(
    rate: str | None,
    linear: bool,
    seconds: str | None,
    check: Path | None,
    out: Path | None,
    workers: int | None,
    scheduler: str | None,
    force: bool,
    json: bool,
    **typed: Any,
) -> int:
    """Prove a lower bound on the worst rate, and check it exactly.

    Without -M it traces the whole curve. Ctrl-C keeps the best so far.
    """
    from emulator.proofs.proving import prover_for

    if out:
        _check_out(out, force)
    if check:
        if linear or any(one is not None for one in (rate, seconds, *typed.values())):
            raise InputError("a certificate states its own network and line; give --check alone")
        return _check(check, out, json)
    prover = prover_for(typed, rate, linear)
    limit = float(duration(seconds or 60, "--seconds"))
    with waiting.progress("prove") as progress:
        prover.run(limit, workers, scheduler, progress)
    if not prover.proofs:
        return output.INTERRUPTED
    if out:
        _write(prover.proofs, out, as_list=prover.memory is None)
    if json:
        output.emit(_to_json(prover))
    else:
        _print(prover, out)
    if prover.was_interrupted:
        return output.INTERRUPTED
    if _falls_short(prover):
        return output.FAILED
    return 0


def _check_out(out: Path, force: bool) -> None:
    if out.suffix.lower() not in (".json", ".tex", ".txt"):
        raise InputError(f"--out must end in .json, .tex or .txt, and {out} does not")
    check_target(out, force)


def _write(proofs: Sequence["Proof"], out: Path, as_list: bool) -> None:
    from emulator.proofs.proof import as_json

    suffix = out.suffix.lower()
    if suffix == ".json":
        text = as_json(proofs) if as_list else proofs[0].json() + "\n"
    else:
        text = "\n".join(proof.latex() if suffix == ".tex" else proof.text() for proof in proofs)
    write_text(out, text)


def _check(path: Path, out: Path | None, json: bool) -> int:
    from emulator.proofs.proof import read_proofs

    proofs = read_proofs(path)
    faults = [proof.faults() for proof in proofs]
    holds = not any(faults)
    if out and holds:
        _write(proofs, out, as_list=len(proofs) > 1)
    checked = list(zip(proofs, faults, strict=True))
    if json:
        lines = [_line_json(proof) | {"holds": not of, "faults": of} for proof, of in checked]
        output.emit({"holds": holds, "linear": any(one.linear for one in proofs), "lines": lines})
    else:
        for proof, of_proof in checked:
            verdict = "NOT PROVED" if of_proof else f"Proved in {counted(proof.steps, 'step')}"
            output.paragraph(f"{verdict}: {proof.claim()}.")
            output.some_lines(of_proof, len(of_proof), MOST_FAULTS_SHOWN)
        if out and holds:
            output.say(f"The proof is in {out}")
    return 0 if holds else output.FAILED


def _falls_short(prover: "Prover") -> bool:
    if prover.rate is None or prover.memory is None:
        return False
    return prover.bound_at(prover.memory) < prover.rate


def _line_json(proof: "Proof") -> dict[str, Any]:
    return {
        "slope": str(proof.slope),
        "intercept": str(proof.intercept),
        "steps": proof.steps,
        "files": proof.files,
        "users": proof.users,
        "pattern": proof.pattern and list(proof.pattern),
        "linear": proof.linear,
    }


def _to_json(prover: "Prover") -> dict[str, Any]:
    from emulator.theory.envelopes import rate_at

    problem = prover.problem
    memory = prover.memory
    return {
        "users": problem.users,
        "files": problem.files,
        "pattern": problem.pattern and list(problem.pattern),
        "linear": problem.linear,
        **output.exact_fields("cache_files", memory),
        **output.exact_fields("rate", None if memory is None else prover.bound_at(memory)),
        **output.exact_fields(
            "best_known", None if memory is None else rate_at(prover.known, memory)
        ),
        "lines": list(map(_line_json, prover.proofs)),
        "episodes": prover.episodes,
        "seconds": prover.seconds,
        "verdict": _verdict(prover),
        "notes": prover.notes,
    }


def _print(prover: "Prover", out: Path | None) -> None:
    from emulator.theory.bounds import Line

    first = prover.proofs[0]
    if prover.memory is None:
        heading = "for linear codes only" if first.linear else "for every code"
        lines = ((Line(one.intercept, one.slope), one.steps) for one in prover.proofs)
        output.table([{heading: str(line), "steps": count(steps)} for line, steps in lines])
    elif not out and first.steps <= MOST_STEPS_SHOWN:
        for line in first.text().splitlines():
            output.say(line)
    else:
        output.paragraph(f"{first.claim()}. The proof has {counted(first.steps, 'step')}.")
    output.say()
    output.paragraph(_verdict(prover))
    output.notes(prover.notes)
    if out:
        output.say(f"The proof is in {out}")
    elif prover.memory is None or first.steps > MOST_STEPS_SHOWN:
        output.say("--out proof.json writes a certificate, and --out proof.tex writes LaTeX.")


def _verdict(prover: "Prover") -> str:
    work = f"It took {counted(prover.episodes, 'episode')} and {prover.seconds:.1f} s"
    found = _of_the_curve(prover) if prover.memory is None else _at_one_size(prover)
    return f"{found} {work}, and was checked exactly."


def _at_one_size(prover: "Prover") -> str:
    from emulator.theory.envelopes import rate_at

    assert prover.memory is not None
    bound = prover.bound_at(prover.memory)
    known = rate_at(prover.known, prover.memory)
    among = " among linear codes" if prover.problem.linear else ""
    scope = ", for linear codes only" if prover.problem.linear else ""
    found = f"At M = {short(prover.memory)}, R ≥ {short_bound(bound)}{scope}."
    if bound == known:
        return f"{found} A known code has that rate, so it is optimal{among}."
    found += f" The best known code has {short(known)}."
    if prover.rate is None:
        return f"{found} A higher line may exist."
    if _falls_short(prover):
        return (
            f"{found} R ≥ {short(prover.rate)} was not proved. That proves nothing more: it may "
            "still be true."
        )
    return found


def _of_the_curve(prover: "Prover") -> str:
    from emulator.theory.bounds import Line
    from emulator.theory.envelopes import corners_of, gaps_between

    lines = (Line(proof.intercept, proof.slope) for proof in prover.proofs)
    gaps = gaps_between(prover.known, corners_of(lines, prover.problem.files))
    subject = "These lines, for linear codes only," if prover.problem.linear else "These lines"
    if not gaps:
        return f"{subject} meet the best known curve everywhere."
    return f"{subject} leave a gap below the best known curve for M {output.ranges(gaps)}."
