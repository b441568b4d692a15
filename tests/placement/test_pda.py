"""Placement delivery arrays."""

from fractions import Fraction
from pathlib import Path

import pytest
from helpers import ARRAY, SAVED_AS, SCHEMES, even_network, random_library

import emulator as em

LATEX = ARRAY.replace(" ", " & ").replace("*", r"\star").replace("\n", " \\\\\n")
TYPED = {
    "commas": ARRAY.replace(" ", ", "),
    "tabs": ARRAY.replace(" ", "\t"),
    "asterisk operator": ARRAY.replace("*", "∗"),
    "latex": LATEX,
    "latex on one line": LATEX.replace("\n", " "),
    "latex matrix": r"P = \left(\begin{array}{cccc}" + LATEX + r"\end{array}\right)",
    "title": "A (4,6,3,4) PDA\n" + ARRAY,
    "matlab": "[" + ARRAY.strip().replace("\n", "; ") + "]",
}


@pytest.mark.parametrize("form", TYPED)
def test_an_array_as_people_type_it(form):
    assert em.PDA(TYPED[form]).text == ARRAY.strip()


@pytest.mark.parametrize("form", SAVED_AS)
def test_an_array_as_people_save_it(tmp_path, form):
    (tmp_path / "array").write_bytes(SAVED_AS[form](ARRAY))
    assert em.PDA.from_file(tmp_path / "array").text == ARRAY.strip()


@pytest.mark.parametrize("text", [ARRAY, ARRAY.replace("4", "0")], ids=["from 1", "from 0"])
def test_an_array_sets_the_network_and_its_rate(ccemu, text):
    Path("array.txt").write_text(text)
    run = ccemu("run --pda array.txt --json")
    assert (run.json["users"], run.json["cache_fraction"]) == (4, "1/2")
    assert run.results["pda"]["bits"] * 6 == 4 * run.json["file_bits"]
    assert ccemu("rates --pda array.txt --json").results["pda"]["theory_exact"] == "2/3"
    assert ccemu("verify --pda array.txt -N 2 --json").json["deliveries"] == 16 * 11


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("* 1\n* *", "same number of stars, but column 1 has 2 stars and column 2 has 1"),
        (
            "* *\n1 1",
            "different rows and columns, but 1 is at (row 2, column 1) and (row 2, column 2)",
        ),
        (
            "1 2\n1 3",
            "different rows and columns, but 1 is at (row 1, column 1) and (row 2, column 1)",
        ),
        ("1 2\n3 1", "other two corners: 1 is at (row 1, column 1) and (row 2, column 2)"),
        ("* 1\n1", "line 2: row 2 has 1 cell and row 1 has 2"),
        ("* 1\n1 x", "line 2: 'x' is neither a star nor an integer"),
        ("", "there is no array here"),
    ],
)
def test_an_invalid_array_is_refused_with_the_rule_and_the_cells(refusal, text, cause):
    Path("array.txt").write_text(text)
    assert cause in refusal("run --pda array.txt")


@pytest.mark.parametrize(
    "placement",
    [
        em.PDA(ARRAY),
        em.PDA(ARRAY + ARRAY.translate(str.maketrans("1234", "5678"))),
        em.Parity(4, "1/2"),
    ],
)
def test_every_scheme_decodes_files_that_the_rows_do_not_divide(placement):
    network = em.Network(random_library([0, 1, 13, 100]), placement)
    for scheme in [*SCHEMES, "pda"]:
        for demand in ([0, 1, 2, 3], [3, 3, 2, 3], [1, 1, 0, 0]):
            assert network.deliver(demand, scheme).decoded == 4


@pytest.mark.parametrize(("users", "p"), [(4, 2), (10, 2), (9, 3), (12, 4)])
def test_the_parity_family_is_a_valid_array(users, p):
    cells = em.Parity(users, Fraction(1, p)).cells.tolist()
    array = em.PDA("\n".join(" ".join("*" if n < 0 else str(n) for n in row) for row in cells))
    assert (array.rows, array.cache_fraction) == (p ** (users // p - 1), Fraction(1, p))
    assert array.integers == array.rows * (p - 1)


def test_thirty_two_users_on_few_packets():
    network = even_network(em.Parity(32, "1/4"), 32)
    report = network.deliver(range(32), "pda")
    assert (network.library.lengths[0], report.rate, report.decoded) == (16_384, 3, 32)
