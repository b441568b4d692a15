"""The checker passes a true certificate, and no corruption of one."""

import ast
import copy
import json
import random
from fractions import Fraction
from itertools import permutations, product
from pathlib import Path

import pytest

import emulator as em
from emulator.proofs import certificate, checker
from emulator.theory.shipped import CERTIFICATES

TWO_USERS = {
    "files": 2,
    "users": 2,
    "slope": "1",
    "intercept": "3/2",
    "steps": [
        {"weight": "1", "a": ["Z1"], "b": ["X(A,B)"], "given": []},
        {"weight": "1/2", "a": ["Z1", "X(A,B)"], "b": ["Z2", "X(B,A)"], "given": ["A"]},
    ],
}


def shipped(name):
    return json.loads((CERTIFICATES / f"{name}.json").read_text())


def checked(ccemu, value, status):
    Path("proof.json").write_text(json.dumps(value))
    return ccemu("prove --check proof.json", status=status)


def test_a_certificate_from_elsewhere_holds(ccemu):
    said = checked(ccemu, TWO_USERS | {"author": "anyone"}, 0).out
    assert said == "Proved in 2 steps: For N = 2 and K = 2, every code has 2M + 2R ≥ 3.\n"


def test_a_wrong_one_says_what_is_left_over_and_is_not_written(ccemu):
    wrong = copy.deepcopy(TWO_USERS)
    wrong["steps"][1]["weight"] = "1/3"
    assert "-1/3 H(A, X(A,B), Z1) is left over" in checked(ccemu, [TWO_USERS, wrong], 1).out
    assert ccemu("prove --check proof.json --out p.tex --json", status=1).json["holds"] is False
    assert not Path("p.tex").exists()
    with pytest.raises(em.InputError, match="proves nothing"):
        em.Proof(wrong).text()


@pytest.mark.parametrize(
    "change",
    [{"slope": "9/10"}, {"intercept": "8/5"}, {"pattern": [2]}, {"steps": []}, {"files": 3}],
)
def test_a_changed_claim_fails(change):
    assert not em.Proof(TWO_USERS | change).check()


def test_a_negative_weight_fails_though_the_sum_is_right():
    step = TWO_USERS["steps"][0]
    steps = [*TWO_USERS["steps"], step, step | {"weight": "-1"}]
    assert em.Proof(TWO_USERS | {"steps": steps}).faults() == ["step 4 has a negative weight"]


@pytest.mark.parametrize("name", ["3-3", "2-4", "3-3-linear", "2-4-pattern-3-1"])
def test_corrupted_weights_and_sets_never_prove_a_higher_line(name):
    draw = random.Random(name)
    failed = 0
    for _ in range(60):
        fields = copy.deepcopy(draw.choice(shipped(name)))
        step = draw.choice(fields["steps"])
        step["weight"] = str(Fraction(step["weight"]) * draw.choice([0, 2, Fraction(1001, 1000)]))
        assert not em.Proof(fields).check()
        fields = copy.deepcopy(draw.choice(shipped(name)))
        step = draw.choice(fields["steps"])
        step[draw.choice(["a", "b"])] = [draw.choice(["A", "B", "Z1", "Z2"])]
        failed += not em.Proof(fields).check()
        fields["intercept"] = str(Fraction(fields["intercept"]) + Fraction(1, 100))
        assert not em.Proof(fields).check()
    assert failed > 40  # Some changes give a set of the same orbit.


def test_a_linear_proof_cannot_pass_for_a_general_one():
    fields = shipped("3-3-linear")[0]
    with pytest.raises(em.InputError, match="must say"):
        em.Proof(fields | {"linear": False})
    other = [common | {"b": ["A"], "a": ["B"]} for common in fields["common"]]
    assert not em.Proof(fields | {"common": other}).check()


def test_two_sets_have_one_entropy_just_when_a_relabelling_joins_them():
    """Against the plain definition of an orbit, on sets of three variables."""
    demands = list(product(range(2), repeat=3))
    variables = [("W", 0), ("W", 1), ("Z", 0), ("Z", 1), ("Z", 2), *(("X", d) for d in demands)]

    def orbit(chosen):
        caches = {k for kind, k in chosen if kind == "Z"}
        sent = {d for kind, d in chosen if kind == "X"}
        files = {n for kind, n in chosen if kind == "W"} | {d[k] for d in sent for k in caches}
        if len(files) == 2 or not (caches or sent):
            return len(files)
        return frozenset(
            (
                frozenset(new[n] for n in files),
                frozenset(order.index(k) for k in caches),
                frozenset(tuple(new[d[k]] for k in order) for d in sent),
            )
            for order in permutations(range(3))
            for new in permutations(range(2))
        )

    sets = {frozenset(chosen) for chosen in product(variables, repeat=3)}
    pairs = {(orbit(one), tuple(checker.entropy(one, 2, 3).items())) for one in sets}
    assert len(pairs) == len({plain for plain, _ in pairs}) == len({ours for _, ours in pairs}) > 30


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ([], "lists no certificate"),
        (7, "'files' is missing"),
        (TWO_USERS | {"users": "2"}, "'users' must be a whole number"),
        (TWO_USERS | {"users": 10**9}, "N!·K! at most"),
        (TWO_USERS | {"slope": 0.5}, "'slope' must be text"),
        (TWO_USERS | {"slope": "1/0"}, "'slope' must be a fraction"),
        (TWO_USERS | {"slope": "1e999999999"}, "'slope' must be a fraction"),
        (TWO_USERS | {"pattern": [3]}, "'pattern' must list"),
        (TWO_USERS | {"steps": [{"weight": "1", "a": []}]}, "step 1: 'b' is missing"),
        (
            [TWO_USERS, TWO_USERS | {"steps": [{"a": ["X(A,C)"]}]}],
            "certificate 2: step 1: 'X(A,C)'",
        ),
    ],
)
def test_a_malformed_one_gets_its_cause(ccemu, value, cause):
    assert cause in checked(ccemu, value, 2).err


@pytest.mark.parametrize("text", ["{", '{"files": 2, "files": 3}', "[" * 100_000], ids=len)
def test_what_is_not_json_is_refused(refusal, text):
    Path("proof.json").write_text(text)
    assert "not a certificate in JSON" in refusal("prove --check proof.json")


def test_the_checker_shares_no_code_with_the_search():
    imported = set()
    for module in (checker, certificate):
        tree = ast.parse(Path(module.__file__).read_text(encoding="utf-8"))
        imported |= {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
        imported |= {node.names[0].name for node in ast.walk(tree) if isinstance(node, ast.Import)}
    ours = {name for name in imported if name.startswith(("emulator", "numpy", "highspy"))}
    assert ours == {"emulator.proofs.certificate", "emulator.support.errors"}
