"""`ccemu prove` and `em.prove`. A run that is to succeed ends at its goal, and needs no clock."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import emulator as em
from emulator.proofs import prover
from emulator.proofs.episodes import Episode
from emulator.theory.bounds import Line, converse_lines
from emulator.theory.converses import theorem_4
from emulator.theory.envelopes import corners_of


def line(proof):
    return Line(proof.intercept, proof.slope)


@pytest.mark.parametrize(
    ("options", "rate"),
    [
        ("-N 2 -K 3 -M 2/3", "1"),
        ("-N 3 -K 3 -M 1/2", "5/3"),
        ("-N 2 -K 5 -M 1/2", "6/5"),
        ("-N 3 -K 4 -M 3/8", "2"),
        ("-N 3 -K 4 -M 4/3", "5/6"),
        ("-N 4 -K 4 -M 1", "3/2"),
        ("-N 3 -M 1 --pattern 1,2", "1"),
        ("-N 4 -K 4 -M 1 --pattern 2,2", "5/4"),
        ("-N 4 -K 4 -t 1 --pattern 2,1,1", "3/2"),
        ("-N 3 -K 3 -M 3/5 --linear", "3/2"),
        ("-N 1 -K 1 -M 1/2", "1/2"),
        ("-N 2 -K 2 -M 0", "2"),
        ("-N 2 -K 2 -M 2", "0"),
    ],
)
def test_it_meets_the_best_known_code(ccemu, options, rate):
    found = ccemu(f"prove {options} --seconds 600 --workers 1 --json --out proof.json").json
    assert found["rate_exact"] == found["best_known_exact"] == rate
    assert "optimal" in found["verdict"]
    assert (
        ccemu("prove --check proof.json --json").json["lines"][0].items()
        >= found["lines"][0].items()
    )


def test_it_is_given_no_line(monkeypatch):
    monkeypatch.setattr("emulator.theory.tradeoff.Curves._converses", None)
    assert str(line(em.prove(3, 2, "1/2", seconds=600))) == "3M + 3R ≥ 5"


def test_a_curve_has_a_proof_for_each_line(ccemu):
    ccemu("prove -N 2 -K 3 --seconds 600 --workers 1 --out curve.json")
    proofs = map(em.Proof, json.loads(Path("curve.json").read_text()))
    assert [str(line(proof)) for proof in proofs] == ["2M + R ≥ 2", "3M + 3R ≥ 5", "M + 2R ≥ 2"]


def test_the_two_user_example_reads_as_in_a_paper():
    proof = em.prove(2, 2, "3/4")
    chain = [row.strip() for row in proof.text().split("\n\n")[-1].splitlines()]
    assert proof.steps == 2
    assert chain[0::2][:1] + chain[1::2] == [
        "2M + 2R ≥ 2 H(Z1) + 2 H(X(A,B))",
        "≥ 2 H(Z1, X(A,B))",
        "≥ 3",
    ]
    assert r"\ge 2 H(Z_1, X_{AB})" in proof.latex()
    assert proof.latex().isascii()


@pytest.mark.parametrize("out", ["", "--json", "--out p.tex", "--out p.txt", "--out p.json"])
def test_every_output_of_a_linear_line_says_so(ccemu, out):
    said = ccemu(f"prove -N 2 -K 2 -M 3/4 --linear {out}").out
    assert "linear codes only" in said
    assert all("linear" in path.read_text() for path in Path().glob("p.*"))


def test_a_seed_gives_the_same_proof():
    first, again, other = (em.prove(4, 3, "4/3", "5/6", seed=seed) for seed in (1, 1, 2))
    assert first == again != other


def test_a_rate_that_is_not_reached_proves_nothing_more(ccemu):
    said = ccemu("prove -N 3 -K 3 -M 3/5 --rate 3/2 --seconds 1ms", status=1).out
    assert "R ≥ 3/2 was not proved. That proves nothing more" in said
    assert "Claim." in said or "The proof has" in said


def test_ctrl_c_keeps_the_best_so_far(ccemu, monkeypatch):
    def interrupted(self):
        raise KeyboardInterrupt

    monkeypatch.setattr(prover.Prover, "_tasks", interrupted)
    ccemu("prove -N 3 -K 3 -M 3/5 --out best.json", status=130)
    ccemu("prove --check best.json")


def test_a_line_that_the_checker_refuses_is_never_reported(monkeypatch):
    run = Episode.__call__
    spoiled = []

    def boastful(self):
        outcome = run(self)
        if spoiled or not outcome.derivation:
            return outcome
        spoiled.append(outcome.derivation._replace(line=Line(Fraction(9), Fraction(1))))
        return outcome._replace(derivation=spoiled[0])

    monkeypatch.setattr(Episode, "__call__", boastful)
    assert str(line(em.prove(2, 2, "3/4", seconds=600))) == "2M + 2R ≥ 3"
    assert spoiled


def test_episodes_run_in_other_processes():
    assert line(em.prove(4, 2, "1/2", "7/6", workers=2, seconds=600)).at(
        Fraction(1, 2)
    ) == Fraction(7, 6)


@pytest.mark.parametrize(
    ("files", "users"),
    [(2, 3), (3, 3), (4, 3), (5, 2), (3, 4), pytest.param(6, 3, marks=pytest.mark.slow)],
)
def test_the_published_theorems_are_proved_on_small_networks(files, users):
    published = [*converse_lines(users, files), *theorem_4(users, files)]
    for memory, rate, _ in corners_of(published, files):
        assert line(em.prove(users, files, memory, rate, seconds=600)).at(memory) >= rate


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-N 3 -K 3 -M 1 --rate 1.1", "a known code has R = 1"),
        ("-N 6 -K 6 -M 1", "N!·K! up to 20,000"),
        ("-N 999999999 -K 2", "N!·K! up to 20,000"),
        ("-N 3 -K 3 --rate 1", "add -M"),
        ("-N 3 -K 3 --pattern 2,2", "4 users, but K is 3"),
        ("-N 2 --pattern 1,1,1", "raise N"),
        ("-K 3", "add -N and -K"),
        ("-N 2 -K 2 --out proof.png", ".json, .tex or .txt"),
        ("-N 2 --check proof.json", "give --check alone"),
    ],
)
def test_refusals(refusal, options, cause):
    assert cause in refusal(f"prove {options}")
