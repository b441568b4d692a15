"""Code files as people paste them, and the demands that `verify` is told to try."""

from itertools import product
from pathlib import Path

import pytest
from helpers import PAIRS, SAVED_AS

import emulator as em
from emulator.demands.classes import DemandClass
from emulator.plans.demand import pattern
from emulator.readers.codes.reading import parse_code

EXAMPLE = Path(__file__).parents[2] / "scenarios/published/tian_chen.txt"
HALVES = "Z1 = A1+B1\nZ2 = A2+B2\nX(A,B) = B1, A2\n"


@pytest.mark.parametrize(("size", "status"), [(2, 1), (3, 0), (5, 0), (7, 0)])
def test_tian_and_chen(ccemu, size, status):
    Path("code.txt").write_text(EXAMPLE.read_text().replace("field 5", f"field {size}"))
    found = ccemu("verify --code code.txt --json", status=status).json
    assert (found["cache_files"], found["subfiles"]) == (pytest.approx(2 / 3), 6)
    assert any("leaves out the pattern 4" in note for note in found["notes"])
    if not status:
        assert (found["results"][0]["worst_rate_exact"], found["converse"]) == ("1", None)
    for failed in found["failed"]:
        assert [p[:6] for p in failed["problems"] if "2 equations short" in p] == [
            "user 1",
            "user 3",
        ]


def test_run_shows_the_code_in_its_own_notation(ccemu):
    printed = ccemu(
        "run --demand A,A,B,B --show --explain 1 --draw a.svg --loss 0.1 --code", EXAMPLE
    ).out
    assert "4. A3 + 2·A5 → users 1,2,4  (" in printed
    assert "A1 = 4·(message 1) + (A1 + B1)" in printed
    assert ccemu("run --pattern 2,2 --json --code", EXAMPLE).json["demand"] == ["1", "1", "2", "2"]
    assert ccemu("sweep --json --code", EXAMPLE).json["rows"][0]["mean_rate"] == 1


@pytest.mark.parametrize(
    "text",
    [
        "Z_1 = A_1 \\oplus B_1\nZ_{2} = A_{2} ⊕ B_{2}\nX_{A,B} = B_1; A_2.",
        "$Z_1 = \\{A_1 - B_1\\}$\n$Z_2 = \\left(A_2 − B_2\\right)$\n$X_{AB} = (B_1, A_2)$ % both",
        "\\begin{align}\nZ_1 &= \\mathbf{A}_1 + \\mathbf{B}_1, \\\\\nZ_2 &= A₂ +\n B₂ "
        "\\\\\nX^{(1,2)} &= [B_1,\n A_2]\n\\end{align}",
        "Field: GF(2)\nZ2: A2+B2\nZ1: A1+3B1\nX_{d=(A,B)} =\n  B1\n  A2",
    ],
)
def test_as_people_paste_it(text):
    ours, plain = parse_code(text), parse_code(HALVES)
    assert (ours.caches, ours.deliveries, ours.labels) == (
        plain.caches,
        plain.deliveries,
        plain.labels,
    )


@pytest.mark.parametrize("form", SAVED_AS)
def test_as_people_save_it(ccemu, form):
    Path("code.txt").write_bytes(SAVED_AS[form](HALVES))
    assert "(M, R) = (1/2, 1)" in ccemu("verify --code code.txt").out


def test_fractions_brackets_labels_keys_and_whole_files():
    code = parse_code(
        "field 7\nZ1 = -\\frac{1}{2}(A_{1,2} - 3·B_{1,3}), (1/3)A{1,3} + K_1, "
        "(A_{1,2}+A_{1,2})/4\nZ2 = ∅\nX(B,-) = B"
    )
    assert (code.labels, len(code.naming.keys), code.files) == (["1,2", "1,3"], 1, 2)
    assert code.caches == [[{(0, 0): 3, (1, 1): 5}, {(0, 1): 5, (-1, 0): 1}, {(0, 0): 4}], []]
    assert code.deliveries == {(1, None): [{(1, 0): 1}, {(1, 1): 1}]}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("A2+B2", "A2 B2", "line 2, column 9: there is no + or comma"),
        ("A2+B2", "A2+", "line 2, column 9: a packet like A1"),
        ("A2+B2", "(A2+B2", "line 2, column 6: this '(' is never closed"),
        ("A2+B2", "A2+b2", "line 2, column 9: b is in another case"),
        ("A2+B2", "A2+2B2", "line 2, column 9: coefficients need a field"),
        ("A2+B2", "A2+B", "line 2, column 6: this sum has the whole file B"),
        ("A2+B2", "A2+W2", "line 2, column 9: there is a file W but no V"),
        ("A2+B2", "A12+B_{1,2}", "both appear"),
        ("Z2", "Z1", "line 2, column 1: Z1 is given twice"),
        ("Z2", "Z3", "no Z2"),
        ("X(A,B)", "X(A,B,A)", "line 3, column 1: this demand is for 3 users"),
        ("X(A,B)", "Q(A,B)", "line 3, column 1: 'Q(A,B) = B1, A2' could be a message"),
        ("Z1 =", "field 6\nZ1 =", "line 1, column 7: there is no field"),
        ("Z1 = A1", "field 5\nZ1 = A1/5", "line 2, column 9: this divides by 0 in GF(5)"),
    ],
)
def test_a_slip_is_placed(refusal, old, new, cause):
    Path("code.txt").write_text(HALVES.replace(old, new))
    assert cause in refusal("verify --code code.txt")


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("run --demand B,B", "no delivery for B,B"),
        ("run -q 0.5", "leave out -q"),
        ("run -N 3", "for 2 files"),
        ("place --out net", "cannot be stored"),
        ("verify --only active:1", "no such demand"),
    ],
)
def test_refusals(refusal, command, cause):
    Path("code.txt").write_text(HALVES)
    assert cause in refusal(f"{command} --code code.txt")


@pytest.mark.parametrize(
    ("only", "counts", "holds"),
    [
        ("distinct,active:3", None, lambda p: p == (1, 1, 1)),
        ("every-file", None, lambda p: sum(p) == 4 and len(p) == 3),
        ("active:2", None, lambda p: sum(p) == 2),
        (None, (2, 2), lambda p: p == (2, 2)),
    ],
)
def test_a_class_has_just_its_demands(only, counts, holds):
    wanted = DemandClass.of(4, 3, only, counts)
    expected = [d for d in product([0, 1, 2, None], repeat=4) if holds(pattern(d))]
    assert sorted(wanted, key=str) == sorted(expected, key=str)
    assert sum(wanted.counts) == len(expected)
    assert set(wanted.sample(30, seed=0)) <= set(expected)


def test_the_results_come_by_pattern(ccemu):
    picky = (
        "\ndef picky(layout, demand):\n    return pairs(layout, demand) if len(set(demand)) == 3 "
        "else []\n"
    )
    Path("mine.py").write_text(PAIRS + picky)
    command = "verify -K 3 -q 1/3 --scheme mine.py:picky"
    (result,) = ccemu(command, "--json", status=1).json["results"]
    assert [
        (p["pattern"], p["demands"], p["failures"], p["worst_rate"]) for p in result["patterns"]
    ] == [
        ([1, 1, 1], 6, 0, 1),
        ([2, 1], 18, 18, None),
        ([3], 3, 3, None),
    ]
    assert len(ccemu(command, status=1).out.splitlines()) < 30
    assert ccemu(command, "--only", "distinct", "--json").json["demands"] == 6
    assert (
        ccemu(command, "--only", "active:2", "--pattern", 2, "--json", status=1).json["demands"]
        == 9
    )
    assert ccemu(command, "--pattern", "2,1", "--json", status=1).json["failures"] == 18


def test_verify_in_python_lists_what_failed():
    found = em.verify(
        em.Centralized(2, "1/2"), lambda layout, demand: [], demands=[(0, 1), (None, None)]
    )
    assert ([failure.demand for failure in found.failures], found.worst_rate) == ([(0, 1)], None)


def test_keys_keep_their_labels(ccemu):
    Path("code.txt").write_text("Z1 = K_{1,2}\nX(A) = A1 + K_{1,2}")
    printed = ccemu("run --code code.txt --show --draw a.svg").out
    assert "A1 ⊕ Key{1,2} → user 1" in printed
    assert "listener on the link learns 0 bits" in printed
    assert Path("a.svg").read_text().count("Key{1,2}") == 2
